import assert from "node:assert/strict";
import { assign, clone, equal, t, write } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { forSeeds } from "../support/random.ts";

const OPERATORS = {
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  andNot: (a, b) => a & ~b,
};

function assertHolds(bits, value, after) {
  const indexes = [...Array(bits.size).keys()], isSet = (i) => (value >> BigInt(i) & 1n) === 1n;
  const ones = indexes.filter(isSet), zeros = indexes.filter((i) => !isSet(i));
  assert.equal(bits.toBigInt(), value);
  assert.equal(bits.toString(), indexes.map((i) => Number(isSet(i))).reverse().join(""));
  assert.deepEqual([[...bits.ones()], [...bits.zeros()]], [ones, zeros]);
  assert.deepEqual(
    [bits.count(), bits.any(), bits.none(), bits.all(), bits.test(after)],
    [ones.length, ones.length > 0, ones.length === 0, zeros.length === 0, isSet(after)],
  );
  assert.deepEqual(
    [bits.first(), bits.next(after), bits.last()],
    [ones[0] ?? -1, ones.find((i) => i > after) ?? -1, ones.at(-1) ?? -1],
  );
}

for (const size of [1, 31, 32, 64, 65, 200]) {
  volumeTest(
    `a bitset of ${size} does what a BigInt does`,
    ({ open, reopen }) =>
      forSeeds(1, (random, seed) => {
        // Packed, so that the words are not aligned.
        const fields = { pad: t.u8(), bits: t.bitset(size), other: t.bitset(size) };
        const Flags = t.struct("Flags", fields, {}, { packed: true }),
          full = (1n << BigInt(size)) - 1n;
        const volume = open({}, `${seed}.soil`),
          flags = volume.create(Flags),
          { bits, other } = flags;
        const digits = () => Array.from({ length: size }, () => random.below(2)).join("");
        const operand = (text) =>
          random.pick([() => text, () => BigInt(`0b${text}`), () => (flags.other = text, other)])();
        let value = 0n;
        const operations = [
          (i, bit) => (bits.set(i), value | bit),
          (i, bit) => (bits.clear(i), value & ~bit),
          (i, bit) => (bits.flip(i), value ^ bit),
          (i, bit) => (bits.only(i), bit),
          (i, bit) => (assert.equal(bits.testAndSet(i), (value & bit) > 0), value | bit),
          (i, bit) => (assert.equal(bits.testAndClear(i), (value & bit) > 0), value & ~bit),
          () => (bits.set(), full),
          () => (bits.clear(), 0n),
          () => (bits.flip(), value ^ full),
          (_i, _bit, text, given) => (flags.bits = operand(text), given),
          (_i, _bit, text, given) => {
            assert.equal(bits.isSubsetOf(operand(text)), (value & given) === value);
            assert.equal(bits.overlaps(operand(text)), (value & given) !== 0n);
            return value;
          },
          ...Object.entries(OPERATORS).flatMap(([name, apply]) => [
            (_i, _bit, text, given) => (bits[name](operand(text)), apply(value, given)),
            (_i, _bit, text, given) => (bits[name](operand(text), bits), apply(given, value)),
          ]),
        ];
        for (let step = 0; step < 120; step++) {
          const index = random.below(size), text = digits();
          value = random.pick(operations)(index, 1n << BigInt(index), text, BigInt(`0b${text}`));
          assertHolds(bits, value, random.below(size));
        }
        volume.toc.set("flags", flags);
        volume.commit();
        bits.flip();
        volume.rollback();
        assertHolds(bits, value, 0);
        assertHolds(reopen(volume).toc.get("flags").bits, value, 0);
      }),
  );
}

volumeTest("a bitset refuses bad indexes and operands, and keeps its bits", ({ open }) => {
  const volume = open(), bits = volume.create(t.bitset(10), "101");
  const wider = volume.create(t.bitset(11));
  for (const method of ["test", "set", "clear", "flip", "only", "testAndSet", "testAndClear"]) {
    for (const index of [-1, 10, 0.5, NaN]) assertFails("range", () => bits[method](index));
    for (const index of ["1", undefined]) assertFails("type", () => bits[method](index));
  }
  const uses = [...Object.keys(OPERATORS), "isSubsetOf", "overlaps"];
  for (
    const use of [
      (value) => assign(bits, value),
      ...uses.map((name) => bits[name].bind(bits)),
    ]
  ) {
    for (const bad of [wider, -1n, 1024n, "012", "1".repeat(11)]) {
      assertFails("range", () => use(bad));
    }
    for (const bad of [5, null, [1]]) assertFails("type", () => use(bad));
  }
  assertFails("range", () => bits.or("1", wider));
  assertFails("range", () => write(bits, new Uint8Array([0, 4])));
  assert.equal(bits.toString(), "0000000101");
});

volumeTest("bitsets of ten million bits combine, even across volumes", ({ open }) => {
  const size = 10_000_000, bits = open().create(t.bitset(size));
  bits.set(size - 1);
  const copy = clone(bits, { into: open({}, "other.soil") });
  assert.ok(equal(bits, copy));
  copy.flip();
  bits.xor(copy);
  assert.equal(bits.count(), size);
});
