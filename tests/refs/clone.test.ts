import assert from "node:assert/strict";
import { clone, link, read, refCount, same, t, toObject, write } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { Item, Node } from "../support/specs.ts";

volumeTest("a shallow clone shares its targets, and none of its own data", ({ open }) => {
  const Doc = t.struct("Doc", { words: t.vector(t.string()), owned: t.ref({ strong: true }) });
  const volume = open(),
    raw = volume.alloc(2),
    doc = volume.create(Doc, { words: ["a"], owned: raw });
  write(raw, Uint8Array.of(1, 2));
  const copy = clone(doc);
  copy.words.push("b");
  assert.deepEqual([[...doc.words], same(copy.owned, raw), refCount(raw)], [["a"], true, 2]);
  assert.deepEqual([...read(clone(raw))], [1, 2]);
});

volumeTest("a deep clone keeps cycles, here or in another volume", ({ open }) => {
  const volume = open(), a = volume.create(Item, { n: 1 });
  a.owned = a.weak = volume.create(Item, { n: 2, weak: a });
  for (const into of [volume, open({}, "other.soil")]) {
    const copy = clone(a, { deep: true, into });
    assert.deepEqual(toObject(copy), toObject(a));
    assert.ok(
      same(copy.weak.weak, copy) && same(copy.weak, copy.owned) && !same(copy.weak, a.weak),
    );
  }
});

volumeTest("a deep clone repeats the links among its copies, and no other", ({ open }) => {
  const volume = open(), [a, b, outside] = [1, 2, 3].map((n) => volume.create(Node, { n }));
  for (const sink of [b.inputs[1], outside.inputs[0], b.inputs[0]]) link(sink, a.output);
  const copy = clone(volume.create(t.vector(t.ref()), [a, b]), { deep: true });
  const sinks = [...copy.at(0).output.sinks()];
  assert.deepEqual(sinks.map(({ path }) => path), ["inputs[1]", "inputs[0]"]);
  assert.ok(sinks.every(({ block }) => same(block, copy.at(1))));
  assert.equal(clone(b).inputs[0].source, null);
});

volumeTest("a clone that cannot be made leaves no block behind", ({ open }) => {
  const volume = open(), item = volume.create(Item, { weak: volume.create(Item) });
  const into = open({ maxSize: 100_000 }, "small.soil");
  const clashing = open({ specs: [t.struct("Item", { n: t.u8() })] }, "clash.soil");
  assertFails("type", () => clone(item, { into }), /deep/);
  assertFails("spec", () => clone(item, { into: clashing, deep: true }));
  const big = volume.create(t.vector(t.ref()), [item, volume.alloc(200_000)]);
  assertFails("no-space", () => clone(big, { into, deep: true }));
  assert.deepEqual([into.stats().blocks, clashing.stats().blocks], [0, 0]);
});
