// Adds three entities to a volume that has the specs of entity.h.
//
//   soil run examples/demo/populate.ts demo.soil

import process from "node:process";
import { open } from "soil";

using volume = open(process.argv[2] ?? "demo.soil", { create: false });
const found = [...volume.blocks("Entity")].length;

for (let n = found + 1; n <= found + 3; n++) {
  const previous = volume.toc.get("newest") ?? null;
  const place = { x: Math.round(Math.cos(n) * 8) / 8, y: Math.round(Math.sin(n) * 8) / 8 };
  volume.toc.set("newest", volume.create("Entity", { ...place, name: `Entity ${n}`, previous }));
}
console.log(`Found ${found} entities from earlier runs, and added 3.`);
