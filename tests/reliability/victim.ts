// A writer that works until it is killed. It notes each commit in a journal, before and after.

import fs from "node:fs";
import process from "node:process";
import { Random } from "../support/random.ts";
import { transact } from "./workload.ts";
import { WORKLOADS } from "./workloads.ts";

const [name, path, journalPath, seed] = process.argv.slice(2);
const workload = WORKLOADS.find((workload) => workload.name === name)!;
const random = new Random(Number(seed)), journal = fs.openSync(journalPath, "a");
const ledger = {
  commit(state, _durable, step) {
    fs.writeSync(journal, `begun\t${state}\n`);
    step();
    fs.writeSync(journal, `done\t${state}\n`);
  },
};

fs.writeSync(journal, "ready\n");
// The deadline ends a writer whose test has died.
for (const deadline = Date.now() + 60_000; Date.now() < deadline;) {
  const session = workload.open(path, { durability: random.pick(["full", "relaxed"]) });
  session.adopt();
  for (let count = random.below(8); count > 0; count--) transact(session, random, ledger);
  session.close();
}
