// Importing a changed spec converts the blocks that have it.

import assert from "node:assert/strict";
import { open, t, toObject } from "soil";

using volume = open("changing.soil");
const before = t.struct("Entity", { x: t.f32(), name: t.chars(32) });
const after = t.struct("Entity", {
  title: t.string({ was: "name" }),
  x: t.f64(),
  lives: t.u8({ init: 3 }),
});

volume.specs.import(before, { allowLoss: true });
const entity = volume.create("Entity", { x: 0.5, name: "Testitem" });
console.log(volume.specs.import(after).changed);
assert.deepEqual(toObject(entity), { title: "Testitem", x: 0.5, lives: 3 });
