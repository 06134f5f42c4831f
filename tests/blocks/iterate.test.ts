import assert from "node:assert/strict";
import { free, idOf, t } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { Entity, Item } from "../support/specs.ts";

const COUNT = 1000;
const numbers = Array.from({ length: COUNT }, (_, n) => n);
const WALKS = {
  forEach: (volume, spec, fn) => volume.forEach(spec, fn),
  blocks: (volume, spec, fn) => {
    for (const block of volume.blocks(spec)) fn(block);
  },
};

function filled(volume) {
  for (const n of numbers) {
    volume.create(Item, { n });
    if (n % 3 === 0) volume.create(Entity);
  }
  return volume;
}

for (const [name, walk] of Object.entries(WALKS)) {
  volumeTest(`${name} gives the blocks of a spec in order, as handles that last`, ({ open }) => {
    const kept = [];
    walk(filled(open()), "Item", (item) => kept.push(item));
    assert.deepEqual(kept.map((item) => item.n), numbers);
  });

  volumeTest(`${name} sees each block once while blocks are freed and made`, ({ open }) => {
    const volume = filled(open()), items = [...volume.blocks(Item)], seen = [];
    walk(volume, Item, (item) => {
      seen.push(item.n);
      free(items[item.n + 1]);
      free(item);
      volume.create(Item);
    });
    assert.deepEqual(seen, numbers.filter((n) => n % 2 === 0));
  });

  volumeTest(`${name} goes on across a compaction and a migration, until a close`, ({ open }) => {
    const volume = filled(open()), seen = [];
    assertFails("closed", () =>
      walk(volume, "Item", (item) => {
        seen.push(item.n);
        if (item.n === 100) [...volume.blocks(Entity)].forEach(free);
        if (item.n === 200) volume.compact();
        if (item.n === 300) volume.specs.import(t.struct("Item", { pad: t.f64(), n: t.i16() }));
        if (item.n === 900) volume.close();
      }));
    assert.deepEqual(seen, numbers.slice(0, 901));
  });

  volumeTest(`${name} finds no block of a new spec, and refuses an unknown name`, ({ open }) => {
    const volume = filled(open());
    walk(volume, t.struct("New", { n: t.u8() }), assert.fail);
    assertFails("not-found", () => walk(volume, "Nope", assert.fail), /"Nope"/);
    assertFails("spec", () => walk(volume, t.struct("Item", { n: t.u8() }), assert.fail));
  });
}

volumeTest("blocks() gives the user's blocks and nothing else", ({ open }) => {
  const volume = open(), made = [volume.alloc(1), volume.create(t.vector(t.i32()), [1, 2])];
  volume.toc.set("a key that is too long to lie inline", made[0]);
  assert.deepEqual([...volume.blocks()].map(idOf), made.map(idOf));
  assertFails("type", () => volume.byId(1, Item), /raw, not Item/);
});
