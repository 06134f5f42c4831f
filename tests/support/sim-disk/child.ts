// Runs a script in another process of this runtime.

import { spawn } from "node:child_process";
import process from "node:process";
import { fileURLToPath } from "node:url";

/** What Bun prints at every start under Wine. */
const NOISE = /^Internal error: directory mismatch.*\n/gm;

export function commandFor(script: URL, ...args: unknown[]): [string, string[]] {
  const flags = process.versions.bun ? [] : ["run", "--allow-all", "--no-check", "--quiet"];
  return [process.execPath, [...flags, fileURLToPath(script), ...args.map(String)]];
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
  return { kill: () => child.kill("SIGKILL"), ended };
}

/** Waits without letting anything else run. */
export function nap(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
