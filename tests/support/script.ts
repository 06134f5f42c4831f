// Runs a program in a new process, on the runtime that is running the tests.

import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const MOD = new URL("../../mod.ts", import.meta.url).href;
const FLAGS = process.versions.deno
  ? ["run", "--allow-all", "--no-check", "--config", join(ROOT, "deno.json")]
  : [];

export function runFile(file: string, args: string[], cwd: string) {
  const env = { ...process.env, NO_COLOR: "1" };
  return spawnSync(process.execPath, [...FLAGS, file, ...args], { cwd, env, encoding: "utf8" });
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
