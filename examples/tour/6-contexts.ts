// A module keeps something of its own beside each entity, and hears when to renew or drop it.

import assert from "node:assert/strict";
import { compileHeader, free, open, type SoilEvent } from "soil";

interface Label {
  text?: string;
}

const owner = Symbol("labels"), labels = new Set<Label>();

function onEntity(event: SoilEvent, label: Label): void {
  if (event.type === "dirty") label.text = undefined;
  if (event.type === "free") labels.delete(label);
}

using volume = open("tour.soil", { specs: compileHeader(new URL("types.h", import.meta.url)) });
volume.observe("Entity", ({ block }) => {
  const label = { text: `${block.name} is new` };
  labels.add(label);
  volume.observe(block, onEntity, { owner, context: label });
}, { owner });

const entity = volume.create("Entity", { name: "Testitem" });
assert.deepEqual(volume.contextOf(entity, owner), { text: "Testitem is new" });
entity.x = 1;
assert.deepEqual(volume.contextOf(entity, owner), { text: undefined });
free(entity);
assert.equal(labels.size, 0);
