// The entry point of `soil`.

import process from "node:process";
import { report } from "./errors.ts";
import { runProgram } from "./program.ts";

// An exit, not an exit code: a user's script may have left a timer that would go on working.
runProgram(process.argv.slice(2)).catch((error) => process.exit(report(error)));
