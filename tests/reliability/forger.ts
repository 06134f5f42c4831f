// Runs forgeries in a process of its own, and keeps in a file which one it is at.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fs from "node:fs";
import process from "node:process";
import { forgeFiles } from "./forgery.ts";

const [progress, first, seeds, count] = process.argv.slice(2), fd = fs.openSync(progress, "w");
for (let seed = Number(first); seed < Number(first) + Number(seeds); seed++) {
  forgeFiles(seed, Number(count), (what) => {
    assert.ok(process.memoryUsage.rss() < 2 ** 30, "It has taken more than 1 GiB");
    fs.writeSync(fd, Buffer.from(what.padEnd(80)), 0, 80, 0);
  });
}
