// Headers written to temporary folders, for the compiler's tests.

import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { compileHeader, type CompileOptions, SoilError, type Spec } from "../../mod.ts";
import { HAS_GCC } from "./gcc.ts";

export type Files = Record<string, string | Uint8Array>;

/** The options of a test that needs gcc. */
export const WITH_GCC = { skip: HAS_GCC ? false : "this needs gcc for x86-64 Linux" };

/** What multiplies the rounds of the random tests. */
export const FUZZ = Number(process.env.SOIL_FUZZ) || 1;

/** The path of a header in headers/. */
export function sample(name: string): string {
  return fileURLToPath(new URL(`headers/${name}`, import.meta.url));
}

/** Runs `use` on a new folder that holds `files`, and then removes it. */
export function inFolder<T>(files: Files, use: (folder: string) => T): T {
  const folder = mkdtempSync(join(tmpdir(), "soil-header-"));
  try {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    return use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Compiles main.h, which is all of a text. Folders to include are named as in `files`. */
export function compile(files: string | Files, options: CompileOptions = {}): Spec[] {
  return inFolder(typeof files === "string" ? { "main.h": files } : files, (folder) => {
    const include = options.include?.map((each) => join(folder, String(each)));
    return compileHeader(join(folder, "main.h"), { ...options, include });
  });
}

/** The last spec of a header that starts by including soil_spec.h, stdint.h and stdbool.h. */
export function specOf(text: string): Spec {
  const includes = ["soil_spec", "stdint", "stdbool"].map((name) => `#include <${name}.h>\n`);
  return compile(includes.join("") + text).at(-1)!;
}

/** The SoilError that `work` throws. */
export function refusal(work: () => unknown): SoilError {
  try {
    work();
  } catch (error) {
    if (error instanceof SoilError) return error;
    throw error;
  }
  return assert.fail(`nothing was refused by ${work}`);
}

/** The warnings about a header, without the folder in their paths. */
export function warnings(files: string | Files): string[] {
  const said: string[] = [];
  compile(files, { onWarning: (line) => said.push(line.replace(/^.*[\\/](?=\w+\.h:)/, "")) });
  return said;
}

/** The names of specs. */
export function names(specs: readonly { name: string }[]): string[] {
  return specs.map(({ name }) => name);
}
