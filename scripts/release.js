// Builds the binary for other systems into dist/release, on the builds of Bun that npm carries.
//
//   node scripts/release.js "TARGET…" ARGUMENTS_OF_BUN_BUILD…

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";

const OUT = "dist/release";
const { packages } = JSON.parse(fs.readFileSync("scripts/toolchain/package-lock.json", "utf8"));

const [targets, ...buildArguments] = process.argv.slice(2);

function run(program, args, cwd) {
  return execFileSync(program, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", 2] });
}

function digest(path, algorithm, encoding) {
  return createHash(algorithm).update(fs.readFileSync(path)).digest(encoding);
}

/** Unpacks a target's Bun, which must be the very one that the lock file pins. */
function fetchRuntime(target, suffix, folder) {
  const name = `@oven/bun-${target}`, pinned = packages[`node_modules/${name}`];
  if (pinned === undefined) throw new Error(`${target} is no target; the Makefile lists them`);
  const archive = run("npm", ["pack", "--loglevel=error", `${name}@${pinned.version}`], folder);
  const path = join(folder, archive.trim());
  if (`sha512-${digest(path, "sha512", "base64")}` !== pinned.integrity) {
    throw new Error(`${name} does not match its checksum in the lock file`);
  }
  run("tar", ["-xzf", path], folder);
  return join(folder, "package", "bin", `bun${suffix}`);
}

/** Builds one binary, and returns its line of SHA256SUMS. */
function build(target) {
  const suffix = target.startsWith("windows") ? ".exe" : "", name = `soil-${target}${suffix}`;
  const folder = fs.mkdtempSync(join(tmpdir(), "soil-release-"));
  try {
    run("bun", [
      "build",
      ...buildArguments,
      `--target=bun-${target}`,
      `--compile-executable-path=${fetchRuntime(target, suffix, folder)}`,
      `--outfile=${join(OUT, name)}`,
    ]);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
  console.log(join(OUT, name));
  return `${digest(join(OUT, name), "sha256", "hex")}  ${name}\n`;
}

fs.rmSync(OUT, { recursive: true, force: true });
fs.writeFileSync(join(OUT, "SHA256SUMS"), targets.trim().split(/\s+/).map(build).join(""));
