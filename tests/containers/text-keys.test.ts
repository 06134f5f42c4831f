// Short ASCII keys are hashed and compared a word at a time, and all others by character.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { t } from "../../mod.ts";
import { volumeTest } from "../support/fixture.ts";

/** Every length past the longest that goes by words, with ends that differ in little. */
const KEYS = Array.from({ length: 53 }, (_, length) => "k".repeat(length))
  .flatMap((stem) => ["", "\0", "\0\0", "a", "\x7f", "\x80", "é", "😀"].map((end) => stem + end));
const inUtf8 = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));

for (const kind of ["map", "sortedMap"]) {
  volumeTest(`a ${kind} tells apart keys that differ only at their ends`, ({ open }) => {
    const volume = open(), map = volume.create(t[kind](t.string(), t.string()));
    const kept = KEYS.filter((_, i) => i % 3 !== 0);
    const assertHolds = () => {
      const expected = KEYS.map((key) => kept.includes(key) ? `${key}!` : undefined);
      assert.deepEqual(KEYS.map((key) => map.get(key)), expected);
      assert.deepEqual([...map.keys()], kind === "map" ? kept : kept.toSorted(inUtf8));
      assert.deepEqual(volume.verify().problems, []);
    };
    for (const key of KEYS) map.set(key, `${key}!`);
    for (const key of KEYS) if (!kept.includes(key)) assert.ok(map.delete(key));
    assertHolds();
    volume.compact();
    assertHolds();
  });
}
