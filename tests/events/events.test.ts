import assert from "node:assert/strict";
import { assign, borrow, clone, free, idOf, isLive, link, same, t, touch } from "../../mod.ts";
import { resize, unlink, write } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { Item, Node } from "../support/specs.ts";

/** Observes blocks, and returns a function that gives the events of one action. */
function recorder(volume, blocks) {
  const log = [];
  for (const [name, block] of Object.entries(blocks)) {
    volume.observe(
      block,
      ({ type, port }) => log.push(`${type} ${name}${port ? `.${port.path}` : ""}`),
    );
  }
  return (action) => (action(), log.splice(0));
}

volumeTest("a spec's observers hear of each new block, once it is initialised", ({ open }) => {
  const volume = open(), seen = [];
  const stop = volume.observe(Item, ({ type, block }) => seen.push(`${type} ${block.n}`));
  const item = volume.create(Item, { n: 1 });
  item.n = 2;
  volume.observe(item, ({ type, copy }) => seen.push(`${type} ${idOf(copy)}`));
  clone(item);
  stop();
  volume.create(Item);
  assert.deepEqual(seen, ["alloc 1", "alloc 2", "copy 2"]);
});

volumeTest("every way to change a block makes it dirty, once", ({ open }) => {
  const Doc = t.struct("Doc", { n: t.u8(), name: t.chars(8), inner: Item, list: t.vector(t.u8()) });
  const volume = open(), doc = volume.create(Doc), raw = volume.alloc(4);
  const eventsOf = recorder(volume, { doc, raw });
  const edits = [() => doc.n++, () => doc.name = "é", () => doc.inner.n++, () => doc.list.push(1)];
  for (const edit of [...edits, () => assign(doc, { n: 1, list: [] }), () => touch(doc)]) {
    assert.deepEqual(eventsOf(edit), ["dirty doc"]);
  }
  for (
    const edit of [
      () => write(raw, Uint8Array.of(1)),
      () => borrow(raw, String),
      () => resize(raw, 99),
    ]
  ) {
    assert.deepEqual(eventsOf(edit), ["dirty raw"]);
  }
  assert.deepEqual(eventsOf(() => assertFails("range", () => doc.n = -1)), []);
});

volumeTest("refs tell their targets, and a free tells the holders", ({ open }) => {
  const volume = open(), [a, b, c] = [1, 2, 3].map(() => volume.create(Item));
  const eventsOf = recorder(volume, { a, b, c });
  assert.deepEqual(eventsOf(() => a.weak = b), ["incref b", "dirty a"]);
  assert.deepEqual(eventsOf(() => a.weak = c), ["decref b", "incref c", "dirty a"]);
  assert.deepEqual(eventsOf(() => free(c)), ["free c", "dirty a"]);
  eventsOf(() => a.owned = b);
  assert.deepEqual(eventsOf(() => free(a)), ["free a", "decref b", "free b"]);
});

volumeTest("ports tell both ends", ({ open }) => {
  const volume = open(), a = volume.create(Node), b = volume.create(Node);
  const eventsOf = recorder(volume, { a, b }), both = ["sink b.inputs[1]", "source a.output"];
  assert.deepEqual(eventsOf(() => link(b.inputs[1], a.output)), both);
  assert.deepEqual(eventsOf(() => unlink(b.inputs[1])), both);
  eventsOf(() => link(b.inputs[1], a.output));
  assert.deepEqual(eventsOf(() => free(a)), ["free a", "sink b.inputs[1]"]);
});

volumeTest("rollback, migration, refresh and gc are heard too", ({ open }) => {
  const volume = open(), old = volume.create(Item), idle = volume.create(Node);
  volume.commit();
  const reader = open({ readOnly: true }), read = recorder(reader, { old: reader.byId(1) });
  const eventsOf = recorder(volume, { old, idle });
  eventsOf(() => old.n = 1);
  const young = recorder(volume, { young: volume.create(Item) });
  assert.deepEqual([eventsOf(() => volume.rollback()), young(String)], [["dirty old"], [
    "free young",
  ]]);
  assert.deepEqual(eventsOf(() => volume.specs.import(t.struct("Item", { n: t.f64() }))), [
    "dirty old",
  ]);
  assert.deepEqual(eventsOf(() => volume.gc({ keep: [Node] })), ["free old"]);
  volume.commit();
  assert.deepEqual(read(() => reader.refresh()), ["free old"]);
});

