import assert from "node:assert/strict";
import { test } from "node:test";
import { decodeSpecs, encodeSpecs } from "../../lib/schema/mod.ts";
import { SoilError, t } from "../../mod.ts";
import { randomHeader, seeded } from "../compiler/random-header.ts";
import { compile, FUZZ, refusal } from "../compiler/support.ts";
import { GAME, HOSTILE } from "./samples.ts";

const stored = (specs) => JSON.parse(JSON.stringify(encodeSpecs(specs)));

test("specs come back from storage as they were, and are stored the same again", () => {
  const unnamed = [t.vector(GAME[0], { note: 1 }), t.ref(), t.i8(), t.struct({ a: t.i8() })];
  const Kind = t.enum("Kind", { A: 0 });
  const shared = t.struct("S", { a: t.field(Kind, { init: 5 }), b: Kind, c: unnamed[3] });
  for (const specs of [[...GAME, shared, ...unnamed], HOSTILE, compile(randomHeader(7, 100))]) {
    const decoded = decodeSpecs(stored(specs));
    assert.deepEqual(decoded, specs);
    assert.deepEqual(stored(decoded), stored(specs));
  }
});

test("stored offsets that do not follow from the fields are refused", () => {
  const json = stored(GAME);
  json[0].fields[1].offset = 4096;
  assert.match(refusal(() => decodeSpecs(json)).message, /offsets of "Point" do not follow/);
});

test("a struct that is stored twice is refused", () => {
  for (const twin of [stored(GAME)[0], { spec: "Point" }]) {
    assert.match(
      refusal(() => decodeSpecs([...stored(GAME), twin])).message,
      /two specs are named/,
    );
  }
});

test("stored specs that loop, or nest without end, are refused", () => {
  const loop = stored(GAME);
  loop[0].fields[0].type = { spec: "Entity" };
  assert.match(refusal(() => decodeSpecs(loop)).message, /holds itself/);
  let deep: unknown = "i8";
  for (let i = 0; i < 100_000; i++) deep = { kind: "vector", of: deep };
  assert.match(refusal(() => decodeSpecs([deep])).message, /limit of 64/);
});

const JUNK = [
  undefined,
  null,
  true,
  -1,
  0,
  3,
  0.5,
  2 ** 53,
  "",
  "u8",
  "union",
  "__proto__",
  [],
  {},
];

/** Every place in `json` that holds a value. */
function places(json): [holder: object, key: string][] {
  if (typeof json !== "object" || json === null) return [];
  return Object.keys(json).flatMap((key) => [[json, key], ...places(json[key])]);
}

for (let seed = 1; seed <= FUZZ; seed++) {
  test(`damaged specs are a spec error, or else sound (seed ${seed})`, () => {
    const below = seeded(seed);
    const text = JSON.stringify(
      encodeSpecs([...GAME, HOSTILE[0], ...compile(randomHeader(seed, 1))]),
    );
    let refused = 0;
    for (let round = 0; round < 500; round++) {
      const json = JSON.parse(text);
      const all = places(json);
      const [[holder, key], [other, otherKey]] = [all[below(all.length)], all[below(all.length)]];
      holder[key] = structuredClone(below(2) ? JUNK[below(JUNK.length)] : other[otherKey]);
      try {
        const specs = decodeSpecs(json);
        assert.deepEqual(decodeSpecs(stored(specs)), specs);
      } catch (error) {
        const isRefusal = error instanceof SoilError && /^the stored specs/.test(error.message);
        assert.ok(isRefusal, `round ${round}: ${error}`);
        refused++;
      }
    }
    assert.ok(refused > 250);
  });
}
