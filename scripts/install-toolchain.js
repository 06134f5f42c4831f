// Installs toolchain/package.json, and links what it names into the checkout's node_modules.
// No install script runs, so npm's policy on them makes no difference.

import { execSync, spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { dirname, join } from "node:path";
import process from "node:process";

const TOOLCHAIN = "scripts/toolchain";
const INSTALLED = join(TOOLCHAIN, "node_modules");
const SUFFIX = process.platform === "win32" ? ".exe" : "";

/** Each runtime comes as one package per system: their scope, and the program's path in each. */
const RUNTIMES = { deno: ["@deno", "deno"], bun: ["@oven", "bin/bun"] };

function vacate(path) {
  fs.rmSync(path, { recursive: true, force: true });
  fs.mkdirSync(dirname(path), { recursive: true });
  return path;
}

function linkLibrary(name) {
  const target = fs.realpathSync(join(INSTALLED, name));
  fs.symlinkSync(target, vacate(join("node_modules", name)), "junction");
}

/** An older npm installs the builds for both glibc and musl, so the one that starts is taken. */
function linkRuntime(name) {
  const [scope, program] = RUNTIMES[name], builds = join(INSTALLED, scope);
  const found = (fs.existsSync(builds) ? fs.readdirSync(builds) : [])
    .map((build) => join(builds, build, program + SUFFIX))
    .find((path) => spawnSync(path, ["--version"]).status === 0);
  if (found) fs.linkSync(found, vacate(join("node_modules", ".bin", name + SUFFIX)));
  else console.warn(`npm has no ${name} for this system; the make targets that use it will fail.`);
}

execSync("npm ci --prefix . --ignore-scripts --include=optional --loglevel=error", {
  cwd: TOOLCHAIN,
  stdio: "inherit",
});
const { dependencies } = JSON.parse(fs.readFileSync(join(TOOLCHAIN, "package.json"), "utf8"));
for (const name of Object.keys(dependencies)) (name in RUNTIMES ? linkRuntime : linkLibrary)(name);
fs.writeFileSync("node_modules/.toolchain", "");
