import assert from "node:assert/strict";
import { cliTest } from "./soil.ts";
import { addEverything, addGraph, MARKUP } from "./world.ts";

const CONTROL = /[^\P{Cc}\n]|\u202e/u;

cliTest("a text dump shows specs, keys, values, refs, links and hex", ({ within, ok }) => {
  within("a.soil", addEverything);
  const text = ok("dump a.soil");
  for (
    const expected of [
      /^a\.soil: 5 specs, 7 keys, 11 blocks\n/,
      /\n {2}Node +struct of 104 bytes +4 blocks\n/,
      /\n {2}start +-> #1 Node\n/,
      /#1 Node \(key start\)\n {4}name: "a"\n.*\n {4}output: to #2 inputs\[1\] and #2 inputs\[0\]\n {4}next: -> #2 Node\n/,
      /big: 18446744073709551615\n/,
      /floats: \[NaN, -0, Infinity, 5e-324, 0\.1\]\n {4}single: 0\.1\n/,
      /mood: Wild\n/,
      /ranks: \{ -1 => \[\], 2 => \[-> #1 Node, null\] \}/,
      /00000000 {2}72 61 77 20 .* \|raw bytes\.+\|\n.*\n {4}\*\n {4}00000060 /,
    ]
  ) assert.match(text, expected);
  assert.doesNotMatch(text, CONTROL);
  assert.doesNotMatch(text, /^forged/m);
});

cliTest("--root, --depth, --spec and --limit narrow a dump", ({ within, ok, fails }) => {
  within("a.soil", (volume) => [addGraph(volume), volume.alloc(1)]);
  const ids = (flags: string) =>
    JSON.parse(ok(`dump a.soil --format json ${flags}`)).blocks.map((it: { id: number }) => it.id);
  assert.deepEqual(ids("--root start"), [1, 2, 3]);
  assert.deepEqual(ids("--spec raw --limit 1"), [5]);
  const text = ok("dump a.soil --depth 1");
  assert.deepEqual(text.match(/^ {2}#\d/gm), ["  #1", "  #2"]);
  assert.match(text, /5 blocks \(showing 2\)/);
  fails("dump a.soil --root nowhere", /no key "nowhere"/);
});

cliTest(
  "Graphviz draws a DOT dump with its ports, and markup stays text",
  ({ within, ok, exec }) => {
    within("a.soil", addEverything);
    const { status, out, err } = exec(["dot", "-Tjson"], ok("dump a.soil --format dot --limit 6"));
    assert.deepEqual({ status, err }, { status: 0, err: "" });
    const { objects, edges } = JSON.parse(out);
    const drawn = edges.map((it: Record<string, string>) =>
      `${objects[it.tail].name}:${it.tailport} ${objects[it.head].name}:${it.headport}`
    );
    for (const edge of ["b1:p2 b2:p0", "b1:p2 b2:p1", "b3:r0 b1:title"]) {
      assert.ok(
        drawn.includes(edge),
      );
    }
    assert.equal(objects.filter((it: { name: string }) => it.name.startsWith("b")).length, 6);
    const texts = objects.flatMap((it: { _ldraw_: { text?: string }[] }) =>
      it._ldraw_.map(({ text }) => text)
    );
    assert.ok(texts.some((text?: string) => text?.includes(MARKUP.slice(0, 20))));
    assert.ok(texts.includes("inputs[0]") && texts.includes("start"));
  },
  ["dot"],
);
