import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compare, specOf, t } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";

const Values = t.struct("Values", { text: t.string(), data: t.bytes(), big: t.bigint() });

volumeTest("strings, bytes and bigints of any length read back as written", ({ open, reopen }) => {
  const volume = open(), block = volume.create(Values), written = new Map();
  assert.deepEqual([block.text, block.data, block.big], ["", new Uint8Array(), 0n]);
  const values = fc.record({
    text: fc.string({ unit: "binary", maxLength: 70 }),
    data: fc.uint8Array({ maxLength: 40 }),
    big: fc.bigInt({ min: -(2n ** 200n), max: 2n ** 200n }),
  }, { noNullPrototype: true });
  const read = ({ text, data, big }) => ({ text, data, big });
  fc.assert(fc.property(values, (value) => {
    assert.deepEqual(read(Object.assign(block, value)), value);
    written.set(String(written.size), value);
    volume.toc.set(String(written.size - 1), volume.create(Values, value));
  }));
  const { toc } = reopen(volume);
  for (const [key, value] of written) assert.deepEqual(read(toc.get(key)), value);
});

volumeTest("values around the inline limit, and large ones, are kept", ({ open }) => {
  const block = open().create(Values);
  for (const size of [14, 15, 16, 17, 100_000, 1]) {
    const text = `\ufeff${"x".repeat(size)}`.slice(size < 15 ? 0 : 1);
    const big = -(256n ** BigInt(size - 1)), data = new Uint8Array(size).fill(255);
    Object.assign(block, { text, big, data });
    assert.deepEqual([block.text, block.big, block.data], [text, big, data]);
  }
});

volumeTest("a bad string, bytes or bigint is refused, and the old value stays", ({ open }) => {
  const block = open().create(Values, { text: "kept", data: new Uint8Array([1]), big: 7 });
  for (const text of ["\ud800", `${"x".repeat(99)}\udc00`]) {
    assertFails("range", () => block.text = text, /Values\.text.*surrogate/);
  }
  for (const big of [0.5, 2 ** 53, NaN]) assertFails("range", () => block.big = big);
  for (const name of ["text", "data", "big"]) assertFails("type", () => block[name] = [1]);
  assert.deepEqual([block.text, block.data, block.big], ["kept", new Uint8Array([1]), 7n]);
});

volumeTest("strings and bigints heed their traits, and can be blocks", ({ open }) => {
  const volume = open(), text = volume.create(t.string({ init: "a default of some length" }));
  const big = volume.create(t.bigint({ min: 5, max: 9 }));
  assert.deepEqual([text.value, big.value], ["a default of some length", 5n]);
  assertFails("range", () => big.value = 10n);
  text.value = "\uffff";
  assert.equal(compare(text, volume.create(specOf(text), "😀")), -1);
});

volumeTest("bytes are read as a copy", ({ open }) => {
  const block = open().create(Values, { data: new Uint8Array(20) }), { data } = block;
  data[0] = 1;
  assert.equal(block.data[0], 0);
  block.data = data;
  assert.equal(block.data[0], 1);
});
