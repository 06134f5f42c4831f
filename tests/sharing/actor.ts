// The other process in tests that need one.

import fs from "node:fs";
import process from "node:process";
import { open } from "../../mod.ts";
import { nap } from "../support/script.ts";
import { Counter, counterOf, increment, SHARED } from "./support.ts";

const PATIENT = { ...SHARED, timeout: 60_000 };

const ROLES = {
  increment(path, count) {
    using volume = open(path, PATIENT);
    for (let i = 0; i < count; i++) increment(volume);
  },
  async "increment async"(path, count) {
    using volume = open(path, PATIENT);
    await Promise.all(Array.from({ length: 5 }, async () => {
      for (let i = 0; i < count / 5; i++) {
        await volume.transactionAsync(() => counterOf(volume).n++);
      }
    }));
  },
  /** Takes turn after turn with no gap, and signs each. */
  hog(path, name) {
    using volume = open(path, PATIENT);
    for (const end = Date.now() + 60_000; Date.now() < end && !fs.existsSync(`${path}.stop`);) {
      volume.transaction(() => {
        counterOf(volume).notes.push(name);
        nap(20);
      });
    }
  },
  /** As `hog`, with turns so short that they make a burst. It counts them under its name. */
  burst(path, name) {
    using volume = open(path, { ...PATIENT, durability: "relaxed" });
    while (!fs.existsSync(`${path}.stop`)) {
      for (let i = 0; i < 500; i++) volume.transaction(() => volume.toc.ensure(name, Counter).n++);
    }
  },
  "stay in a transaction"(path) {
    const volume = open(path, PATIENT);
    volume.transaction(() => {
      counterOf(volume).n = 1000;
      volume.alloc(2 ** 23);
      fs.writeFileSync(`${path}.held`, "");
      nap(60_000);
    });
  },
  "exit with calls queued"(path) {
    const volume = open(path, PATIENT);
    for (let i = 0; i < 3; i++) volume.transactionAsync(() => counterOf(volume).n++);
    process.exit(0);
  },
  "listen and autosave"(path) {
    open(path, SHARED).onCommit(() => {});
    counterOf(open(`${path}.other`, { autosave: 600_000 })).n = 1;
  },
};

const [role, ...args] = process.argv.slice(2);
await ROLES[role](...args);
