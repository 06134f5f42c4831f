import assert from "node:assert/strict";
import process from "node:process";
import { borrow, free, idOf, isLive, read, resize, same, sizeOf, specOf, t } from "../../mod.ts";
import { write } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { forSeeds } from "../support/random.ts";
import { Entity } from "../support/specs.ts";

volumeTest("a raw block is zeroed, and keeps its bytes across a restart", ({ open, reopen }) => {
  let volume = open();
  const block = volume.alloc(6), id = idOf(block);
  write(block, Uint8Array.of(1, 2, 3), 2);
  assert.equal(specOf(block), undefined);
  volume = reopen(volume);
  assert.deepEqual([...read(volume.byId(id))], [0, 0, 1, 2, 3, 0]);
  assert.deepEqual([...read(volume.byId(id), 3, 2)], [2, 3]);
});

volumeTest("random allocs, resizes and frees never disturb another block", ({ open }) => {
  forSeeds(6, (random, seed) => {
    const volume = open({ durability: "relaxed" }, `${seed}.soil`), model = new Map();
    const size = () => random.below(random.pick([1, 40, 600, 20_000]));
    for (let step = 0; step < 1500; step++) {
      const block = random.pick([...model.keys()]), choice = block ? random.below(100) : 0;
      if (choice < 35) {
        const length = size();
        model.set(volume.alloc(length), new Uint8Array(length));
      } else if (choice < 60) {
        assert.deepEqual(read(block), model.get(block));
        free(block);
        model.delete(block);
      } else if (choice < 75) {
        const bytes = new Uint8Array(size());
        resize(block, bytes.length);
        bytes.set(model.get(block).subarray(0, bytes.length));
        model.set(block, bytes);
      } else if (choice < 99) write(block, model.get(block).fill(step | 1));
      else volume.compact();
    }
    for (const [block, bytes] of model) assert.deepEqual(read(block), bytes);
  });
});

volumeTest("freed space is used again", ({ open }) => {
  const volume = open(), round = () => Array.from({ length: 500 }, (_, i) => volume.alloc(i * 8));
  round().forEach(free);
  const { fileSize } = volume.stats();
  for (let i = 0; i < 10; i++) round().forEach(free);
  assert.equal(volume.stats().fileSize, fileSize);
});

volumeTest("a handle to a freed block throws, even after its space is reused", ({ open }) => {
  const volume = open(), old = volume.create(Entity, { name: "old" }), id = idOf(old);
  free(old);
  const young = volume.create(Entity, { name: "young" });
  for (const use of [() => old.name, () => old.x = 1, () => free(old), () => read(old)]) {
    assertFails("stale", use, /block #1/);
  }
  assert.deepEqual([isLive(old), isLive(young), same(old, young)], [false, true, false]);
  assert.equal(volume.byId(id), undefined);
  assert.equal(young.name, "young");
});

volumeTest("the id of a freed block is not given out after a restart", ({ open, reopen }) => {
  const volume = open(), block = volume.alloc(1), id = idOf(block);
  free(block);
  volume.compact();
  assert.ok(idOf(reopen(volume).alloc(1)) > id);
});

volumeTest("sizes and offsets that make no sense are refused", ({ open }) => {
  const volume = open(), block = volume.alloc(8);
  for (const size of [-1, 1.5, NaN]) assertFails("range", () => volume.alloc(size));
  assertFails("type", () => volume.alloc("8"));
  assertFails("limit", () => volume.alloc(2 ** 40));
  assertFails("limit", () => resize(block, 2 ** 40));
  assertFails("range", () => read(block, 4, 5));
  assertFails("range", () => write(block, new Uint8Array(5).fill(1), 4));
  assertFails("type", () => write(block, "text"));
  assertFails("type", () => resize(volume.create(Entity), 8), /alloc/);
  assertFails("type", () => free({}));
  assert.deepEqual([sizeOf(block), ...read(block)], [8, 0, 0, 0, 0, 0, 0, 0, 0]);
  for (const id of [0, -1, 0.5, NaN, 2 ** 60]) assert.equal(volume.byId(id), undefined);
});

volumeTest(
  "write reaches a struct's numbers, but never its refs or past its traits",
  ({ open }) => {
    const entity = open().create(Entity, { name: "a" });
    write(entity, Float32Array.of(0.25));
    assertFails("type", () => write(entity, new Uint8Array(2), 39), /Entity\.target/);
    assertFails("range", () => write(entity, Float32Array.of(0.5, 7)), /Entity\.y/);
    assertFails("range", () => write(entity, new Uint8Array(32).fill(65), 8), /Entity\.name/);
    assert.deepEqual([entity.x, entity.y, entity.name], [0.25, 0.5, "a"]);
  },
);

volumeTest("borrow lends exactly the block's bytes, and takes them back", ({ open, reopen }) => {
  const volume = open(), block = volume.alloc(5000);
  volume.commit();
  const kept = borrow(block, (bytes) => bytes.fill(7));
  assert.deepEqual([kept.length, borrow(block, (bytes) => bytes.buffer.byteLength)], [0, 5000]);
  assert.deepEqual(read(reopen(volume).byId(1)), new Uint8Array(5000).fill(7));
});

volumeTest("borrow gives an array's own type, and undoes values past its traits", ({ open }) => {
  const Grid = t.struct("Grid", { cells: t.array(t.array(t.i16({ max: 9 }), 2), 2), on: t.bool() });
  const grid = open().create(Grid);
  borrow(grid.cells, (cells) => cells.set(Int16Array.of(-1, 2, 3, 4)));
  assertFails("range", () => borrow(grid.cells, (cells) => cells.set([0, 10])), /\[1\]/);
  assert.deepEqual([...grid.cells].map((row) => [...row]), [[-1, 2], [3, 4]]);
  assertFails("type", () => borrow(grid, () => {}));
});

volumeTest("a volume grows during borrow, and the lent block cannot go or move", ({ open }) => {
  const volume = open(), block = volume.alloc(16);
  borrow(block, (bytes) => {
    // A Windows view cannot grow where it lies.
    if (process.platform === "win32") assertFails("limit", () => volume.alloc(2e7), /borrow/);
    else volume.alloc(2e7);
    for (const use of [() => free(block), () => resize(block, 1)]) assertFails("type", use);
    for (const method of ["commit", "rollback", "compact", "close"]) {
      assertFails("type", () => volume[method](), /borrow/);
    }
    bytes[15] = 1;
  });
  assert.equal(read(block)[15], 1);
});
