// The entry point of `soil`.

import process from "node:process";
import { report } from "./errors.ts";
import { runProgram } from "./program.ts";

try {
  await runProgram(process.argv.slice(2));
} catch (error) {
  // Not exitCode: a user's script may have left a timer that would go on changing its volume.
  process.exit(report(error));
}