volumeTest("each owner has one registration and its own context", ({ open }) => {
  const volume = open(), item = volume.create(Item), seen = [], owner = Symbol();
  const handler = (_event, context) => seen.push(context);
  const stopFirst = volume.observe(item, handler, { owner, context: "first" });
  volume.observe(item, handler, { owner: "other", context: "other" });
  volume.observe(volume.byId(1), handler, { owner, context: "second" });
  stopFirst();
  touch(item);
  assert.deepEqual([seen, volume.contextOf(item, owner)], [["other", "second"], "second"]);
  free(item);
  assert.equal(volume.contextOf(item, owner), undefined);
});

volumeTest("a block that is about to go can be read, with all its refs", ({ open }) => {
  const volume = open(), a = volume.create(Item, { n: 1 }), b = volume.create(Item, { weak: a });
  const seen = [];
  a.weak = b;
  for (const item of [a, b]) volume.observe(item, ({ block }) => seen.push(block.weak.n));
  volume.gc({ force: true });
  assert.deepEqual(seen, [0, 1]);
});

volumeTest("a handler that throws stops neither the operation nor the others", ({ open }) => {
  const volume = open(), item = volume.create(Item), seen = [];
  volume.observe(item, ({ type }) => assert.fail(type));
  volume.observe(item, ({ type }) => seen.push(type));
  assert.throws(() => item.n = 5, /dirty/);
  assert.equal(item.n, 5);
  assert.throws(() => free(item), /free/);
  assert.deepEqual([seen, isLive(item)], [["dirty", "free"], false]);
});

const MISCHIEF = {
  "frees its own block": (_volume, block) => isLive(block) && free(block),
  "closes the volume": (volume) => volume.close(),
  "rolls back": (volume) => volume.rollback(),
  "compacts": (volume) => volume.compact(),
  "migrates": (volume) =>
    volume.specs.import(t.struct("Item", { n: t.f64() }), { allowLoss: true }),
  "collects": (volume) => volume.gc({ force: true }),
};
const CAUSES = [
  (_volume, a) => a.n++,
  (_volume, a) => free(a),
  (_volume, a) => a.owned = null,
  (_volume, a) => clone(a, { deep: true }),
  (volume) => volume.gc({ force: true }),
  (volume) => volume.rollback(volume.create(Item).n),
  (volume, a) => volume.scope(() => void volume.create(Item, { weak: a })),
];
for (const [what, mischief] of Object.entries(MISCHIEF)) {
  volumeTest(`a handler that ${what} leaves the heap consistent`, ({ open }) => {
    CAUSES.forEach((cause, i) => {
      const volume = open({ durability: "relaxed" }, `${i}.soil`), b = volume.create(Item);
      const a = volume.create(Item, { owned: b });
      let calls = 0;
      volume.transaction(() => b.weak = a);
      b.n++;
      for (const block of [a, b]) {
        volume.observe(block, () => calls++ < 3 && mischief(volume, block));
      }
      cause(volume, a);
      assert.ok(calls > 0 && (volume.closed || volume.verify().ok));
    });
  });
}

volumeTest("handlers can wake each other along a chain of any length", ({ open }) => {
  const volume = open(), first = volume.create(Item);
  let last = first;
  for (let i = 0; i < 20_000; i++) {
    last = volume.create(Item, { weak: last });
    volume.observe(last, ({ type, block }) => type === "dirty" && (block.weak.n = block.n + 1));
  }
  last.n = 1;
  assert.ok(first.n === 20_001 && !same(first, last));
});
