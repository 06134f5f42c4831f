// Runs one trial in a process of its own. The last line that it prints is its count.

import process from "node:process";
import { TRIALS } from "./trials.ts";

const [name, firstSeed] = process.argv.slice(2);
console.log(String(await TRIALS[name](Number(firstSeed))));
