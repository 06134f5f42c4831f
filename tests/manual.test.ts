// The manual is tested as code is: its examples run, its links lead somewhere, and it is complete.

import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import * as soil from "../mod.ts";
import { volumeTest } from "./support/fixture.ts";
import { ROOT, runSource } from "./support/script.ts";

const docs = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md"));
const pages = ["README.md", "CONTRIBUTING.md", ...docs.map((name) => `docs/${name}`)];
const textOf = (page) => readFileSync(join(ROOT, page), "utf8");

for (const page of [...pages, "mod.ts"]) {
  const text = page === "mod.ts" ? textOf(page).replaceAll(/^ \* ?/gm, "") : textOf(page);
  for (const { 1: source, index } of text.matchAll(/^```ts\n(.*?)^```/gms)) {
    const line = text.slice(0, index).split("\n").length;
    volumeTest(`the example at ${page}:${line} runs`, ({ folder }) => {
      const { status, stderr } = runSource(source, folder);
      assert.equal(status, 0, stderr);
    });
  }
}

test("every link in the manual leads to a file, and the README to every page", () => {
  for (const page of pages) {
    const prose = textOf(page).replaceAll(/```.*?```|`[^`]*`/gs, "");
    for (const [, target] of prose.matchAll(/\]\((?!https?:|#)([^)#]+)/g)) {
      assert.ok(existsSync(join(ROOT, page, "..", target)), `${page} links to ${target}`);
    }
  }
  assert.deepEqual(docs.filter((name) => !textOf("README.md").includes(`(docs/${name})`)), []);
});

volumeTest("the reference names every export and every member of a volume", ({ open }) => {
  const members = Object.getOwnPropertyNames(Object.getPrototypeOf(open())).slice(1);
  const isMissing = (name) => !new RegExp(`\`${name}\\b`).test(textOf("docs/api.md"));
  assert.deepEqual([...Object.keys(soil), ...members].filter(isMissing), []);
});
