// Runs one contender of one suite, and prints its samples.

import process from "node:process";
import { Run } from "./harness.ts";

const [suite, contender, size, folder] = process.argv.slice(2);
const run = new Run(Number(size), folder);
await (await import(`./${suite}/${contender}.ts`)).default(run);
console.log(JSON.stringify(run.samples));
