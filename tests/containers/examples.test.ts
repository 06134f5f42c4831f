import assert from "node:assert/strict";
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { volumeTest } from "../support/fixture.ts";
import { ROOT, runFile } from "../support/script.ts";

function run(example, ...args) {
  const { status, stdout, stderr } = runFile(join(ROOT, "examples", example), args, ROOT);
  assert.equal(status, 0, stderr);
  return stdout;
}

volumeTest("the prime finder goes on from where it stopped", ({ path }) => {
  assert.equal(
    run("primes.ts", "1000", path()),
    "starting with 0 primes\nprime number 1000 is 7919\n",
  );
  assert.match(run("primes.ts", "9000", path()), /with 1000 primes\nprime number 10000 is 104729/);
});

volumeTest("the word index reads a folder once, and then only what has changed", ({ path }) => {
  cpSync(join(ROOT, "LICENSE"), path("texts/deep/license.txt"), { recursive: true });
  writeFileSync(path("texts/note.txt"), "Café software, café softness");
  const ask = (...words) => run("word-index.ts", path(), path("texts"), ...words);
  const first = ask("CAFÉ", "merchant*");
  assert.match(
    first,
    /^read 2 of 2 files.*\ncafé\n +2 ".*note.txt"\nmerchantability\n +1 ".*license/,
  );
  assert.equal(ask("CAFÉ", "merchant*"), first.replace("read 2", "read 0"));
  rmSync(path("texts/deep"), { recursive: true });
  writeFileSync(path("texts/note.txt"), "softly");
  assert.match(
    ask("soft*", "café"),
    /^read 1 of 1 files; 1 words\nsoftly\n.*\n"café" is in no file\n$/,
  );
});
