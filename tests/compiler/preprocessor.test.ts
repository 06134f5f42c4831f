import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { compileWith } from "../../lib/compiler/compile.ts";
import { tokenize } from "../../lib/compiler/lexer.ts";
import { Files } from "../../lib/compiler/preprocess/files.ts";
import { preprocess } from "../../lib/compiler/preprocess/preprocessor.ts";
import { Source } from "../../lib/compiler/source.ts";
import { compileHeader } from "../../mod.ts";
import { gccPreprocess } from "./gcc.ts";
import { compile, inFolder, names, refusal, sample, warnings, WITH_GCC } from "./support.ts";

test("macros and conditions give the tokens that gcc gives", WITH_GCC, () => {
  const path = sample("macros.h");
  const ours = preprocess(path, "", new Files([], []), assert.fail).tokens;
  const theirs = tokenize(new Source("gcc", gccPreprocess(path))).flat();
  assert.ok(theirs.length > 100);
  assert.deepEqual(ours.map(({ text }) => text), theirs.map(({ text }) => text));
});

test("macros can be defined from outside, as a list or as an object", () => {
  const text = "#if ON\nstruct S { char a[N]; };\n#endif";
  assert.equal(compile(text, { define: ["ON", "N=2 * 3"] })[0].size, 6);
  assert.equal(compile(text, { define: ["ON", "TWICE(x)=2*x", "N=TWICE(4)"] })[0].size, 8);
  assert.equal(compile(text, { define: { ON: true, N: 5 } })[0].size, 5);
  assert.deepEqual(compile(text, { define: { ON: false } }), []);
  assert.equal(refusal(() => compile(text, { define: ["A=1\n#error"] })).code, "spec");
});

test("quotes look beside the including file first, and brackets only in the folders given", () => {
  const files = {
    "main.h": '#include "n.h"\n#include <n.h>\nstruct S { char a[BESIDE + FIRST]; };',
    "n.h": "#define BESIDE 1",
    "first/n.h": "#define FIRST 10",
    "second/n.h": "#error the second folder",
  };
  assert.equal(compile(files, { include: ["first", "second"] })[0].size, 11);
});

test("#include_next goes on from the folder of the file that says it", () => {
  const files = {
    "main.h": "#include <n.h>\nstruct S { char a[FIRST + SECOND]; };",
    "first/n.h": "#define FIRST 1\n#include_next <n.h>",
    "second/n.h": "#if !__has_include_next(<n.h>)\n#define SECOND 2\n#endif",
  };
  assert.equal(compile(files, { include: ["first", "second"] })[0].size, 3);
});

test("#pragma once and guards let headers include each other, by any path", () => {
  const specs = compile({
    "main.h": '#pragma once\n#include "sub/a.h"\n#include "./sub/a.h"\nstruct Main { int a; };',
    "sub/a.h": '#ifndef A\n#define A\n#include "../main.h"\nstruct Sub { int a; };\n#endif',
  });
  assert.deepEqual(names(specs), ["Sub", "Main"]);
});

const LINKS = { skip: process.platform === "win32" && "links need special rights on Windows" };
test("'..' leads out of the folder that a link points to", LINKS, () => {
  const files = { "real/sub/a.h": '#include "../b.h"', "real/b.h": "struct B { int a; };" };
  inFolder(files, (folder) => {
    symlinkSync(join(folder, "real/sub"), join(folder, "link"));
    assert.deepEqual(names(compileHeader(join(folder, "link/a.h"))), ["B"]);
  });
});

test("specs come from a header, its quoted includes and what they embed, or from all", () => {
  const files = {
    "main.h": '#include "own.h"\n#include <lib.h>\nstruct Main { struct Used used; };',
    "own.h": "struct Own { int a; };",
    "lib/lib.h": '#include "more.h"\nstruct Used { int a; }; struct Unused { int a; };',
    "lib/more.h": "struct More { int a; };",
  };
  assert.deepEqual(names(compile(files, { include: ["lib"] })), ["Own", "Used", "Main"]);
  assert.deepEqual(
    names(compile(files, { include: ["lib"], all: true })),
    ["Own", "More", "Used", "Unused", "Main"],
  );
});

test("several headers share what they have in common, and must agree on it", () => {
  const files = {
    "common.h": "struct Common { int a; };",
    "a é.h": '#include "common.h"\nstruct A { int a; };',
    "b.h": '#include "common.h"\nstruct B { int a; };',
    "other.h": "struct Common { char a; };",
  };
  inFolder(files, (folder) => {
    const [a, b, other] = ["a é.h", "b.h", "other.h"].map((name) => join(folder, name));
    assert.deepEqual(names(compileHeader([pathToFileURL(a), b])), ["Common", "A", "B"]);
    assert.match(refusal(() => compileHeader([a, other])).message, /two different specs.*Common/);
  });
});

test("the compiler's own headers work on a system that has none", () => {
  for (const path of [sample("declarations.h"), sample("game.h")]) {
    assert.deepEqual(compileWith([], path, {}), compileHeader(path));
  }
});

test("#error stops with its text, and #warning goes on", () => {
  assert.match(
    refusal(() => compile("\n#error pick a size")).message,
    /main\.h:2:2: .*pick a size/,
  );
  assert.deepEqual(warnings("#warning old"), ["main.h:1:2: warning: old"]);
});
