import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { t } from "../../mod.ts";
import { ELEMENTS, modelTest, randomText } from "./model.ts";

/** The model keeps a key as a number or a string; `input` and `seen` go between that and Soil's. */
const same = (key) => key;
const inUtf8 = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
const bySize = (a, b) => a < b ? -1 : Number(a > b);
const KEYS = {
  numbers: { spec: t.i32(), make: (random) => random.below(900) - 450, order: bySize },
  strings: { spec: t.string(), make: randomText, order: inUtf8 },
  bigints: {
    spec: t.bigint(),
    make: (random) => BigInt(random.below(21) - 10) ** BigInt(random.below(50)),
    order: bySize,
  },
  bytes: {
    spec: t.bytes(),
    make: randomText,
    order: inUtf8,
    input: (key) => new TextEncoder().encode(key),
    seen: (key) => Buffer.from(key).toString(),
  },
  structs: {
    spec: t.struct("Cell", { row: t.u8(), column: t.f64() }),
    make: (random) => random.below(900),
    order: bySize,
    input: (key) => ({ row: Math.floor(key / 30), column: key % 30 }),
    seen: ({ row, column }) => row * 30 + column,
  },
};

/** A set is modelled as a Map from each key to itself. */
function keyedTest(name, kind, { spec, make, order, input = same, seen: seenKey = same }, element) {
  const isSorted = kind.startsWith("sorted");
  const keys = (model) => isSorted ? [...model.keys()].sort(order) : [...model.keys()];
  const keyOf = (entry) => seenKey(element ? entry[0] : entry);
  const add = ({ box, model, random, fresh }) => {
    const key = make(random), [value, given] = element ? fresh() : [key];
    assert.equal(element ? box.set(input(key), given) : box.add(input(key)), box);
    model.set(key, value);
  };
  const remove = ({ box, model, random }) => {
    const key = make(random);
    assert.equal(box.delete(input(key)), model.delete(key));
  };
  const find = ({ box, model, random, seen }) => {
    const key = make(random);
    assert.equal(box.has(input(key)), model.has(key));
    if (element) assert.deepEqual(seen(box.get(input(key))), model.get(key));
    assert.equal(box.size, model.size);
  };
  const thinOut = ({ box, model, random }) => {
    const cursor = box.cursor(), odds = random.pick([0.1, 0.1, 0.6, 1]);
    for (const key of keys(model)) {
      assert.ok(cursor.next());
      assert.equal(keyOf(cursor.value), key);
      if (!random.chance(odds)) continue;
      if (random.chance(0.5)) cursor.remove();
      else box.delete(input(key));
      model.delete(key);
    }
    assert.ok(!cursor.next());
  };
  const range = ({ box, model, random }) => {
    const from = make(random), to = make(random), all = keys(model);
    const within = all.filter((key) => order(key, from) >= 0 && order(key, to) < 0);
    assert.deepEqual(Array.from(box.range(input(from), input(to)), keyOf), within);
    if (all.length > 0) {
      assert.deepEqual([box.first(), box.last()].map(keyOf), [all[0], all.at(-1)]);
    }
  };
  const rarely = (odds, operation) => (world) => world.random.chance(odds) && operation(world);
  modelTest(name, {
    spec: element ? t[kind](spec, element.spec) : t[kind](spec),
    element: element ?? {},
    operations: [add, add, add, remove, find, rarely(0.015, thinOut), rarely(isSorted / 30, range)],
    empty: () => new Map(),
    expected: (model) => keys(model).map((key) => element ? [key, model.get(key)] : key),
    seenEntry: (entry, seen) => element ? [keyOf(entry), seen(entry[1])] : keyOf(entry),
    steps: 1200,
  });
}

Object.entries(KEYS).forEach(([keys, key], i) => {
  const [elements, element] = Object.entries(ELEMENTS).at(-1 - i);
  for (const kind of ["map", "sortedMap"]) {
    keyedTest(`a ${kind} from ${keys} to ${elements} does what a Map does`, kind, key, element);
  }
  for (const kind of i < 2 ? ["set", "sortedSet"] : []) {
    keyedTest(`a ${kind} of ${keys} does what a Set does`, kind, key);
  }
});
