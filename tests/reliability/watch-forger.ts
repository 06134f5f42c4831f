// Watches the forger from outside, where a hang or a crash can be seen.

import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { commandFor, start } from "../support/script.ts";
import { inFolder } from "../support/folder.ts";

const PATIENCE = 20_000;

/** Tries `count` forged files for each of `seeds` seeds from `first` on. */
export function watchForger(first: number, seeds: number, count: number): Promise<void> {
  return inFolder(async (folder) => {
    const progress = join(folder, "progress"),
      place = () => fs.readFileSync(progress, "utf8").trim();
    fs.writeFileSync(progress, "");
    const script = new URL("forger.ts", import.meta.url);
    const forger = start(...commandFor(script, progress, first, seeds, count));
    let last: string;
    const watch = setInterval(() => last === (last = place()) && forger.kill(), PATIENCE);
    const { code, output } = await forger.ended.finally(() => clearInterval(watch));
    assert.equal(code, 0, `At ${place()}: ${output || "it hung or crashed"}`);
  });
}
