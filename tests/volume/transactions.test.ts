import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { free, idOf, isLive, open, t } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { runSource } from "../support/script.ts";
import { Entity, Item } from "../support/specs.ts";

const numbersIn = (volume) => [...volume.blocks(Item)].map((item) => item.n);
const fail = () => assert.fail("expected");

volumeTest("rollback restores values, blocks, keys, refs and specs", ({ open }) => {
  const volume = open(), a = volume.create(Item, { n: 1 }), b = volume.create(Item, { weak: a });
  volume.toc.set("a", a);
  volume.commit();
  b.n = 2;
  free(a);
  const young = volume.create(Entity), id = idOf(young);
  volume.rollback();
  assert.deepEqual([a.n, b.n, b.weak.n, volume.toc.get("a").n], [1, 0, 1, 1]);
  assert.equal(volume.specs.has("Entity"), false);
  assert.notEqual(idOf(volume.create(Entity)), id);
  assertFails("stale", () => young.x);
});

volumeTest("a transaction is all or nothing, and keeps what was pending", ({ open }) => {
  const volume = open(), item = volume.create(Item, { n: 1 });
  assert.throws(() => volume.transaction(() => fail(item.n = 2)), /expected/);
  assert.equal(item.n, 1);
  assert.equal(volume.transaction(() => item.n = 3), 3);
  volume.rollback();
  assert.equal(item.n, 3);
});

volumeTest("a nested transaction that throws dooms the outer one", ({ open }) => {
  const volume = open({ specs: [Item] });
  assert.throws(() =>
    volume.transaction(() => {
      volume.transaction(() => volume.create(Item, { n: 1 }));
      assert.throws(() => volume.transaction(fail));
      volume.create(Item, { n: 2 });
    }), /expected/);
  volume.transaction(() => volume.create(Item, { n: 3 }));
  assert.deepEqual(numbersIn(volume), [3]);
});

volumeTest("a transaction refuses promises, commit, rollback and compact", ({ open }) => {
  const volume = open({ specs: [Item] });
  assertFails("type", () => volume.transaction(async () => await volume.create(Item)));
  assertFails("type", () => volume.transaction(() => Promise.resolve(volume.create(Item))));
  for (const method of ["commit", "rollback", "compact"]) {
    assertFails("type", () => volume.transaction(() => volume[method](volume.create(Item) && {})));
  }
  assert.deepEqual(numbersIn(volume), []);
});

volumeTest("closing inside a transaction rolls it back", ({ open }) => {
  const volume = open();
  volume.create(Item, { n: 1 });
  assertFails("closed", () => volume.transaction(() => volume.close(volume.create(Item))));
  assert.deepEqual(numbersIn(open()), [1]);
});

volumeTest("a using block commits even when it throws, and leaves one file", (fixture) => {
  assert.throws(() => {
    using volume = open(pathToFileURL(fixture.path("é a.soil")));
    fail(volume.create(Item, { n: 1 }));
  });
  assert.equal(existsSync(fixture.path("é a.soil-wal")), false);
  assert.deepEqual(numbersIn(fixture.open({}, "é a.soil")), [1]);
});

volumeTest("everything throws closed after close", ({ open }) => {
  const volume = open(),
    item = volume.create(Item),
    walk = volume.blocks(),
    { toc, specs } = volume;
  volume.close();
  volume.close();
  assert.equal(isLive(item), false);
  const uses = [
    () => item.n,
    () => item.n = 1,
    () => walk.next(),
    () => toc.size,
    () => [...specs],
  ];
  const methods = ["commit", "rollback", "refresh", "gc", "compact", "verify", "stats", "blocks"];
  for (const use of [...uses, () => volume.alloc(1), () => volume.byId(1), () => free(item)]) {
    assertFails("closed", use);
  }
  for (const method of methods) assertFails("closed", () => volume[method]());
});

const ENDINGS = [
  ["runs to its end", "", [1, 2]],
  ["calls exit(0)", "process.exit(0)", [1, 2]],
  ["calls exit(3)", "process.exit(3)", [1]],
  ["throws", "throw new Error()", [1]],
  ["exits in a transaction", "volume.transaction(() => (make(3), process.exit(0)))", [1, 2]],
  ["closes in an exit handler", "process.on('exit', () => (make(3), volume.close()))", [1, 2, 3]],
];
for (const [what, ending, expected] of ENDINGS) {
  volumeTest(`a process that ${what} keeps ${expected.length} of its blocks`, (fixture) => {
    runSource(
      `import process from "node:process";
      import { open } from "soil";
      const volume = open("test.soil"), make = (n) => volume.create("Item", { n });
      make(1); volume.commit(); make(2); ${ending}`,
      fixture.open({ specs: [Item] }).close() ?? fixture.folder,
    );
    assert.deepEqual(numbersIn(fixture.open()), expected);
  });
}

volumeTest("a reader sees one commit until it refreshes, and cannot write", ({ open }) => {
  const writer = open(), item = writer.create(Item, { n: 1 }), other = writer.create(Item);
  writer.commit();
  const reader = open({ readOnly: true }), seen = reader.byId(1), doomed = reader.byId(2);
  free(other);
  item.n = 2;
  writer.specs.import(t.struct("Item", { extra: t.u8({ init: 7 }), n: t.i32() }));
  writer.commit();
  assert.deepEqual([seen.n, doomed.n], [1, 0]);
  reader.refresh();
  assert.deepEqual([seen.n, seen.extra, isLive(doomed)], [2, 7, false]);
  for (
    const use of [() => seen.n = 3, () => free(seen), () => reader.alloc(1), () => reader.gc()]
  ) {
    assertFails("read-only", use);
  }
  assertFails("read-only", () => reader.toc.set("k", seen));
});

volumeTest("past maxSize a write is no-space, and the rest still commits", ({ open, reopen }) => {
  const volume = open({ maxSize: 200_000 });
  volume.create(Item, { n: 1 });
  assertFails("no-space", () => volume.alloc(300_000));
  assertFails(
    "no-space",
    () => volume.create(t.vector(t.string()), Array(99).fill("x".repeat(9e3))),
  );
  assert.equal(reopen(volume).stats().blocks, 1);
});

volumeTest("opening and reading change no byte of the file", (fixture) => {
  const volume = fixture.open();
  volume.toc.set("item", volume.create(Item));
  volume.close();
  const before = readFileSync(volume.path), again = fixture.open({ specs: [Item] });
  again.specs.import([Item]);
  assert.deepEqual([again.toc.get("item").n, again.gc().blocks, again.verify().ok], [0, 0, true]);
  again.close();
  assert.deepEqual(readFileSync(volume.path), before);
});

volumeTest("wrong arguments to open are named, and create no file", ({ open, path }) => {
  assertFails("type", () => open({ readonly: true }), /"readonly".*readOnly/);
  assertFails("type", () => open({ durability: "none" }));
  assertFails("type", () => open({ specs: ["entity.h"] }), /compileHeader/);
  assertFails("range", () => open({ maxSize: -1 }));
  assertFails("not-found", () => open({ create: false }));
  assertFails("not-found", () => open({ readOnly: true }));
  assert.equal(existsSync(path()), false);
});
