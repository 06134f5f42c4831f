import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { median, type Run } from "../harness.ts";

const BINARY = fileURLToPath(new URL("../../dist/soil", import.meta.url));

export function timeCommand(run: Run, args: string[]): void {
  const times = Array.from({ length: 101 }, () => {
    const start = performance.now();
    execFileSync(BINARY, args);
    return (performance.now() - start) * 1e6;
  });
  run.record("one run", median(times));
}

export default (run: Run) => timeCommand(run, ["--version"]);
