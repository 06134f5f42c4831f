// Specs go from a C header into a volume of their own, and from there into any other.
// `soil compile types.h -o types.soil` does the first half from the command line.

import assert from "node:assert/strict";
import { compileHeader, open, specOf, toObject } from "soil";

open("types.soil", { specs: compileHeader(new URL("types.h", import.meta.url)) }).close();

using types = open("types.soil", { readOnly: true });
using volume = open("tour.soil");
volume.specs.import(types);

const entity = volume.create("Entity", { y: 0.5, name: "Testitem" });
assert.deepEqual(toObject(entity), { x: 0, y: 0.5, name: "Testitem" });
assert.throws(() => entity.x = 2, /outside -1 to 1/);

for (const { offset, type, name } of specOf(entity)!.fields) console.log(offset, type, name);
