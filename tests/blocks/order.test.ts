import assert from "node:assert/strict";
import { clone, compare, equal, hash, t, write } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { forSeeds } from "../support/random.ts";
import { Item } from "../support/specs.ts";

const Row = t.struct("Row", { a: t.i8(), text: t.string(), list: t.vector(t.u8()) });

volumeTest("compare goes field by field, and equal values hash alike", ({ open }) => {
  const volume = open(), other = open({}, "other.soil");
  forSeeds(200, (random) => {
    const [a, b] = [0, 1].map(() => ({
      a: random.below(2),
      text: random.pick(["a", "\uffff", "😀"]),
      list: Array(random.below(2)).fill(1),
    }));
    const bytes = ({ a, text, list }) => new TextEncoder().encode(`${a}${text}\0${list}`).join();
    const expected = Math.sign(
      a.a - b.a || a.text.codePointAt(0) - b.text.codePointAt(0) || a.list.length - b.list.length,
    );
    const left = volume.create(Row, a), right = other.create(Row, b);
    assert.equal(compare(left, right), expected);
    assert.equal(equal(left, right), bytes(a) === bytes(b));
    assert.equal(hash(left) === hash(right), expected === 0);
  });
});

volumeTest("padding does not count, and refs count by their target", ({ open }) => {
  const volume = open(), item = volume.create(Item), twin = clone(item);
  write(twin, Uint8Array.of(9), 5);
  assert.ok(equal(item, twin) && hash(item) === hash(twin));
  assert.ok(equal(volume.create(Item, { weak: item }), volume.create(Item, { weak: item })));
  assert.ok(!equal(volume.create(Item, { weak: item }), volume.create(Item, { weak: twin })));
});

volumeTest("values of different types are unequal, and have no order", ({ open }) => {
  const volume = open(), item = volume.create(Item), row = volume.create(Row);
  assert.equal(equal(item, row), false);
  assertFails("type", () => compare(item, row), /Item with Row/);
  assert.deepEqual([compare("b", "a"), compare(1n, 2), equal(NaN, NaN)], [1, -1, true]);
  assert.equal(hash(7n), hash(7));
});
