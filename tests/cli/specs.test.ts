import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { t, toObject } from "../../mod.ts";
import { cliTest, ENTITY_H, ROOT } from "./soil.ts";

cliTest("a header, its compiled volume and its generated module give the same layout", (place) => {
  place.write("entity.h", ENTITY_H);
  place.within("types.soil", (volume) => volume.specs.import(t.struct("Old", { a: t.u8() })));
  place.ok("compile entity.h -o types.soil");
  place.ok("types types.soil -o entity.ts");
  const traits = { min: -1, max: 1, init: 0 };
  assert.deepEqual(JSON.parse(place.ok("specs entity.ts --json")), [{
    name: "Entity",
    aliases: ["SEntity"],
    kind: "struct",
    size: 44,
    align: 4,
    fields: [
      { name: "x", type: "f32", offset: 0, size: 4, traits },
      { name: "y", type: "f32", offset: 4, size: 4, traits },
      { name: "name", type: "char[32]", offset: 8, size: 32, traits: { zterm: true } },
      { name: "flags", type: "u32", offset: 40, size: 4, bitOffset: 320, bitWidth: 3, traits: {} },
    ],
  }]);
});

cliTest("specs shows padding, and takes -I, -D and --all", ({ write, ok }) => {
  write("inc/other.h", "struct Other { char c; };");
  write("a.h", "#include <other.h>\nstruct A { char tag[N]; double d; };");
  const text = ok("specs a.h -I inc -DN=3 --all");
  assert.match(text, /struct Other: 1 byte/);
  assert.match(text, /struct A: 16 bytes, aligned to 8, 5 bytes of padding/);
  assert.match(text, /0 +3 +tag +char\[3\]\n +3 +5 +\(padding\)\n +8 +8 +d +f64/);
});

cliTest("a header's error has its place, line and caret, and creates no volume", (place) => {
  place.write("bad.h", "struct A {\n  whatever x;\n};");
  place.fails("import-specs a.soil bad.h", /^bad\.h:2:3: .*\n {2}whatever x;\n {2}\^\n$/);
  assert.deepEqual(place.files(), ["bad.h"]);
});

cliTest("import-specs converts blocks, and loses values only when allowed", (place) => {
  const { write, ok, fails, within, files } = place;
  write("one.h", ENTITY_H);
  write("two.h", ENTITY_H.replace("x, y", "x, z"));
  assert.match(ok("import-specs a.soil one.h --dry-run"), /added +Entity/);
  assert.deepEqual(files(), ["one.h", "two.h"]);
  ok("import-specs a.soil one.h");
  within("a.soil", (volume) => volume.create("Entity", { x: 1, y: 0.5 }));
  assert.match(
    fails("import-specs a.soil two.h --dry-run", /--allow-loss/),
    /loses +Entity\.y: 1 value/,
  );
  fails("import-specs a.soil two.h", /Entity\.y: 1 value.*--allow-loss/);
  assert.match(ok("import-specs a.soil two.h --allow-loss"), /changed +Entity \(1 block\)/);
  const entity = within("a.soil", (volume) => toObject(volume.byId(1)!));
  assert.deepEqual(entity, { x: 1, z: 0, name: "", flags: 0 });
});

cliTest("header prints soil_spec.h", ({ ok }) => {
  assert.equal(ok("header"), readFileSync(join(ROOT, "include", "soil_spec.h"), "utf8"));
});
