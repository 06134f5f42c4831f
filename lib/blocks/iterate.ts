// Finding blocks. A walk ends with the blocks that existed when it began.

import { checkFunction } from "../base/arguments.ts";
import { SoilError } from "../base/errors.ts";
import { describe } from "../base/quote.ts";
import { ANY_TAG } from "../heap/heap.ts";
import { blockAt } from "../reflect/handle.ts";
import type { Handle, Kind } from "../reflect/kind.ts";
import { StructKind } from "../reflect/struct.ts";
import { type Scan, structScan } from "../reflect/struct-scan.ts";
import type { Runtime } from "../runtime.ts";
import { tagFrom } from "./lookup.ts";

export function byId(runtime: Runtime, id: number): Handle | undefined {
  if (runtime.closed || !(Number.isInteger(id) && id > 0)) return noBlock(runtime, id);
  const { table } = runtime.heap, at = table.find(id);
  return at === 0 ? undefined : runtime.kindOfTag(table.foundTag).handle(id, at);
}

function noBlock(runtime: Runtime, id: unknown): undefined {
  runtime.assertOpen();
  if (typeof id === "number") return undefined;
  throw new SoilError("type", `an id is a number, not ${describe(id)}`);
}

export function blocks(runtime: Runtime, spec: unknown): IterableIterator<Handle> {
  runtime.assertOpen();
  if (spec === undefined) return walk(runtime, ANY_TAG, runtime.heap.lastId);
  const tag = tagFrom(runtime.catalog, spec);
  return walk(runtime, tag, tag === 0 ? 0 : runtime.heap.lastId);
}

function* walk(runtime: Runtime, tag: number, last: number): IterableIterator<Handle> {
  const { heap } = runtime;
  for (let id = 0;;) {
    runtime.assertOpen();
    id = id < last ? heap.nextId(id, tag) : 0;
    if (id === 0 || id > last) return;
    yield blockAt(runtime, heap.table.find(id));
  }
}

/** A walk of fewer blocks than this is not worth code of its own. */
const SCAN_AFTER = 32;

const scanOne: Scan = (kind, id, _last, _tag, fn) => {
  fn(kind.handle(id, kind.heap.table.find(id)));
  return id;
};

export function forEach(runtime: Runtime, spec: unknown, fn: (block: Handle) => void): void {
  runtime.assertOpen();
  checkFunction("forEach", fn);
  const { heap } = runtime, tag = tagFrom(runtime.catalog, spec), last = tag && heap.lastId;
  let scanned: Kind | undefined, scan: Scan = scanOne;
  for (let id = 0, turn = 0; id < last; turn++, runtime.assertOpen()) {
    id = heap.nextId(id, tag);
    if (id === 0 || id > last) return;
    const kind = runtime.kindOfTag(tag);
    if (kind !== scanned && turn >= SCAN_AFTER) {
      scan = kind instanceof StructKind ? structScan(kind.make, fn) : scanOne;
      scanned = kind;
    }
    id = scan(kind, id, last, tag, fn);
  }
}
