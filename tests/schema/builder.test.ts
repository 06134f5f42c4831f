import assert from "node:assert/strict";
import { test } from "node:test";
import { describeSpec, fingerprint, sameSpec } from "../../lib/schema/mod.ts";
import { compileHeader, t } from "../../mod.ts";
import { names, refusal, sample, specOf } from "../compiler/support.ts";
import { GAME, HOSTILE, HOSTILE_NAMES } from "./samples.ts";

test("the builder gives the same specs as C", () => {
  const fromC = compileHeader(sample("game.h"));
  assert.deepEqual(fromC.map(({ fields }) => fields), GAME.map(({ fields }) => fields));
  assert.ok(fromC.every((spec, i) => sameSpec(spec, GAME[i])));
});

test("the builder has C's packing and alignment", () => {
  const fields = { a: t.u8(), b: t.field(t.u16(), {}, { aligned: 8 }), c: t.i64() };
  assert.deepEqual(
    t.struct("S", fields, {}, { packed: true, aligned: 32, aliases: ["T"] }),
    specOf(`typedef struct T { uint8_t a; _Alignas(8) uint16_t b; int64_t c; }
      __attribute__((packed, aligned(32))) S;`),
  );
});

test("a spec describes its layout and traits", () => {
  const Entity = t.struct("Entity", {
    x: t.f32({ min: -1 }),
    name: t.chars(32),
    n: t.u32({ bits: 3 }),
  });
  assert.deepEqual(describeSpec(Entity), {
    name: "Entity",
    aliases: [],
    kind: "struct",
    size: 40,
    align: 4,
    fields: [
      { name: "x", type: "f32", offset: 0, size: 4, traits: { min: -1 } },
      { name: "name", type: "char[32]", offset: 4, size: 32, traits: { zterm: true } },
      { name: "n", type: "u32", offset: 36, size: 4, bitOffset: 288, bitWidth: 3, traits: {} },
    ],
  });
});

test("a spec cannot be changed, not even through the objects that it was built from", () => {
  const [traits, aliases] = [{ min: 1, note: "a" }, ["T"]];
  const spec = t.struct("S", { a: t.i32(traits) }, {}, { aliases });
  [traits.min, traits.note, aliases[0]] = [2, "b", "U"];
  assert.deepEqual([spec.fields[0].traits, spec.aliases], [{ min: 1, note: "a" }, ["T"]]);
  const [field] = spec.fields;
  const parts = [
    spec,
    spec.aliases,
    spec.fields,
    field,
    field.traits,
    field.spec,
    field.spec.traits,
  ];
  assert.ok(parts.every(Object.isFrozen));
});

test("any text can name a spec, a field, an enum's member or a trait", () => {
  HOSTILE.forEach(({ name, fields: [field] }, i) => {
    assert.deepEqual([name, field.name, field.spec.members[0][0]], Array(3).fill(HOSTILE_NAMES[i]));
    assert.deepEqual(Object.entries(field.traits), [["init", name], [name, name]]);
  });
  const fromC = specOf("struct S { int __proto__, constructor, length, then; };");
  assert.deepEqual(names(fromC.fields), ["__proto__", "constructor", "length", "then"]);
});

const variants = () =>
  [
    ...[{}, { min: 0 }, { min: -0 }, { min: 1 }, { max: 1 }, { n: 1 }, { n: "1" }, { n: NaN }]
      .map((traits) => t.f32(traits)),
    ...[{ A: 0 }, { A: 1 }, { B: 0 }, { A: 0, B: 1 }].map((members) => t.enum("E", members)),
    ...[t.u32(), t.u32({ bits: 3 }), t.u32({ bits: 4 }), t.enum("F", { A: 0 })],
    ...[t.vector(t.i32()), t.vector(t.i32({ min: 0 })), t.bitset(3), t.bitset(4)],
    ...[t.map(t.i8(), t.i8()), t.map(t.i8({ min: 0 }), t.i8()), t.ref("A"), t.ref("B")],
    ...[t.struct({ a: t.i8() }), t.struct({ b: t.i8() }), t.union({ a: t.i8() })],
    t.struct("struct", { a: t.i8() }),
    t.struct({ a: t.i8(), ...t.padding(t.i8(), 3), b: t.i8({ bits: 1 }) }),
    t.struct({ a: t.i8(), ...t.padding(t.i8(), 4), b: t.i8({ bits: 1 }) }),
  ].map((field) => t.struct("S", { field }));

