import { spawnSync } from "node:child_process";
import fs from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { open, t } from "../../mod.ts";
import { commandFor, start } from "../support/script.ts";
import { inFolder, readImage } from "../support/folder.ts";

export const Note = t.struct("Note", { text: t.string() });

export function addNote(volume, text: string): void {
  volume.create(Note, { text });
  volume.commit();
}

export function notesIn(volume): string[] {
  return volume.specs.has("Note") ? [...volume.blocks(Note)].map((note) => note.text) : [];
}

/** Opens a volume, which must verify, and returns its notes. */
export function notesAt(path: string, options = {}): string[] {
  using volume = open(path, { create: false, ...options });
  const { ok, problems } = volume.verify();
  if (!ok) throw new Error(problems[0].message);
  return notesIn(volume);
}

/** The files of a volume whose writer was stopped after it had committed these notes. */
export function crashedWith(...notes: string[]) {
  return inFolder((folder) => {
    using volume = open(`${folder}/test.soil`);
    for (const note of notes) addNote(volume, note);
    return readImage(folder);
  });
}

/** Runs one of the roles of actor.ts in another process. */
export function act(role: string, ...args: unknown[]) {
  return start(...commandFor(new URL("actor.ts", import.meta.url), role, ...args));
}

export const isLinux = process.platform === "linux";

export function run(command: string, ...args: string[]): boolean {
  return spawnSync(command, args).status === 0;
}

/** A test that is skipped, with its reason, where it cannot run. */
export function testIf(possible: boolean, reason: string, name: string, body): void {
  test(name, { skip: !possible && reason }, body);
}

/** A test in a file system of its own, which lives in memory. */
export function mountTest(type: string, name: string, body: (folder: string) => unknown): void {
  const mount = (folder) => run("mount", "-t", type, "-o", "size=4m", "soil-test", folder);
  const possible = isLinux && inFolder((folder) => mount(folder) && run("umount", folder));
  testIf(possible, `it cannot mount a ${type}`, name, () =>
    inFolder(async (folder) => {
      if (!mount(folder)) throw new Error(`Cannot mount ${folder}`);
      try {
        await body(folder);
      } finally {
        run("umount", "--lazy", folder);
      }
    }));
}

/** A line of /proc/self/status, in bytes. */
export function memoryInUse(name: string): number {
  const status = fs.readFileSync("/proc/self/status", "utf8");
  return 1024 * Number(status.match(new RegExp(`^${name}:\\s*(\\d+)`, "m"))![1]);
}
