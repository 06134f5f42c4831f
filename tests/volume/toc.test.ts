import assert from "node:assert/strict";
import { free, idOf, isLive, same } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { forSeeds } from "../support/random.ts";
import { Entity, Item } from "../support/specs.ts";

volumeTest("the toc behaves as a Map whose keys go with their blocks", ({ open, reopen }) => {
  forSeeds(4, (random, seed) => {
    let volume = open({ durability: "relaxed" }, `${seed}.soil`);
    const model = new Map();
    for (let step = 0; step < 1200; step++) {
      const key = random.pick(["", "k", "é😀", "__proto__ and a long tail "]) + random.below(40);
      const choice = random.below(100), id = random.pick([...model.values()]);
      if (choice < 55) {
        const block = id && random.chance(0.4) ? volume.byId(id) : volume.alloc(4);
        volume.toc.set(key, block);
        model.set(key, idOf(block));
      } else if (choice < 80) assert.equal(volume.toc.delete(key), model.delete(key));
      else if (choice < 99 && id) {
        free(volume.byId(id));
        for (const [name, target] of model) if (target === id) model.delete(name);
      } else volume = reopen(volume);
      assert.deepEqual([volume.toc.has(key), volume.toc.size], [model.has(key), model.size]);
    }
    assert.deepEqual(new Map([...volume.toc].map(([key, block]) => [key, idOf(block)])), model);
  });
});

volumeTest("toc.get with a spec checks the block", ({ open }) => {
  const { toc } = open({ specs: [Item] }), volume = open({}, "other.soil");
  volume.toc.set("e", volume.create(Entity));
  assert.ok(same(volume.toc.get("e", Entity), volume.toc.get("e", "Entity")));
  assert.equal(volume.toc.get("missing", Entity), undefined);
  assertFails("type", () => volume.toc.get("e", Item), /Entity, not Item/);
  assertFails("type", () => toc.set("e", volume.toc.get("e")), /other\.soil/);
});

volumeTest("bad keys and values are refused, and clear leaves the blocks", ({ open }) => {
  const volume = open(), block = volume.alloc(1), { toc } = volume;
  toc.set("k".repeat(65535), block);
  assertFails("limit", () => toc.set("é".repeat(32768), block), /65535/);
  assertFails("type", () => toc.set(1, block));
  assertFails("type", () => toc.set("k", null));
  assertFails("range", () => toc.set("\ud800", block));
  assert.equal(toc.size, 1);
  toc.clear();
  assert.deepEqual([toc.size, isLive(block)], [0, true]);
});
