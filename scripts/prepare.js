// npm's `prepare` step. After `npm ci` in a checkout it installs the toolchain. At any other time
// (`npm pack`, or an install from git or from a folder) it builds the package.

import { existsSync } from "node:fs";
import process from "node:process";

const { npm_command, npm_config_local_prefix, _PACOTE_NO_PREPARE_ } = process.env;
const isOwnCommand = npm_config_local_prefix === process.cwd();

// To install from git, npm runs this step once while it fetches our devDependencies, and again to
// pack. Only the second run counts.
const isFetchingForGit = isOwnCommand && _PACOTE_NO_PREPARE_ !== undefined;

if (isOwnCommand && npm_command === "ci") await import("./install-toolchain.js");
else if (!isFetchingForGit) await buildPackage();

async function buildPackage() {
  if (existsSync("node_modules/rollup")) return await import("./build-package.js");
  console.error(`Soil cannot be built without its tools: run "make package" in ${process.cwd()}.`);
  process.exit(1);
}
