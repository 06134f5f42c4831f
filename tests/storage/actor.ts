// The other process in tests that need one.

import assert from "node:assert/strict";
import fs from "node:fs";
import process from "node:process";
import { open } from "../../mod.ts";
import { nap } from "../support/script.ts";
import { addNote, memoryInUse, notesAt, run } from "./support.ts";

/** Tells the test that the volume is open, and keeps it so for a while. */
function hold(path: string, milliseconds: string): void {
  fs.writeFileSync(`${path}.held`, "");
  nap(Number(milliseconds));
}

const ROLES = {
  write(path, milliseconds) {
    using volume = open(path);
    addNote(volume, "committed");
    volume.alloc(100);
    hold(path, milliseconds);
  },
  read(path, milliseconds) {
    using _volume = open(path, { readOnly: true });
    hold(path, milliseconds);
  },
  replace(path, milliseconds) {
    using _old = open(path);
    using fresh = open(`${path}.fresh`);
    addNote(fresh, "fresh");
    fresh.close();
    hold(path, milliseconds);
    fs.renameSync(`${path}.fresh`, path);
  },
  "add at"(path, moment, note) {
    nap(Number(moment) - Date.now());
    using volume = open(path, { timeout: 60_000 });
    addNote(volume, note);
  },
  "try writing"(path) {
    assert.throws(() => open(path), { code: "locked" });
  },
  "with little address space"(path) {
    // The runtime has set much aside by now, so the limit is counted from there.
    assert.ok(run("prlimit", `--pid=${process.pid}`, `--as=${memoryInUse("VmSize") + 2 ** 30}`));
    using volume = open(path);
    addNote(volume, "small");
    volume.alloc(2 ** 23);
    assert.throws(() => volume.alloc(2 ** 30), { code: "io", message: /ulimit -v/ });
    addNote(volume, "larger");
    assert.deepEqual(notesAt(path, { readOnly: true }), ["small", "larger"]);
  },
};

const [role, ...args] = process.argv.slice(2);
ROLES[role](...args);
