// Long runs, in which memory and the log must stay within bounds. They read /proc, so need Linux.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fs from "node:fs";
import { join } from "node:path";
import { idOf, open, read, t, write } from "../../mod.ts";
import { memoryInUse } from "../storage/support.ts";
import { inFolder } from "../support/folder.ts";
import { Random } from "../support/random.ts";

const MIB = 2 ** 20;
const anonymous = () => memoryInUse("RssAnon") / MIB;

/** Writes blocks of 1 MiB with a commit every 32, changes each, and reads all of it back. */
export function writeMuch(gibibytes: number): number {
  return inFolder((folder) => {
    const path = join(folder, "test.soil"), bytes = Buffer.from(new Random(1).bytes(MIB));
    const ids: number[] = [];
    let peak = 0;
    const inCommits = (step: (volume, index: number) => void) => {
      using volume = open(path);
      for (let i = 0; i < gibibytes * 1024; i++) {
        step(volume, i);
        peak = Math.max(peak, anonymous());
        if (i % 32 === 31) volume.commit();
      }
    };
    inCommits((volume, i) => {
      const block = volume.alloc(MIB);
      bytes.writeUInt32LE(i, 0);
      write(block, bytes);
      ids.push(idOf(block));
    });
    inCommits((volume, i) => write(volume.byId(ids[i]), Uint8Array.of(i), MIB - 1));
    using volume = open(path, { readOnly: true });
    assert.deepEqual(volume.verify().problems, []);
    ids.forEach((id, i) => {
      bytes.writeUInt32LE(i, 0);
      bytes[MIB - 1] = i;
      assert.ok(bytes.equals(read(volume.byId(id))), `Block ${i} has changed`);
    });
    console.log(`anonymous memory peaked at ${peak.toFixed(0)} MiB`);
    assert.ok(peak < 512);
    return gibibytes;
  });
}

/** Its durability is relaxed only to save time: the log and its checkpoints are the same. */
export function commitOften(commits: number): number {
  return inFolder((folder) => {
    const path = join(folder, "test.soil"), Counter = t.struct("Counter", { count: t.u32() });
    using volume = open(path, { durability: "relaxed" });
    const counters = Array.from({ length: 1000 }, () => volume.create(Counter));
    const memory: number[] = [], logs: number[] = [];
    for (let i = 0; i < commits; i++) {
      counters[i % 1000].count++;
      volume.commit();
      if (i % 1000 !== 0) continue;
      memory.push(anonymous());
      logs.push(fs.statSync(`${path}-wal`).size / MIB);
    }
    assert.ok(counters.every((counter) => counter.count === commits / 1000));
    const half = memory.length / 2, log = Math.max(...logs);
    const [early, late] = [memory.slice(0, half), memory.slice(half)].map((m) => Math.max(...m));
    console.log(
      `anonymous memory peaked at ${early.toFixed(0)} MiB in the first half and ` +
        `${late.toFixed(0)} in the second, and the log at ${log.toFixed(0)}`,
    );
    assert.ok(late < early + 16 && log < 20);
    return commits;
  });
}
