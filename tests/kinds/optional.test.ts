import assert from "node:assert/strict";
import { inspect } from "node:util";
import {
  assign,
  clone,
  equal,
  free,
  idOf,
  isLive,
  link,
  same,
  t,
  toObject,
  write,
} from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { forSeeds, Random } from "../support/random.ts";

const LONG = "longer than fits in a header";
const Address = t.struct("Address", { city: t.string(), zip: t.u32({ init: 1000 }) });
const Point = t.struct("Point", { x: t.f32(), y: t.f32() });
const Person = t.struct("Person", {
  age: t.optional(t.u8({ max: 150 })),
  id: t.optional(t.i64()),
  ok: t.optional(t.bool()),
  nick: t.optional(t.string()),
  born: t.optional(t.date()),
  side: t.optional(t.enum("Side", ["left", "right"])),
  extra: t.optional(t.json()),
  home: t.optional(Address),
  at: t.optional(Point),
  tags: t.optional(t.vector(t.string())),
  boss: t.optional(t.ref("Person")),
});
const NONE = Object.fromEntries(Person.fields.map(({ name }) => [name, null]));
const ZEROS = {
  ...NONE,
  ...{ age: 0, id: 0n, ok: false, nick: "", born: new Date(0), side: "left", extra: 0 },
  ...{ home: { city: "", zip: 0 }, at: { x: 0, y: 0 }, tags: [] },
};

volumeTest("an optional starts as none, and tells none from zero", ({ open, reopen }) => {
  let volume = open();
  // Past a few values, a struct is written by generated code.
  for (let i = 0; i < 20; i++) {
    assert.deepEqual(toObject(volume.create(Person, i % 2 ? NONE : {})), NONE);
    assert.deepEqual(toObject(volume.create(Person, ZEROS)), ZEROS);
  }
  volume = reopen(volume);
  const person = volume.byId(2, Person);
  assert.deepEqual(toObject(person), ZEROS);
  for (const none of [null, undefined]) {
    for (const name in NONE) person[name] = ZEROS[name];
    assert.deepEqual(toObject(person), ZEROS);
    assert.ok(!equal(person, volume.byId(1)));
    for (const name in NONE) if (name !== "boss") person[name] = none;
    assert.ok(equal(person, volume.byId(1)));
    assign(assign(assign(person, ZEROS), { age: none }), { home: none });
    assert.deepEqual([person.age, person.home, person.nick], [null, null, ""]);
  }
});

volumeTest("an optional ref takes undefined for none", ({ open }) => {
  const volume = open(), person = volume.create(Person);
  person.boss = person;
  person.boss = undefined;
  assert.equal(person.boss, null);
  person.boss = person;
  assign(person, { boss: undefined });
  assert.equal(person.boss, null);
  free(person.boss = volume.create(Person));
  assert.equal(person.boss, null);
});

volumeTest("assign refuses an undefined that may mean either none or no change", ({ open }) => {
  const Card = t.struct("Card", { front: t.string(), back: t.string(), hint: t.optional(t.u8()) });
  const Desk = t.struct("Desk", { top: Card, spare: t.optional(Card) });
  const card = { front: "a", back: "b", hint: 0 };
  const edit = { front: undefined, back: "c", hint: undefined };
  for (const objects of [false, true]) {
    using volume = open({ objects });
    const desk = volume.create(Desk, { top: card, spare: card });
    assertFails("type", () => assign(desk.top, edit), /^Card.hint: .* leave front .* give null/);
    assertFails("type", () => assign(desk, { spare: edit }), /^Desk.spare.hint: /);
    assert.deepEqual(toObject(desk), { top: card, spare: card });
    assign(assign(desk.top, { ...edit, hint: null }), edit);
    assert.deepEqual(toObject(desk.top), { front: "a", back: "c", hint: null });
  }
});

volumeTest("an optional keeps the rules of its type", ({ open }) => {
  const person = open().create(Person, { age: 3 });
  assertFails("range", () => person.age = 151, /^Person.age: 151/);
  assertFails("type", () => person.home = { city: 5 }, /^Person.home.city/);
  assertFails("range", () => write(person, Uint8Array.of(200)));
  assert.deepEqual([person.age, person.home], [3, null]);
  assertFails("spec", () => t.optional(t.sink()), /unlinked/);
  assertFails("spec", () => t.struct("Bits", { a: t.optional(t.u8(), { bits: 2 }) }), /bit-field/);
  assertFails("spec", () => t.union("U", { a: t.optional(t.string()) }), /cannot hold string/);
  assertFails("spec", () => t.set(t.optional(t.json())), /cannot be a key/);
  assert.equal(t.optional(t.optional(t.u8())).name, "optional<u8>");
});

