import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { idOf, isLive, link, refCount, referrers, same, t, toObject } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { Entity, Item, Node } from "../support/specs.ts";

const box = (type) => t.struct("Box", { v: type });
const Colour = t.enum("Colour", { Red: 0, Green: 1, Blue: 2 });
const Pair = t.struct("Pair", { a: t.u8(), b: t.u8() });
const bytes = (...values) => Uint8Array.from(values);

/** From, the value, to, the new value, and whether that is a loss. */
const CASES = [
  [t.i16(), -5, t.i64(), -5n],
  [t.u64(), 200n, t.u8(), 200],
  [t.i32(), 300, t.u8({ init: 9 }), 9, true],
  [t.i32(), 5, t.i32({ max: 4, init: 1 }), 1, true],
  [t.u8(), 7, t.u8({ bits: 3 }), 7],
  [t.u8({ bits: 4 }), 8, t.u8({ bits: 3 }), 0, true],
  [t.f64(), 2, t.i8(), 2],
  [t.f64(), 2.5, t.i8(), 0, true],
  [t.f64(), 0.1, t.f32(), Math.fround(0.1), true],
  [t.f64(), NaN, t.f32(), NaN],
  [t.f32(), NaN, t.f64({ min: 0 }), 0, true],
  [t.i32(), 2 ** 24 + 1, t.f32(), 2 ** 24, true],
  [t.i64(), 2n ** 53n + 1n, t.f64(), 2 ** 53, true],
  [t.i64(), -(2n ** 63n), t.bigint(), -(2n ** 63n)],
  [t.bool(), true, t.f32(), 1],
  [t.u8(), 2, t.bool(), false, true],
  [t.bitset(70), 1n << 69n, t.bitset(64), 0n, true],
  [Colour, "Blue", t.enum("Colour", { Red: 0, Pink: 1, Green: 2, Blue: 3 }), "Blue"],
  [Colour, "Green", t.enum("Colour", { Red: 0, Blue: 1 }), "Red", true],
  [Colour, "Blue", t.u8(), 2],
  [Colour, "Blue", t.string(), "Blue"],
  [t.chars(8), "Green", Colour, "Green"],
  [t.chars(8), "aé😀", t.string(), "aé😀"],
  [t.string(), "aé😀", t.chars(7), "aé", true],
  [t.string(), "a\0b", t.chars(7), "a", true],
  [t.chars(2, { zterm: false }), "ab", t.chars(2), "a", true],
  [t.string(), "é", t.bytes(), bytes(0xc3, 0xa9)],
  [t.bytes(), bytes(0xff), t.string(), "\ufffd", true],
  [t.chars(4), "12", t.i32({ init: 3 }), 3, true],
  [t.chars(4), "", t.i32({ init: 3 }), 3],
  [t.array(t.u8(), 2), [1, 2], t.array(t.i16({ init: 7 }), 3), [1, 2, 7]],
  [t.array(t.u8(), 3), [1, 2, 0], t.array(t.u8(), 2), [1, 2]],
  [t.array(t.u8(), 3), [1, 2, 3], t.array(t.u8(), 2), [1, 2], true],
  [t.array(t.u8(), 2), [1, 0], t.vector(t.f64()), [1, 0]],
  [t.vector(t.u8()), [1, 2, 0], t.array(t.u8(), 2), [1, 2], true],
  [t.list(t.u8()), [2, 1, 2], t.sortedSet(t.u8()), new Set([1, 2]), true],
  [t.map(t.u8(), t.string()), [[1, "a"]], t.sortedMap(t.i64(), t.chars(2)), new Map([[1n, "a"]])],
  [t.union({ n: t.u8(), w: t.u16() }), { w: 258 }, t.union({ w: t.u16(), l: t.u32() }), {
    w: 258,
    l: 258,
  }],
  [t.union({ n: t.u8(), w: t.u16() }), { w: 2 }, t.union({ n: t.u8() }), { n: 2 }],
  [t.union({ n: t.u8(), w: t.u16() }), { w: 258 }, t.union({ n: t.u8(), i: t.i8() }), {
    n: 2,
    i: 2,
  }, true],
  [t.union({ n: t.u8(), w: t.u16() }), { w: 2 }, t.union({ n: t.u8(), w: t.f32() }), {
    n: 2,
    w: 2 ** -148,
  }, true],
  [Pair, { b: 4 }, t.union({ a: t.u8(), b: t.u8() }), { a: 4, b: 4 }],
];

