import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { compileHeader, toObject } from "../mod.ts";
import { Fixture, volumeTest } from "./support/fixture.ts";
import { ROOT, runFile } from "./support/script.ts";

function run(folder, example, ...args) {
  const { status, stdout, stderr } = runFile(join(ROOT, "examples", example), args, folder);
  assert.equal(status, 0, stderr);
  return stdout;
}

volumeTest("every stop of the tour runs, one after another in one folder", ({ folder, open }) => {
  const stops = readdirSync(join(ROOT, "examples/tour")).filter((name) => name.endsWith(".ts"));
  for (const stop of stops.sort()) run(folder, `tour/${stop}`);
  assert.deepEqual([...open({}, "tour.soil").specs].map(({ name }) => name), ["Entity", "Node"]);
});

volumeTest("the demo adds to what an earlier run left", ({ folder, open }) => {
  open({ specs: compileHeader(join(ROOT, "examples/demo/entity.h")) }).close();
  assert.match(run(folder, "demo/populate.ts", "test.soil"), /Found 0/);
  assert.match(run(folder, "demo/populate.ts", "test.soil"), /Found 3/);
  assert.equal(open().toc.get("newest").previous.previous.previous.name, "Entity 3");
});

volumeTest("the calculator recomputes only what changed, after a restart too", ({ folder }) => {
  const calculate = (...commands) => run(folder, "calculator.ts", "calc.soil", ...commands);
  assert.equal(
    calculate("a = 2", "b = 3", "c = a + b", "d = c * c", "d", "d"),
    "d = 25 (computed 4 nodes)\nd = 25 (computed 0 nodes)\n",
  );
  assert.throws(() => calculate("a = d - b"), /depend on itself/);
  assert.equal(
    calculate("d", "b = 8", "d", "d = c / a", "d"),
    "d = 25 (computed 4 nodes)\nd = 100 (computed 3 nodes)\nd = 5 (computed 1 nodes)\n",
  );
});

const ELF_H = "/usr/include/elf.h";
const readelf = spawnSync("readelf", ["-h", "/bin/ls"], { encoding: "utf8" });
const skip = !(existsSync(ELF_H) && readelf.status === 0) && "this needs elf.h and readelf";

test("an executable's header, as a block, has the values that readelf shows", { skip }, () => {
  using fixture = new Fixture();
  fixture.open({ specs: compileHeader(ELF_H) }).close();
  run(fixture.folder, "elf.ts", "test.soil", "/bin/ls");
  const { e_ident, e_type, e_machine, ...rest } = toObject(fixture.open().toc.get("/bin/ls"));
  // After the machine, readelf prints one number on each line, in the order of the fields.
  const shown = readelf.stdout.trim().split("\n").slice(-11).map((line) =>
    /:\s+(\w+)/.exec(line)[1]
  );
  assert.deepEqual(Object.values(rest).map(BigInt), shown.map(BigInt));
  assert.deepEqual(e_ident, [...readFileSync("/bin/ls").subarray(0, 16)]);
  assert.ok([2, 3].includes(e_type) && e_machine > 0);
});
