import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync, statSync } from "node:fs";
import { write as writeBytes } from "../../mod.ts";
import { cliTest } from "./soil.ts";
import { addGraph, Node } from "./world.ts";

cliTest(
  "gc frees what no key reaches, reports by spec and shrinks the file",
  ({ within, ok, path }) => {
    within("a.soil", (volume) => [volume.alloc(2 ** 21), addGraph(volume)]);
    const report = ok("gc a.soil --keep Node");
    assert.match(
      report,
      /^Freed 1 block \(2 MiB\)\n +raw +1 block\nThe file took 2.* now takes \d+ KiB/,
    );
    assert.ok(statSync(path("a.soil")).size < 2 ** 18);
    assert.equal(within("a.soil", (volume) => volume.stats().blocks), 4);
  },
);

cliTest("gc with no root needs --force", ({ within, ok, fails }) => {
  within("a.soil", (volume) => volume.create(Node));
  fails("gc a.soil", /--keep SPEC or --force/);
  assert.match(ok("gc a.soil --force"), /Freed 1 block/);
});

cliTest("verify passes a sound volume, and names the block that damage has hit", (place) => {
  place.within("a.soil", (volume) => {
    addGraph(volume);
    writeBytes(volume.alloc(40_000), Buffer.from("needle"), 20_000);
  });
  assert.equal(place.ok("verify a.soil"), "ok: 5 blocks, 1 key, no problems\n");
  const bytes = readFileSync(place.path("a.soil"));
  bytes[bytes.indexOf("needle")] ^= 1;
  place.write("bad.soil", bytes);
  const { ok, problems } = JSON.parse(place.fails("verify bad.soil --json", /--salvage/));
  assert.equal(ok, false);
  assert.ok(problems.some((problem: { block: number }) => problem.block === 5));
  place.fails("dump bad.soil -o out.txt", /--salvage/);
  assert.deepEqual(place.files(), ["a.soil", "bad.soil"]);
});
