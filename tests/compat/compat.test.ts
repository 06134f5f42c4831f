// A volume that a release wrote opens, whole, in every later one.

import assert from "node:assert/strict";
import { copyFileSync, existsSync, readdirSync } from "node:fs";
import { free, idOf, read, refCount, referrers, same, toObject } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { Earlier, Everything, fill, VALUES } from "./contents.ts";

const HERE = new URL(".", import.meta.url);
const stored = readdirSync(HERE).filter((name) => name.endsWith(".soil"));

function assertWhole(volume) {
  const block = volume.toc.get("everything", Everything);
  const { weak: _weak, strong: _strong, source, sinks, ...values } = toObject(block);
  assert.deepEqual(values, VALUES);
  assert.deepEqual(source, [{ block: 3, path: "sinks[1]" }, { block: 4, path: "sinks[0]" }]);
  assert.deepEqual(sinks, [{ block: 4, path: "source" }, null]);
  assert.deepEqual([idOf(block.weak), refCount(block.strong), ...read(block.strong)], [
    3,
    1,
    1,
    2,
    3,
  ]);
  assert.ok(same([...referrers(block)][0].block, volume.toc.get("ref")));
  // A lookup, unlike a walk, depends on the stored hashes and order.
  for (const name of ["set", "map", "byPoint", "sortedSet", "sortedMap"]) {
    for (const key of VALUES[name].keys()) assert.ok(block[name].has(key), name);
  }
  assert.equal(volume.specs.get("SPoint").name, "Point");
  assert.deepEqual(volume.verify().problems, []);
}

for (const name of stored) {
  volumeTest(`${name} opens whole, and can be changed`, ({ open, path }) => {
    for (const suffix of ["", "-wal"]) {
      const file = new URL(name + suffix, HERE);
      if (existsSync(file)) copyFileSync(file, path() + suffix);
    }
    assertWhole(open({ readOnly: true, specs: [Everything] }));
    assertFails("spec", () => open({ specs: [Earlier] }), /newer version/);
    const volume = open({ specs: [Everything] });
    const { map } = volume.toc.get("everything");
    for (const [key, value] of [...VALUES.map].reverse()) {
      assert.equal(map.get(key), value);
      assert.ok(map.delete(key) && !map.has(key));
    }
    for (const [key, value] of VALUES.map) map.set(key, value);
    volume.compact();
    assertWhole(volume);
    free(volume.toc.get("everything"));
    assert.deepEqual([volume.stats().blocks, idOf(volume.alloc(1))], [2, 6]);
  });
}

volumeTest("the current format has a stored volume", ({ open }) => {
  const volume = open();
  fill(volume);
  assertWhole(volume);
  assert.ok(stored.includes(`format-${volume.stats().formatVersion}.soil`));
});