volumeTest(
  "a retyped value is carried over exactly, or refused until loss is allowed",
  ({ open }) => {
    CASES.forEach(([from, v, to, expected, isLoss], i) => {
      const volume = open({ durability: "relaxed" }, `${i}.soil`),
        block = volume.create(box(from), { v });
      const before = toObject(block), label = `${from.name} to ${to.name}, case ${i}`;
      if (isLoss) {
        assertFails("lossy", () => volume.specs.import(box(to)), /Box\.v.*: 1 value/);
        assert.deepEqual(toObject(block), before, label);
      }
      const { losses } = volume.specs.import(box(to), { allowLoss: isLoss });
      assert.deepEqual([toObject(block).v, losses.length], [expected, isLoss ? 1 : 0], label);
      volume.close();
    });
  },
);

volumeTest(
  "handles, ids, keys and refs outlive added, renamed and reordered fields",
  ({ open }) => {
    const volume = open(), a = volume.create(Entity, { name: "a" });
    const b = volume.create(Entity, { x: 1, target: a });
    volume.toc.set("b", b);
    const report = volume.specs.import(t.struct("Entity", {
      aim: t.ref("Entity", { was: "target" }),
      health: t.u8({ init: 100 }),
      name: t.chars(32),
      x: t.f64(),
    }));
    assert.deepEqual([b.x, b.health, b.aim.name, idOf(b), b.y], [1, 100, "a", 2, undefined]);
    assert.ok(same(volume.toc.get("b"), b));
    assert.deepEqual([...referrers(a)].map(({ path }) => path), ["aim"]);
    assertFails("type", () => b.y = 0);
    const changes = [
      "rename target to aim",
      "add health: u8",
      "retype x: f32 to f64",
      "drop y: f32",
    ];
    assert.deepEqual(report.changed, [{
      name: "Entity",
      blocks: 2,
      changes: [...changes, "reorder fields"],
    }]);
  },
);

volumeTest("new names and traits alone rewrite no block", ({ open, reopen }) => {
  let volume = open();
  for (let i = 0; i < 20_000; i++) volume.create(Pair, { a: i % 9 });
  volume = reopen(volume);
  const Next = t.struct("Pair", { first: t.u8({ was: "a", max: 8 }), b: t.u8() });
  volume.transaction(() => volume.specs.import(Next));
  assert.equal(volume.byId(6).first, 5);
  assert.ok(volume.stats().freeBytes < 1000);
});

volumeTest("a dry run counts losses by field, and changes no byte", ({ open, reopen, path }) => {
  let volume = open();
  for (const n of [0, 1, 1000]) volume.create(Item, { n, weak: n ? volume.byId(1) : null });
  volume = reopen(volume);
  const before = readFileSync(path()), Next = t.struct("Item", { n: t.u8() });
  const { losses } = volume.specs.import(Next, { dryRun: true });
  assert.deepEqual(losses.map(({ field, count }) => [field, count]), [["Item.n", 1], [
    "Item.weak",
    2,
  ]]);
  assertFails("lossy", () => volume.specs.import(Next), /Item\.weak: 2 values.*allowLoss/);
  volume.close();
  assert.deepEqual(readFileSync(path()), before);
});

volumeTest("a changed struct is converted wherever others hold it", ({ open }) => {
  const Holder = t.struct("Holder", {
    one: Pair,
    row: t.array(Pair, 1),
    map: t.map(Pair, t.list(Pair)),
  });
  const volume = open(), pair = { a: 1, b: 2 }, next = { b: 2, a: 1n, c: 5 };
  const holder = volume.create(Holder, { one: pair, row: [pair], map: [[pair, [pair]]] });
  const loose = volume.create(t.vector(Pair), [pair]), parts = [holder.one, loose.at(0)];
  volume.specs.import(t.struct("Pair", { b: t.u8(), a: t.i64(), c: t.u8({ init: 5 }) }));
  assert.deepEqual(toObject(holder), { one: next, row: [next], map: new Map([[next, [next]]]) });
  assert.deepEqual([...parts, ...loose].map(toObject), [next, next, next]);
});

volumeTest("convert computes fields, and answers for the dropped ones", ({ open }) => {
  const volume = open(), first = volume.create(Entity, { name: "Ada Lovelace" });
  const Next = t.struct(
    "Person",
    { given: t.string(), family: t.chars(9), self: t.ref("Person") },
    { was: "Entity" },
  );
  const split = ({ name }) => ({
    given: name.split(" ")[0],
    family: name.split(" ")[1],
    self: first,
  });
  const run = (Person) => volume.specs.import(Next, { convert: { Person } });
  assertFails("range", () => run(({ name }) => ({ family: name })), /Person\.family/);
  assertFails("type", () => run(() => void volume.alloc(1)), /convert/);
  assertFails("spec", () => volume.specs.import(Next, { convert: { Persno: split } }), /Persno/);
  run(split);
  assert.deepEqual([first.given, first.family, same(first.self, first)], ["Ada", "Lovelace", true]);
});

