// Runs a program in a new process, on the runtime that is running the tests.

import { spawn, spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const MOD = new URL("../../mod.ts", import.meta.url).href;
export const RUNTIME = process.versions.deno ? "deno" : process.versions.bun ? "bun" : "node";
/** Under an emulator, the runtime starts only through a wrapper. */
export const PROGRAM = process.env.SOIL_TEST_RUNTIME ?? process.execPath;
const FLAGS = {
  deno: ["run", "--allow-all", "--no-check", "--quiet", "--config", join(ROOT, "deno.json")],
  bun: [],
  node: ["--import", new URL("node-hooks.ts", import.meta.url).href],
}[RUNTIME];
/** What Bun prints at every start under Wine. */
const NOISE = /^Internal error: directory mismatch.*\n/gm;

export function runFile(file: string, args: string[], cwd: string) {
  const env = { ...process.env, NO_COLOR: "1" };
  const result = spawnSync(PROGRAM, [...FLAGS, file, ...args], { cwd, env, encoding: "utf8" });
  return { ...result, stderr: result.stderr?.replace(NOISE, "") };
}

/** Source whose imports of "soil" work wherever it is saved. */
export function withSoil(source: string) {
  return source.replaceAll('from "soil"', `from ${JSON.stringify(MOD)}`);
}

export function runSource(source: string, folder: string) {
  const file = join(folder, "script.ts");
  writeFileSync(file, withSoil(source));
  return runFile(file, [], folder);
}

export function commandFor(script: URL, ...args: unknown[]): [string, string[]] {
  return [PROGRAM, [...FLAGS, fileURLToPath(script), ...args.map(String)]];
}

/** `ended` gives its exit code (null after a signal) and all that it printed. */
export function start(command: string, args: string[]) {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => output += text);
  const ended = new Promise<{ code: number | null; output: string }>((resolve, reject) => {
    child.on("close", (code) => resolve({ code, output: output.replace(NOISE, "") }));
    child.on("error", reject);
  });
  return { kill: (signal: NodeJS.Signals = "SIGKILL") => child.kill(signal), ended };
}

/** Waits without letting anything else run. */
export function nap(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
