// A ref knows when its target goes, and a block knows what points at it.

import assert from "node:assert/strict";
import { compileHeader, free, open, referrers, same } from "soil";

using volume = open("tour.soil", { specs: compileHeader(new URL("types.h", import.meta.url)) });
const entity = volume.create("Entity");
const ref = volume.create("soil_ref_t");

ref.target = entity;
const [first, ...others] = referrers(entity);
assert.ok(same(first.block, ref) && others.length === 0);

free(entity);
assert.equal(ref.target, null);
