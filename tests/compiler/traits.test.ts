import assert from "node:assert/strict";
import { test } from "node:test";
import { refusal, specOf, warnings } from "./support.ts";

const traitsOf = (text: string) => specOf(text).fields.map(({ traits }) => traits);

test("traits apply to every declarator of their declaration, and to no other", () => {
  assert.deepEqual(traitsOf("struct S { __traits((min=-1, max=1)) float x, y[2]; float z; };"), [
    { min: -1, max: 1 },
    { min: -1, max: 1 },
    {},
  ]);
});

test("traits after a declarator are its own", () => {
  assert.deepEqual(traitsOf("struct S { int a __traits((init=1)), b; };"), [{ init: 1 }, {}]);
});

test("a typedef carries its traits, and a field can override them", () => {
  const text = `typedef __traits((min=0, max=100)) int Percent;
    struct S { Percent a; __traits((max=50)) Percent b; };`;
  assert.deepEqual(traitsOf(text), [{ min: 0, max: 100 }, { min: 0, max: 50 }]);
});

test("a trait's value can be any constant, exactly", () => {
  const text = `#define TOP (1 << 4)
    enum { SEVEN = 7 };
    struct S { __traits((min=SEVEN, max=TOP, init=sizeof(long))) int a;
      __traits((init=INT64_MIN)) int64_t b; __traits((init="é" "\\x21")) char c[4]; };`;
  assert.deepEqual(traitsOf(text), [{ min: 7, max: 16, init: 8 }, { init: -(2n ** 63n) }, {
    init: "é!",
  }]);
});

test("unknown traits are kept", () => {
  assert.deepEqual(
    traitsOf('struct S { __traits((hidden, unit=metre, step=0.5, label="A b")) int a; };'),
    [{ hidden: true, unit: "metre", step: 0.5, label: "A b" }],
  );
});

test("a struct takes was in each place where one would write it", () => {
  for (
    const text of [
      "__traits((was=Old)) typedef struct { int a; } S;",
      "typedef __traits((was=Old)) struct { int a; } S;",
      "typedef struct __traits((was=Old)) { int a; } S;",
      "typedef struct { int a; } __traits((was=Old)) S;",
      "typedef struct { int a; } S __traits((was=Old));",
      "__traits((was=Old)) struct S { int a; };",
    ]
  ) assert.deepEqual(specOf(text).traits, { was: "Old" }, text);
});

test("a container can hold a type that is declared further down", () => {
  const text = "struct S { __traits((of=T)) soil_vector_t v; }; typedef struct { int a; } T;";
  assert.equal(specOf(text).fields[0].type, "vector<T>");
});

test("a ref to a name that is declared nowhere gets a warning", () => {
  const ref = "#include <soil_spec.h>\nstruct S { __traits((to=Other)) soil_ref_t r; };";
  assert.match(warnings(ref)[0], /^main\.h:2:22: warning: Other is not declared/);
  assert.deepEqual(warnings(`${ref} struct Other;`), []);
});

const NONSENSE: [member: string, message: RegExp][] = [
  ["__traits((min=2, max=1)) int a", /min 2 is above max 1/],
  ["__traits((min=300)) uint8_t a", /min 300 is above max 255/],
  ["__traits((max=1, init=2)) float a", /init 2 is outside/],
  ["__traits((init=256)) uint8_t a", /init 256 is outside the range from 0 to 255/],
  ["__traits((init=-1)) unsigned a", /init -1 is outside/],
  ["__traits((init=8)) unsigned a : 3", /init 8 is outside the range from 0 to 7/],
  ["__traits((init=1e40)) float a", /does not fit an f32/],
  ["__traits((init=0.5)) int a", /whole number/],
  ['__traits((init="a")) int a', /must be a number/],
  ["__traits((init=2)) bool a", /true or false/],
  ['__traits((zterm, init="abcd")) char a[4]', /takes 4 bytes.*room for 3/],
  ['__traits((init="B")) enum { A } a', /not a member/],
  ["__traits((zterm)) float a", /zterm makes no sense on f32/],
  ["__traits((min=0)) char a[4]", /min makes no sense on char\[4\]/],
  ["__traits((min=0)) struct { int b; } a", /min makes no sense/],
  ["__traits((strong)) int a", /strong makes no sense/],
  ["__traits((init=0)) soil_ref_t a", /init makes no sense on ref/],
  ["__traits((of=int)) int a", /of makes no sense/],
  ["__traits((key=int, of=int)) soil_vector_t a", /key makes no sense/],
  ["__traits((bitset)) uint32_t a[2]", /made of uint64_t/],
  ["__traits((bitset=65)) uint64_t a", /65 bits take 2 words/],
  ["__traits((min=0, min=1)) int a", /given twice/],
  ["__traits((min=UNKNOWN)) int a", /UNKNOWN is not a declared value/],
  ["__traits((min)) int a", /expected '='/],
  ["__traits(min=0) int a", /a second '\('/],
  ["soil_vector_t a", /needs the trait of/],
  ["__traits((of=int)) soil_map_t a", /needs the trait key/],
  ["__traits((of=Missing)) soil_list_t a", /Missing is not a declared type/],
  ["__traits((of=soil_ref_t)) soil_set_t a", /cannot be a key/],
  ["__traits((of=S)) soil_vector_t a", /holds itself; hold refs/],
  ["union { soil_ref_t a; int b; } u", /a union cannot hold ref/],
];

for (const [member, message] of NONSENSE) {
  test(`${member} is refused at its line`, () => {
    const error = refusal(() => specOf(`struct S {\n${member};\n};`));
    assert.equal(error.code, "spec");
    assert.match(error.message, message);
    assert.match(error.message, /main\.h:5:\d+: /);
  });
}
