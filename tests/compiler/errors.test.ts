import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { compileHeader } from "../../mod.ts";
import { compile, type Files, inFolder, refusal, warnings } from "./support.ts";

const messageOf = (files: string | Files) =>
  refusal(() => compile(files)).message.replace(/^.*?[\\/](?=\w+\.h:)/, "");

test("an error gives the file, line and column, and the line with a caret", () => {
  assert.equal(
    messageOf({ "main.h": '#include "inner.h"', "inner.h": "struct S {\n\tint a\n\tint b;\n};" }),
    "inner.h:3:2: expected ';', but found 'int'\n int b;\n ^",
  );
});

test("lines are counted as they were written, through continuations and comments", () => {
  assert.match(
    messageOf("#define A \\\r\n 1\r\n/*\r\n*/ struct S { flot a; };"),
    /^main\.h:4:15: /,
  );
});

test("a column counts characters", () => {
  assert.match(messageOf("// 😀\n/*😀é*/ flot a;"), /^main\.h:2:8: /);
});

test("an error inside a macro points at where the macro is used", () => {
  assert.match(
    messageOf("#define FIELD(n) flot n;\nstruct S { FIELD(a) };"),
    /^main\.h:2:12: flot/,
  );
});

test("an error shows no control character, and only a part of a long line", () => {
  const message = messageOf(`/*${"x".repeat(9000)}\x1b[2J\u202e*/ struct S { flot a; };`);
  assert.ok(message.length < 400 && !message.includes("\x1b") && !message.includes("\u202e"));
  const [, line, caret] = message.split("\n");
  assert.ok(line.slice(caret.indexOf("^")).startsWith("flot"));
});

/** `@` marks where the caret must stand. */
const REFUSED: [text: string, message: RegExp][] = [
  ["struct S { @uint8_t a; };", /add #include <stdint.h>/],
  ["struct S { @soil_ref_t a; };", /add #include <soil_spec.h>/],
  ["struct T {}; struct S { @T a; };", /write 'struct T'/],
  ["struct S { struct T @a; };", /size of struct T is not known/],
  ["struct S { struct S @a; };", /size of struct S is not known/],
  ["struct S { int a; } @struct T { int a; };", /is a ';' missing/],
  ["struct S { int a; }; struct @S { int a; };", /already defined, at .*main\.h:1/],
  ["struct @S { int a; char a; };", /two fields named "a"/],
  ["typedef int T; typedef long @T;", /already a typedef, of int/],
  ["struct S { char a[@N]; };", /N is not a declared value/],
  ["const int n = 1; struct S { char a[@n]; };", /use an enum or #define/],
  ["struct S { char a[@-1]; };", /cannot be negative/],
  ["struct S { char a[1 @/ 0]; };", /divides by zero/],
  ["struct S { int @a[]; int b; };", /last member/],
  ["struct S { int @a : 33; };", /does not have 33 bits/],
  ["struct S { float @a : 3; };", /cannot be a bit-field/],
  ["struct S { @short long a; };", /is not a type/],
  ["struct S { _Alignas(@3) int a; };", /not a power of two/],
  ["struct S { int a __attribute__((@mode(ZZ))); };", /does not know the mode ZZ/],
  ["struct __attribute__((@ms_struct)) S { int a; };", /changes a layout/],
  ['struct S { int a; } __attribute__((@scalar_storage_order("big-endian")));', /changes a layout/],
  ["int p[] = { [5] = 1 }; struct S { char a[@sizeof p]; };", /size of int\[\] is not known/],
  ["struct S { @__declspec(align(8)) int a; };", /__declspec is not a declared type/],
  ["typedef int T[2] __attribute__((aligned(8), @vector_size(16)));", /typedef of its own/],
  ["#pragma pack(@3)", /1, 2, 4, 8 or 16/],
  ["#pragma @ms_struct on", /layout other than gcc's/],
  ['@extern "C" { }', /C, not C\+\+/],
  ["@class A {};", /C, not C\+\+/],
  ["#@if 1", /has no #endif/],
  ["#@endif", /has no #if/],
  ["#@inclde <a.h>", /no directive #inclde/],
  ["#if @MISSING(1)\n#endif", /no macro of this name takes arguments/],
  ["int a; @/* open", /never closed/],
  ["int f(void) @{", /never closed/],
];

for (const [marked, message] of REFUSED) {
  test(`${marked.replace("@", "").split("\n")[0]} is refused, with the place and the cause`, () => {
    const found = messageOf(marked.replace("@", ""));
    assert.ok(found.startsWith(`main.h:1:${marked.indexOf("@") + 1}: `), found);
    assert.match(found, message);
  });
}

test("a missing header is not-found, and a missing include names -I", () => {
  inFolder({}, (folder) => {
    assert.equal(refusal(() => compileHeader(join(folder, "none.h"))).code, "not-found");
    assert.match(refusal(() => compileHeader(folder)).message, /not a regular file/);
  });
  const error = refusal(() => compile('#include "none.h"'));
  assert.equal(error.code, "not-found");
  assert.match(error.message, /main\.h:1:10: cannot find none\.h.*-I/);
});

test("a binary file is refused as no header", () => {
  assert.match(messageOf({ "main.h": Uint8Array.of(69, 76, 70, 2, 1, 0, 0, 0) }), /not a C header/);
});

test("what gcc ignores with a warning gets a warning", () => {
  assert.match(warnings("struct S { int a; } __attribute__((pakced));")[0], /pakced is not known/);
  assert.match(warnings("typedef struct { int a; } T; struct S { T; };")[0], /no member/);
  assert.match(warnings("#pragma pack(pop)")[0], /no matching push/);
});

test("a macro that was never defined cannot quietly leave a struct unpacked", () => {
  assert.match(warnings("struct S { char c; int a; } PACKED;")[0], /PACKED.*macro/);
});
