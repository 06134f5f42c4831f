// Generates the inner loop of `forEach`, once for each struct and callback. A call site that sees
// one function gets it inlined, and then the handle is never allocated.

import { ENTRIES, ENTRY_SIZE, ENTRY_TAG, FANOUT, NODE_SIZE } from "../heap/table.ts";
import { getU48, IN_WINDOW } from "../storage/memory.ts";
import { generate } from "./generated.ts";
import type { Handle, Kind } from "./kind.ts";
import type { MakeHandle } from "./struct-class.ts";

/**
 * Calls `fn` with each block of `tag` from `id` on, to the end of one leaf of the block table, or
 * up to `last`, or until something moves. Returns the last id that it dealt with.
 */
export type Scan = (
  kind: Kind,
  id: number,
  last: number,
  tag: number,
  fn: (block: Handle) => void,
) => number;

const SOURCE = `
  return function scan(kind, id, last, tag, fn) {
    const { heap, memory } = kind, { epoch } = heap, index = id % ${FANOUT};
    const end = Math.min(last, id - index + ${FANOUT - 1});
    const leaf = heap.table.leafOf(id), view = memory.reading(leaf, ${NODE_SIZE});
    let entry = (leaf & ${IN_WINDOW}) + ${ENTRIES} + index * ${ENTRY_SIZE};
    for (const window = memory.view;; entry += ${ENTRY_SIZE}, id++) {
      if (view.getUint16(entry + ${ENTRY_TAG}, true) === tag) {
        fn(make(kind, id, getU48(view, entry)));
        if (heap.epoch !== epoch || memory.view !== window) return id;
      }
      if (id === end) return id;
    }
  };`;

const classNumbers = new WeakMap<MakeHandle, number>();
let classCount = 0;

export function structScan(make: MakeHandle, fn: (block: Handle) => void): Scan {
  if (!classNumbers.has(make)) classNumbers.set(make, classCount++);
  // The text of a function is the nearest thing to an identity that its closures share.
  const owner = `${classNumbers.get(make)} ${Function.prototype.toString.call(fn).slice(0, 400)}`;
  return generate(owner, SOURCE, { make, getU48 });
}
