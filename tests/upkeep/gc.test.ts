import assert from "node:assert/strict";
import { statSync } from "node:fs";
import { free, isLive, link, retain, same, t } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { Entity, Item, Node } from "../support/specs.ts";

volumeTest("gc keeps what keys, retains and kept specs reach by refs and links", ({ open }) => {
  const volume = open(), [up, middle, down] = [1, 2, 3].map((n) => volume.create(Node, { n }));
  link(middle.inputs[0], up.output);
  link(down.inputs[0], middle.output);
  volume.toc.set("middle", middle);
  const kept = retain(volume.create(Item, { weak: volume.create(Item) }));
  const cycle = volume.create(Item, { owned: kept.weak });
  cycle.weak = volume.create(Item, { owned: cycle });
  volume.create(Entity);
  volume.alloc(100);
  const report = { blocks: 3, bytes: 2 * Item.size + 100, bySpec: { Item: 2, raw: 1 } };
  assert.deepEqual(volume.gc({ keep: ["Entity"], dryRun: true }), report);
  assert.ok(isLive(cycle));
  assert.deepEqual(volume.gc({ keep: [Entity] }), report);
  assert.deepEqual([up, down, kept.weak, cycle].map(isLive), [true, true, true, false]);
});

volumeTest("gc with no root refuses unless forced, as it does a misspelt option", ({ open }) => {
  const volume = open();
  volume.alloc(1);
  assertFails("lossy", () => volume.gc(), /force/);
  assertFails("type", () => volume.gc({ force: true, dryrun: true }), /dryRun/);
  assertFails("not-found", () => volume.gc({ force: true, keep: ["Typo"] }));
  assert.equal(volume.gc({ force: true }).blocks, 1);
});

volumeTest("a block that a handler rescues from gc stays, with what it reaches", ({ open }) => {
  const volume = open(), item = volume.create(Item, { weak: volume.create(Item) });
  volume.observe(item, () => volume.toc.set("rescued", item));
  assert.equal(volume.gc({ force: true }).blocks, 0);
});

volumeTest("compact shrinks the file, and handles, keys and refs stay valid", ({ open }) => {
  const Aligned = t.struct("Aligned", { n: t.i32(), text: t.string(), next: t.ref() }, {}, {
    aligned: 64,
  });
  const volume = open(), kept = [], junk = [];
  for (let n = 0; n < 600; n++) {
    junk.push(volume.alloc(n * 17));
    kept.push(volume.create(Aligned, { n, text: `${n}`.repeat(20), next: kept.at(-1) ?? null }));
    volume.toc.set(`the key of block number ${n}`, kept[n]);
  }
  volume.commit();
  const before = statSync(volume.path).size;
  junk.forEach(free);
  volume.compact();
  assert.ok(statSync(volume.path).size < before / 8);
  kept.forEach((block, n) => {
    assert.deepEqual([block.n, block.text], [n, `${n}`.repeat(20)]);
    assert.ok(same(block.next, kept[n - 1] ?? null));
    assert.ok(same(volume.toc.get(`the key of block number ${n}`), block));
  });
});

volumeTest("beside a reader, the file shrinks once the reader has left", ({ open }) => {
  const volume = open(), junk = volume.alloc(3_000_000), item = volume.create(Item, { n: 7 });
  volume.commit();
  const reader = open({ readOnly: true });
  free(junk);
  volume.compact();
  assert.deepEqual([item.n, reader.byId(2).n, reader.verify().ok], [7, 7, true]);
  reader.close();
  volume.close();
  assert.ok(statSync(volume.path).size < 100_000);
});

volumeTest("long operations report progress, during which the heap holds still", ({ open }) => {
  const volume = open(), seen = [];
  for (let i = 0; i < 5000; i++) volume.toc.set(`${i}`, volume.create(Item));
  const onProgress = (done, total) => {
    seen.push(done <= total);
    assertFails("type", () => volume.alloc(1));
  };
  const Next = t.struct("Item", { n: t.f64() });
  for (
    const run of [volume.gc, volume.verify, volume.compact, (it) => volume.specs.import(Next, it)]
  ) {
    run.call(volume, { onProgress });
    assert.deepEqual(new Set(seen.splice(0)), new Set([true]));
  }
});
