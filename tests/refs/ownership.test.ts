import assert from "node:assert/strict";
import { borrow, free, isLive, link, refCount, release, retain, t } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { Item, Node } from "../support/specs.ts";

volumeTest("a block goes with its last owner, unless a key names it", ({ open }) => {
  const volume = open(), [child, keyed] = [volume.create(Item), volume.create(Item)];
  const [a, b] = [1, 2].map(() => volume.create(Item, { owned: child, weak: keyed }));
  volume.toc.set("keyed", child.owned = keyed);
  retain(child);
  assert.equal(refCount(child), 3);
  a.owned = null;
  free(b);
  assert.equal(refCount(child), 1);
  release(child);
  assert.deepEqual([isLive(child), isLive(keyed), refCount(keyed)], [false, true, 0]);
  assertFails("range", () => release(a));
});

volumeTest("a block that is handed on in one assignment survives", ({ open }) => {
  const volume = open(), tail = volume.create(Item);
  const head = volume.create(Item, { owned: volume.create(Item, { owned: tail }) });
  head.owned = head.owned.owned;
  assert.deepEqual([isLive(tail), volume.stats().blocks], [true, 2]);
});

volumeTest("retains are not stored, and closing frees nothing", ({ open, reopen }) => {
  const volume = open();
  retain(volume.create(Item));
  assert.equal(refCount(reopen(volume).byId(1)), 0);
});

volumeTest("a chain of a million owned blocks is freed with no recursion", ({ open }) => {
  const volume = open(), Cell = t.struct("Cell", { next: t.ref("Cell", { strong: true }) });
  let head = null;
  for (let i = 0; i < 1_000_000; i++) head = volume.create(Cell, { next: head });
  free(head);
  assert.equal(volume.stats().blocks, 0);
});

volumeTest("a lent block that loses its owner goes when the loan ends", ({ open }) => {
  const volume = open(), block = retain(volume.alloc(4));
  borrow(block, () => assert.ok(isLive(block, release(block))));
  assert.equal(isLive(block), false);
});

volumeTest("a scope frees what it made, but for what something outside reaches", ({ open }) => {
  const volume = open(),
    older = volume.create(Item, { n: 1 }),
    source = volume.create(Node, { n: 2 });
  const make = (n, values) => volume.create(Item, { n, ...values });
  volume.scope(() => {
    older.weak = make(3, { weak: make(4) });
    volume.toc.set("key", make(5));
    retain(make(6));
    link(volume.create(Node, { n: 7 }).inputs[0], source.output);
    const cycle = make(-1, { owned: older });
    cycle.weak = make(-2, { owned: cycle });
    return { list: [new Map([["deep", make(8)]])] };
  });
  assert.deepEqual([...volume.blocks()].map((block) => block.n).sort(), [1, 2, 3, 4, 5, 6, 7, 8]);
});

volumeTest("scopes nest, and tidy up when they throw", ({ open }) => {
  const volume = open();
  assert.throws(() =>
    volume.scope(() => {
      const inner = volume.scope(() => (volume.alloc(1), volume.alloc(2)));
      assert.deepEqual([isLive(inner), volume.stats().blocks], [true, 1]);
      throw new RangeError();
    }), RangeError);
  assert.equal(volume.stats().blocks, 0);
  assertFails("type", () => volume.scope(async () => {}));
});
