import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { compileHeader } from "../../mod.ts";
import { mismatches } from "./gcc.ts";
import { randomHeader } from "./random-header.ts";
import { compile, FUZZ, inFolder, names, sample, specOf, warnings, WITH_GCC } from "./support.ts";

function assertAsGcc(path: string, least: number, note = path) {
  const specs = compileHeader(path, { all: true });
  assert.ok(specs.length >= least);
  assert.deepEqual(inFolder({}, (folder) => mismatches(path, specs, folder)), [], note);
}

for (let seed = 1; seed <= 2 * FUZZ; seed++) {
  test(`random structs are laid out as gcc lays them out (seed ${seed})`, WITH_GCC, () => {
    inFolder({ "random.h": randomHeader(seed, 80) }, (folder) => {
      assertAsGcc(join(folder, "random.h"), 80, `seed ${seed}`);
    });
  });
}

test("every kind of declaration is laid out as gcc lays it out", WITH_GCC, () => {
  assertAsGcc(sample("declarations.h"), 20);
});

test("gcc compiles a header that uses soil_spec.h, to the same layout", WITH_GCC, () => {
  assertAsGcc(sample("game.h"), 2);
});

const ELF = "/usr/include/elf.h";
test(
  "elf.h is laid out as gcc lays it out",
  existsSync(ELF) ? WITH_GCC : { skip: "no elf.h" },
  () => {
    assertAsGcc(ELF, 30);
  },
);

test("the comparison with gcc notices a wrong offset, bit or struct", WITH_GCC, () => {
  inFolder(
    { "real.h": "struct S { char a; short b; int c : 3, d : 4; }; struct T {};" },
    (folder) => {
      const wrong = compile("struct S { short b; char a; int d : 4, c : 3; };");
      const found = mismatches(join(folder, "real.h"), wrong, folder).join("\n");
      for (const part of ["T is missing", "(struct S, b)", "(struct S, d, 1)"]) {
        assert.ok(found.includes(part), part);
      }
    },
  );
});

test("the typedef is a spec's name, and the tag and later typedefs are aliases", () => {
  const specs = compile(`typedef struct Tag Name; struct Tag { int a; }; typedef Name Other;
    union OnlyTag { int a; }; typedef struct { int a; } Clash; struct Clash { char b; };`);
  assert.deepEqual(specs.map(({ name, aliases }) => [name, ...aliases]), [
    ["Name", "Tag", "Other"],
    ["OnlyTag"],
    ["Clash"],
    ["struct Clash"],
  ]);
});

test("functions, variables, assertions and enums make no specs", () => {
  const found = names(compileHeader(sample("declarations.h")));
  assert.equal(found.at(-1), "last");
  assert.deepEqual(found.filter((name) => /^(local|unseen|plain|small|body)$/.test(name)), []);
});

test("an enum gives its names to the fields that use it", () => {
  const [{ type, spec }] = specOf("typedef enum { A, B = 7, C } E; struct S { E e; };").fields;
  assert.deepEqual([type, spec.members], ["E", [["A", 0], ["B", 7], ["C", 8]]]);
});

test("an enum with a stated type has that type's size", () => {
  assert.equal(specOf("enum E : uint8_t { A }; struct S { enum E a, b; };").size, 2);
});

test("the members of an anonymous struct or union are their parent's", () => {
  const { fields } = specOf("struct S { int a; union { int b; struct { char c, d; }; }; };");
  assert.deepEqual(fields.map(({ name, offset }) => name + offset), ["a0", "b4", "c4", "d5"]);
});

test("plain char makes text, and pointers and the widest numbers are opaque", () => {
  const { fields } = specOf(`struct S { char a[4], b[2][4], c; unsigned char d[4]; bool e;
    void *f; long double g; __int128 h; };`);
  assert.deepEqual(fields.map(({ type, spec }) => `${spec.kind} ${type}`), [
    "chars char[4]",
    "array char[2][4]",
    "i8 i8",
    "array u8[4]",
    "bool bool",
    "opaque void*",
    "opaque long double",
    "opaque __int128",
  ]);
});

test("a pointer gets a warning that names soil_ref_t", () => {
  const said = warnings("struct S {\n  int a;\n  struct S *next;\n};");
  assert.equal(said.length, 1);
  assert.match(said[0], /^main\.h:3:13: warning: S\.next is a pointer.*soil_ref_t/);
});