volumeTest("only an optional's own init gives it a first value", ({ open, reopen }) => {
  const Count = t.u8({ init: 5 });
  const Stock = t.struct("Stock", {
    none: t.optional(Count),
    some: t.optional(Count, { init: 0 }),
    row: t.array(t.optional(t.string()), 2, { init: "new" }),
    when: t.optional(t.date(), { init: new Date(7) }),
  });
  const volume = reopen(open({ specs: [Stock] }));
  const expected = { none: null, some: 0, row: ["new", "new"], when: new Date(7) };
  assert.deepEqual(toObject(volume.create("Stock")), expected);
  assert.equal(volume.create(Stock, { some: undefined }).some, null);
  assertFails("spec", () => t.optional(t.u8({ max: 3 }), { init: 4 }), /outside/);
});

volumeTest(
  "a handle into an optional writes through, and is stale while it is none",
  ({ open }) => {
    const volume = open();
    const person = volume.create(Person, { home: { city: LONG }, at: { x: 1 }, tags: [] });
    const { home, at, tags } = person;
    home.zip++, at.y = 2, tags.push(LONG);
    volume.compact();
    assign(person, { home: { city: "Oslo" } });
    assert.deepEqual([home.city, home.zip, person.at.y, person.tags.at(0)], [
      "Oslo",
      1001,
      2,
      LONG,
    ]);
    person.home = person.at = person.tags = null;
    for (const use of [() => home.zip = 1, () => at.x = 1, () => tags.push("")]) {
      assertFails(
        "stale",
        use,
      );
    }
    assign(person, { home: { city: "Rome" } });
    assert.deepEqual(toObject(person.home), { city: "Rome", zip: 1000 });
  },
);

volumeTest("an optional can be a block, or a member of a union", ({ open }) => {
  const volume = open(), box = volume.create(t.optional(Address));
  assert.equal(box.value, null);
  box.value = { city: LONG };
  const { value } = box;
  volume.compact();
  value.zip = 7;
  assert.deepEqual(toObject(clone(box)), { city: LONG, zip: 7 });
  assert.match(inspect(box), /^optional<Address> #1 .*zip: 7/s);
  box.value = null;
  assert.ok(!isLive(value));
  assert.equal(JSON.stringify(box), "null");

  const either = volume.create(t.union("Either", { small: t.optional(t.u8()), wide: t.u16() }));
  either.small = 2;
  assert.deepEqual(toObject(either), { small: 2, wide: 0x102 });
});

volumeTest("refs and ports inside an optional are traced, moved and let go", ({ open }) => {
  const Slot = t.struct("Slot", { owns: t.ref({ strong: true }), out: t.source(), in: t.sink() });
  const Rack = t.struct("Rack", { slots: t.vector(t.optional(Slot)) });
  const volume = open(), owned = volume.create(Point), rack = volume.create(Rack);
  volume.toc.set("rack", rack);
  rack.slots.push(null, { owns: owned });
  const slot = rack.slots.at(1);
  link(slot.in, slot.out);
  for (let i = 0; i < 40; i++) rack.slots.insert(0, null);
  volume.gc();
  volume.compact();
  assert.ok(same(slot.owns, owned) && same(slot.in.source, slot.out));
  assert.equal(slot.in.source.path, "slots[41].out");
  assert.notEqual(idOf(clone(rack, { deep: true }).slots.at(41).owns), idOf(owned));
  rack.slots.set(41, null);
  assert.ok(!isLive(owned));
});

volumeTest("optionals and dates are keys as in a Map, and none sorts first", ({ open }) => {
  const volume = open({ durability: "relaxed" });
  const keyTypes = [
    [t.optional(t.i32()), (n) => n],
    [t.optional(t.string()), (n) => `${LONG}${LONG} ${n + 5000}`],
    [t.optional(t.date()), (n) => new Date(n * 1e11)],
    [t.struct("Key", { a: t.optional(t.i16()) }), (a) => ({ a }), { a: null }],
  ];
  forSeeds(2, (seed) => {
    for (const [type, make, none = null] of keyTypes) {
      const random = new Random(seed),
        model = new Map(),
        keyOf = (n) => n === -Infinity ? none : make(n);
      const maps = [t.map, t.sortedMap].map((map) => volume.create(map(type, t.optional(t.u8()))));
      for (let step = 0; step < 1500; step++) {
        const n = random.chance(0.05) ? -Infinity : random.below(1000) - 500;
        const value = random.pick([null, 0, 9, "delete"]);
        for (const map of maps) assert.equal(map.get(keyOf(n)), model.get(n));
        for (const map of maps) {
          value === "delete" ? map.delete(keyOf(n)) : map.set(keyOf(n), value);
        }
        value === "delete" ? model.delete(n) : model.set(n, value);
      }
      const sorted = [...model].sort(([a], [b]) => a - b),
        entry = ([n, value]) => [keyOf(n), value];
      assert.deepEqual([...maps[1]], sorted.map(entry));
      assert.deepEqual(
        [...maps[1].range(none, keyOf(0))],
        sorted.filter(([n]) => n < 0).map(entry),
      );
    }
  });
});
