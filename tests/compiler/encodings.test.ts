import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { test } from "node:test";
import { compile, refusal } from "./support.ts";

const TEXT = `// Größe
#include <soil_spec.h>
#define LENGTH \\
  8
typedef struct { /* café */
  __traits((zterm, init="a b")) char name[LENGTH];
} Entity;
#if 1 // the last line
#endif
`;

const utf16 = (text: string) => Buffer.from(text, "utf16le");
const utf32 = (text: string) =>
  Buffer.from(Uint32Array.from(text, (c) => c.codePointAt(0)!).buffer);

const SAVED = {
  "a byte-order mark": `\ufeff${TEXT}`,
  "CRLF": TEXT.replaceAll("\n", "\r\n"),
  "CR": TEXT.replaceAll("\n", "\r"),
  "tabs": TEXT.replaceAll("  ", "\t"),
  "spaces at the ends of lines": TEXT.replaceAll("\n", "  \n"),
  "no last newline": TEXT.trimEnd(),
  "Ctrl-Z at its end": `${TEXT}\x1a`,
  "Latin-1 comments": Buffer.from(TEXT, "latin1"),
  "UTF-16 and CRLF": utf16(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`),
  "big-endian UTF-16": utf16(`\ufeff${TEXT}`).swap16(),
  "UTF-16 and no mark": utf16(TEXT),
  "UTF-32": utf32(`\ufeff${TEXT}`),
};

for (const [how, saved] of Object.entries(SAVED)) {
  test(`a header saved with ${how} gives the same specs, included too`, () => {
    const expected = compile(TEXT);
    assert.equal(expected[0].size, 8);
    assert.deepEqual(compile({ "main.h": saved }), expected);
    assert.deepEqual(compile({ "main.h": '#include "saved.h"', "saved.h": saved }), expected);
  });
}

test("a legacy code page is refused where it would change a name or a value", () => {
  for (const text of ["struct S { int größe; };", TEXT.replace("a b", "é")]) {
    const error = refusal(() => compile({ "main.h": Buffer.from(text, "latin1") }));
    assert.match(error.message, /save the header as UTF-8/);
  }
});

test("a no-break space from a web page is named in the error", () => {
  assert.match(refusal(() => compile("struct S {\u00a0int a; };")).message, /U\+00A0/);
});