volumeTest("keys that convert makes equal count as a loss", ({ open }) => {
  const volume = open();
  volume.create(t.set(Pair), [{ a: 1, b: 1 }, { a: 1, b: 2 }]);
  const options = { convert: { Pair: () => ({}) } };
  assertFails(
    "lossy",
    () => volume.specs.import(t.struct("Pair", { a: t.u8() }), options),
    /unique/,
  );
});

volumeTest("a renamed spec keeps its blocks, observers and the refs that name it", ({ open }) => {
  const volume = open(), Holder = t.struct("Holder", { pair: t.ref("Pair") }), seen = [];
  const holder = volume.create(Holder, { pair: volume.create(Pair, { a: 1 }) });
  const Couple = t.struct("Couple", { a: t.u8(), b: t.u8() }, { was: "Pair" });
  volume.observe(Pair, ({ type }) => seen.push(type));
  assertFails("spec", () => volume.specs.import([Couple, Holder]), /point it at Couple/);
  volume.specs.import(Couple);
  assert.deepEqual([holder.pair.a, volume.specs.has("Pair")], [1, false]);
  holder.pair = volume.create(Couple);
  assert.deepEqual([seen, [...volume.blocks(Couple)].length], [["alloc"], 2]);
});

volumeTest("links keep their order, and a dropped link is a loss", ({ open }) => {
  const volume = open(), [a, b] = [1, 2].map((n) => volume.create(Node, { n }));
  for (const sink of [b.inputs[1], a.inputs[0], b.inputs[0]]) link(sink, a.output);
  const node = (inputs) => t.struct("Node", { output: t.source(), inputs, n: t.i32() });
  assertFails("lossy", () => volume.specs.import(node(t.array(t.sink(), 1))));
  volume.specs.import(node(t.vector(t.sink())));
  const sinks = [...a.output.sinks()].map(({ block, path }) => `${block.n} ${path}`);
  assert.deepEqual(sinks, ["2 inputs[1]", "1 inputs[0]", "2 inputs[0]"]);
});

volumeTest("refs change their strength and their target's spec, and free nothing", ({ open }) => {
  const volume = open(), [a, b] = [volume.create(Item), volume.create(Item)];
  volume.create(Item, { weak: a, owned: b });
  const item = (weak) => t.struct("Item", { weak, owned: t.ref() });
  assertFails("lossy", () => volume.specs.import(item(t.ref("Other"))), /no Other/);
  volume.specs.import(item(t.ref({ strong: true })));
  assert.deepEqual([refCount(a), refCount(b), isLive(b)], [1, 0, true]);
});

volumeTest(
  "a migration that runs out of space changes nothing, pending work included",
  ({ open }) => {
    const volume = open({ maxSize: 400_000 }), items = [];
    for (let n = 0; n < 900; n++) {
      items.push(
        volume.create(Item, { n, weak: items.at(-1) ?? null }),
      );
    }
    volume.commit();
    items[0].n = -1;
    const Big = t.struct("Item", { n: t.i32(), weak: t.ref("Item"), pad: t.chars(999) });
    assertFails("no-space", () => volume.specs.import(Big));
    assert.deepEqual([items[1].weak.n, items[899].n, volume.specs.get("Item").size], [
      -1,
      899,
      Item.size,
    ]);
  },
);

volumeTest("rolling back a migration gives handles their old fields again", ({ open }) => {
  const volume = open(), pair = volume.transaction(() => volume.create(Pair, { a: 1 }));
  volume.specs.import(t.struct("Pair", { c: t.f64({ was: "a" }) }));
  const young = volume.byId(1);
  volume.rollback();
  assert.deepEqual([toObject(pair), young.a], [{ a: 1, b: 0 }, 1]);
});

volumeTest("an older program cannot downgrade a volume by opening it", ({ open, path }) => {
  const Next = t.struct("Pair", { a: t.u8(), b: t.u8(), c: t.u8() });
  open({ specs: [Pair] }).close();
  assertFails("spec", () => open({ specs: [Next], readOnly: true }), /Pair differs/);
  open({ specs: [Next] }).close();
  const before = readFileSync(path());
  assertFails("spec", () => open({ specs: [Pair] }), /newer version of Pair/);
  assert.deepEqual(readFileSync(path()), before);
  const volume = open({ specs: [Next] });
  assertFails("spec", () => volume.create(Pair), /import/);
  volume.specs.import(Pair);
  assert.equal(volume.create(Pair).c, undefined);
});

volumeTest("specs can be imported from another volume", ({ open }) => {
  const volume = open(), types = open({ specs: [Entity, box(Pair)] }, "types.soil");
  assert.deepEqual(volume.specs.import(types).added, ["Entity", "Pair", "Box"]);
  assert.deepEqual(volume.specs.import(types).unchanged, ["Entity", "Pair", "Box"]);
  types.close();
  assert.equal(volume.create("Entity").y, 0.5);
});
