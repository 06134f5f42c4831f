// Runs a container and a built-in model of it through the same random operations, with commits,
// rollbacks, reopenings and compactions in between.

import assert from "node:assert/strict";
import { idOf, referrers, t, toObject } from "../../mod.ts";
import { volumeTest } from "../support/fixture.ts";
import { forSeeds } from "../support/random.ts";

const TARGETS = 5;
const Target = t.struct("Target", { n: t.i32() });
const LETTERS = ["a", "b", "é", "\uffee", "😀", "\0", "a longer piece"];

export const randomText = (random) =>
  Array.from({ length: random.below(5) }, () => random.pick(LETTERS)).join("");

/**
 * Types of element. `make` gives a value for the model, `input` turns that into what Soil takes,
 * and `seen` turns what Soil gives back into it.
 */
export const ELEMENTS = {
  "bytes of a number": { spec: t.u8(), make: (random) => random.below(256) },
  "strings": { spec: t.string(), make: randomText },
  "nested containers": {
    spec: t.vector(t.string()),
    make: (random) => Array.from({ length: random.below(3) }, () => randomText(random)),
    seen: (value) => [...value],
  },
  "structs with refs": {
    spec: t.struct("Item", { name: t.string(), one: t.ref(), other: t.ref() }),
    make: (random) => [randomText(random), 1 + random.below(TARGETS), 1 + random.below(TARGETS)],
    input: ([name, one, other], volume) => ({
      name,
      one: volume.byId(one),
      other: volume.byId(other),
    }),
    seen: ({ name, one, other }) => [name, idOf(one), idOf(other)],
    refs: 2,
  },
  "wide, aligned structs": {
    spec: t.struct("Wide", { n: t.i32(), rest: t.opaque("rest", 1200, 64) }),
    make: (random) => random.below(1000),
    input: (n) => ({ n }),
    seen: ({ n }) => n,
  },
};

/**
 * `operations` each take `{ box, model, random, fresh, seen }`, where `fresh()` gives a new value
 * as `[for the model, for Soil]`. `expected` lists the model as the container should list itself.
 */
export function modelTest(name, { spec, element, empty, operations, expected, seenEntry, steps }) {
  const { make, input = (value) => value, refs = 0 } = element;
  const seen = (value) => value === undefined || !element.seen ? value : element.seen(value);
  const view = (entry) => seenEntry ? seenEntry(entry, seen) : seen(entry);
  volumeTest(name, ({ open, reopen }) =>
    forSeeds(1, (random, seed) => {
      let volume = open({ durability: "relaxed" }, `${seed}.soil`), model = empty();
      const targets = Array.from({ length: TARGETS }, () => idOf(volume.create(Target)));
      let box = volume.create(spec), committed = empty();
      const id = idOf(box), commit = () => (volume.commit(), committed = structuredClone(model));
      const fresh = () => [make(random)].flatMap((value) => [value, input(value, volume)]);
      const compare = () => {
        const entries = expected(model);
        assert.deepEqual(Array.from(box, view), entries);
        assert.deepEqual(Array.from(box.reversed(), view), entries.toReversed());
        assert.equal([...toObject(box)].length, entries.length);
        return entries.length;
      };
      const interruptions = [
        commit,
        () => (volume.rollback(), model = structuredClone(committed)),
        () => (commit(), box = (volume = reopen(volume, { durability: "relaxed" })).byId(id)),
        () => (commit(), volume.compact()),
        () => {
          const links = targets.flatMap((target) => [...referrers(volume.byId(target))]);
          assert.equal(new Set(links.map(({ path }) => path)).size, refs * compare());
        },
      ];
      commit();
      for (let step = 1; step <= steps; step++) {
        random.pick(operations)({ box, model, random, fresh, seen });
        if (step % Math.floor(steps / 12) !== 0) continue;
        compare();
        assert.deepEqual(volume.verify().problems, []);
        random.pick(interruptions)();
        compare();
      }
      volume.close();
    }));
}
