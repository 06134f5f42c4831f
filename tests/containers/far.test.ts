// The barriers take another path from the first GiB on, and the mapping has a window for each.

import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import { join } from "node:path";
import { open, t } from "../../mod.ts";
import { testIf } from "../storage/support.ts";
import { inFolder } from "../support/folder.ts";
import { Random } from "../support/random.ts";

const GIB = 2 ** 30, MARGIN = 2 ** 18;
const Tables = t.struct("Tables", {
  hashed: t.map(t.string(), t.string()),
  sorted: t.sortedMap(t.string(), t.string()),
});

function change(tables, model, random) {
  for (let i = 0; i < 4000; i++) {
    const key = `customers/${random.below(9000)}/orders/recent`,
      value = `${random.u32()}`.repeat(3);
    const removing = random.chance(0.2);
    for (const map of [tables.hashed, tables.sorted, model]) {
      if (removing) map.delete(key);
      else map.set(key, value);
    }
  }
}

function assertHolds({ hashed, sorted }, model) {
  assert.deepEqual([...hashed], [...model]);
  assert.deepEqual([...sorted], [...model].sort(([a], [b]) => a < b ? -1 : 1));
  for (const [key, value] of model) {
    assert.ok(hashed.get(key) === value && sorted.get(key) === value);
  }
}

function topOf(volume) {
  const { usedBytes, freeBytes } = volume.stats();
  return usedBytes + freeBytes;
}

// Linux never writes the padding, which is quick.
const disk = fs.statfsSync(os.tmpdir()), hasRoom = disk.bavail * disk.bsize > 8 * GIB;
testIf(
  hasRoom,
  "it needs 8 GiB of disk",
  "maps work across each GiB of a heap",
  () =>
    inFolder((folder) => {
      const path = join(folder, "test.soil"), random = new Random(1), model = new Map();
      for (const edge of [GIB, 2 * GIB]) {
        using volume = open(path);
        if (!volume.toc.has("tables")) volume.toc.set("tables", volume.create(Tables));
        const tables = volume.toc.get("tables", Tables);
        assertHolds(tables, model);
        volume.alloc(edge - MARGIN - topOf(volume));
        assert.ok(topOf(volume) < edge);
        for (let round = 0; round < 3; round++) {
          change(tables, model, random);
          volume.commit();
          change(tables, new Map(), random);
          volume.rollback();
          assertHolds(tables, model);
        }
        assert.ok(topOf(volume) > edge + MARGIN);
      }
      using reader = open(path, { readOnly: true });
      assertHolds(reader.toc.get("tables", Tables), model);
    }),
);
