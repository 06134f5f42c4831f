// Compares Soil's layouts with gcc's for real headers: `make conformance`, which takes elf.h and
// linux/*.h, or `bun tests/compiler/conformance.ts [-IDIR] [-DNAME] HEADER...` for any others.

import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { SoilError } from "../../lib/base/errors.ts";
import { compileHeader } from "../../lib/compiler/mod.ts";
import { sameSpec } from "../../lib/schema/mod.ts";
import { gccAccepts, HAS_GCC, mismatches } from "./gcc.ts";

const LEAST_ACCEPTED = 0.99;
const LONGEST_MS = 1000;

if (!HAS_GCC) throw new Error("this needs gcc for x86-64 Linux");

const args = process.argv.slice(2);
const flags = args.filter((arg) => arg.startsWith("-"));
const valuesOf = (flag: string) => flags.filter((f) => f.startsWith(flag)).map((f) => f.slice(2));
const options = { include: valuesOf("-I"), define: valuesOf("-D"), all: true };
const named = args.filter((arg) => !arg.startsWith("-")).map((path) => resolve(path));
const headers = (named.length > 0 ? named : systemHeaders()).filter((h) => gccAccepts(h, flags));

const folder = mkdtempSync(join(tmpdir(), "soil-conformance-"));
const total = { accepted: 0, specs: 0, mismatches: 0, slowest: 0, slowestPath: "" };
try {
  headers.forEach(check);
} finally {
  rmSync(folder, { recursive: true });
}

console.log(`${total.accepted} of ${headers.length} headers accepted`);
console.log(`${total.specs} specs compared, ${total.mismatches} mismatches`);
console.log(`slowest: ${total.slowestPath}, ${Math.round(total.slowest)} ms`);
const enough = total.accepted / headers.length >= LEAST_ACCEPTED;
process.exitCode = enough && total.mismatches === 0 && total.slowest < LONGEST_MS ? 0 : 1;

function systemHeaders(): string[] {
  const linux = readdirSync("/usr/include/linux").filter((name) => name.endsWith(".h")).sort();
  return ["/usr/include/elf.h", ...linux.map((name) => `/usr/include/linux/${name}`)];
}

function check(path: string): void {
  try {
    const start = performance.now();
    const specs = compileHeader(path, options);
    const elapsed = performance.now() - start;
    if (elapsed > total.slowest) Object.assign(total, { slowest: elapsed, slowestPath: path });
    const found = mismatches(path, specs, folder, flags);
    for (const own of compileHeader(path, { ...options, all: false })) {
      if (!specs.some((spec) => sameSpec(spec, own))) found.push(`${own.name} depends on --all`);
    }
    for (const each of found) console.log(`mismatch in ${path}: ${each}`);
    total.accepted++;
    total.specs += specs.length;
    total.mismatches += found.length;
  } catch (error) {
    const refused = error instanceof SoilError;
    if (!refused) total.mismatches++;
    console.log(`${refused ? "refused" : "failed on"} ${path}: ${(error as Error).message}`);
  }
}
