// Several changes to one block, made all or not at all.

import { type Handle, ID, type Kind, Moved, REALM } from "./kind.ts";

export type Edit = readonly [kind: Kind, at: number, staged: unknown];

/** Builds every value that could fail in scratch space, and only then replaces the old ones. */
export function setAll(edits: readonly Edit[], handle: Handle): void {
  const realm = handle[REALM], holder = handle[ID], { allocator } = realm.heap;
  const active = edits.filter(([kind]) => !kind.plain);
  if (active.length > 0) {
    realm.assertEditable(holder);
    const scratch = allocator.allocate(active.reduce((size, [kind]) => size + kind.size, 0));
    const mark = realm.effects.mark(), built: [Kind, number][] = [];
    try {
      let at = scratch;
      for (const [kind, , staged] of active) {
        kind.fill(at, staged, holder);
        built.push([kind, at]);
        at += kind.size;
      }
    } catch (error) {
      for (const [kind, at] of built) kind.release(at);
      realm.effects.forget(mark);
      allocator.release(scratch);
      throw error;
    }
    active.forEach(([kind, at], i) => {
      kind.release(at);
      kind.place(at, new Moved(built[i][1]), holder);
    });
    allocator.release(scratch);
    realm.heap.epoch++;
  }
  for (const [kind, at, staged] of edits) if (kind.plain) kind.put(at, staged, holder);
}
