// SOIL_FUZZ=100 runs a hundred times the rounds.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { compileWith } from "../../lib/compiler/compile.ts";
import { decodeSpecs, encodeSpecs } from "../../lib/schema/mod.ts";
import { SoilError } from "../../mod.ts";
import { randomHeader, seeded } from "./random-header.ts";
import { FUZZ, inFolder, sample } from "./support.ts";

const ROUNDS = 100;
const SAMPLES = ["declarations.h", "game.h", "macros.h"]
  .map((name) => readFileSync(sample(name), "utf8")).concat(randomHeader(1, 3));
const pieces = (text: string) => text.match(/\w+\s*|\S\s*/g)!;
const VOCABULARY = [
  ...new Set(SAMPLES.flatMap(pieces)),
  ...[
    "\n#",
    "\\\n",
    "\0",
    "\ufeff",
    "😀",
    "1e999",
    "0xffffffffffffffff",
    "-1",
    "void ",
    "__proto__",
  ],
];

/** A sample with a few tokens dropped, added, copied or swapped for others, or bytes changed. */
function mutant(seed: number): Uint8Array {
  const below = seeded(seed);
  const tokens = pieces(SAMPLES[below(SAMPLES.length)]);
  for (let edits = 1 + below(3); edits > 0; edits--) {
    const [at, from] = [below(tokens.length), below(tokens.length)];
    const added = [[], [VOCABULARY[below(VOCABULARY.length)]], tokens.slice(from, from + below(9))];
    tokens.splice(at, below(3), ...added[below(3)]);
  }
  const bytes = Buffer.from(tokens.join(""));
  if (below(10) === 0) bytes[below(bytes.length)] = below(256);
  return below(10) === 0 ? bytes.subarray(0, below(bytes.length)) : bytes;
}

/** Whether the header compiles. If it does not, the error must say where. */
function compiles(path: string, seed: number): boolean {
  try {
    const specs = compileWith([], path, { onWarning() {} });
    assert.deepEqual(decodeSpecs(JSON.parse(JSON.stringify(encodeSpecs(specs)))), specs);
    return true;
  } catch (error) {
    const isPlaced = error instanceof SoilError && /^.+:\d+:\d+: .+\n.*\n *\^$/.test(error.message);
    if (isPlaced) return false;
    throw new Error(`seed ${seed}: ${error}`, { cause: error });
  }
}

for (let first = 0; first < 3 * FUZZ * ROUNDS; first += ROUNDS) {
  test(`a damaged header gives sound specs or an error with its place (seeds from ${first})`, () => {
    inFolder({}, (folder) => {
      const path = join(folder, "mutant.h");
      const results = Array.from({ length: ROUNDS }, (_, i) => {
        writeFileSync(path, mutant(first + i));
        return compiles(path, first + i);
      });
      assert.ok(results.includes(false));
    });
  });
}