test("two specs are the same, and have one fingerprint, only if nothing differs", () => {
  const [left, right] = [variants(), variants()];
  left.forEach((a, i) =>
    right.forEach((b, j) => {
      assert.equal(sameSpec(a, b), i === j, `${i} and ${j}`);
      assert.equal(fingerprint(a) === fingerprint(b), i === j, `${i} and ${j}`);
    })
  );
});

test("a fingerprint stays what volumes have stored", () => {
  assert.equal(fingerprint(GAME[1]), "15135ec4305d7d757a7385fd5d67326e");
});

test("specs that embed a struct along 2^40 paths can be compared", () => {
  const tower = (height) => {
    const below = height > 0 && tower(height - 1);
    return t.struct(`S${height}`, below ? { a: below, b: below } : {});
  };
  assert.ok(sameSpec(tower(40), tower(40)));
});

const A = t.struct("A", { a: t.i8() });

const MISTAKES: [what: string, build: () => unknown, message: RegExp][] = [
  ["a builder that was not called", () => t.struct("S", { a: t.f32 }), /S\.a: expected a spec/],
  ["a copy of a spec", () => t.vector({ ...A }), /expected a spec/],
  ["fields in a list", () => t.struct("S", [t.f32()]), /must be an object/],
  ["an empty name", () => t.struct("", {}), /must be text/],
  ["aliases that are no list", () => t.struct("S", {}, {}, { aliases: "T" }), /list of names/],
  ["a length that is no whole number", () => t.array(t.i8(), 1.5), /whole number/],
  ["chars of no length", () => t.chars(0), /at least 1/],
  ["traits that are no object", () => t.i32(5), /traits must be an object/],
  ["a spec in place of traits", () => t.vector(t.i8(), t.i8()), /traits must be an object/],
  ["a trait that is an object", () => t.i32({ note: {} }), /number, text or boolean/],
  ["min above max", () => t.i32({ min: 2, max: 1 }), /min 2 is above max 1/],
  ["a bound that is NaN", () => t.f32({ min: NaN }), /NaN/],
  ["init out of range", () => t.u8({ init: 256 }), /outside the range/],
  ["zterm on a float", () => t.f32({ zterm: true }), /makes no sense/],
  ["min on a struct", () => t.struct("S", {}, { min: 0 }), /makes no sense/],
  ["too many bits", () => t.struct("S", { a: t.u8({ bits: 9 }) }), /9 bits are more/],
  ["a bit-field in an array", () => t.array(t.u8({ bits: 1 }), 2), /only be a field/],
  ["an enum of fractions", () => t.enum("E", { A: 0.5 }), /whole number/],
  ["an enum that its type cannot hold", () => t.enum("E", { A: 256 }, {}, t.u8()), /cannot hold/],
  ["a string in a union", () => t.union("U", { a: t.array(t.string(), 2) }), /cannot hold string/],
  ["a ref as a key", () => t.set(t.ref()), /cannot be a key/],
  ["a struct that holds its namesake", () => t.struct("A", { a: A }), /holds itself/],
  ["two specs of one name", () => t.struct("S", { a: A, b: t.struct("A", {}) }), /two different/],
];

for (const [what, build, message] of MISTAKES) {
  test(`${what} is a spec error`, () => {
    const error = refusal(build);
    assert.equal(error.code, "spec");
    assert.match(error.message, message);
  });
}

test("a spec that is too large or too deep is a limit error", () => {
  const nested = (depth) => depth === 0 ? t.i8() : t.vector(nested(depth - 1));
  assert.equal(nested(64).kind, "vector");
  assert.equal(refusal(() => nested(65)).code, "limit");
  assert.equal(refusal(() => t.array(t.f64(), 2 ** 28)).code, "limit");
});
