// Finding blocks. A walk ends with the blocks that existed when it began.

import { checkFunction } from "../base/arguments.ts";
import { ANY_TAG } from "../heap/heap.ts";
import { ENTRIES, ENTRY_SIZE, FANOUT } from "../heap/table-node.ts";
import type { Handle, Kind } from "../kinds/kind.ts";
import { StructKind } from "../fields/struct.ts";
import { type Scan, structScan } from "../handles/struct-scan.ts";
import type { Runtime } from "../runtime/runtime.ts";
import type { SoilIterator } from "../schema/mod.ts";
import { offsetOf } from "../storage/mapping/memory.ts";
import { tagFrom } from "./lookup.ts";
import { fastPaths } from "../handles/generated.ts";

export function blocks(runtime: Runtime, spec: unknown): SoilIterator<Handle> {
  runtime.assertOpen();
  const tag = spec === undefined ? ANY_TAG : tagFrom(runtime.catalog, spec);
  const isLacking = spec !== undefined && tag === 0;
  return new BlockIterator(runtime, tag, isLacking ? 0 : runtime.heap.lastId) as never;
}

/** Not a generator, whose steps a runtime cannot inline into the loop. */
class BlockIterator extends Iterator<Handle> {
  readonly #runtime: Runtime;
  readonly #tag: number;
  #last: number;
  #id = 0;

  constructor(runtime: Runtime, tag: number, last: number) {
    super();
    this.#runtime = runtime;
    this.#tag = tag;
    this.#last = last;
  }

  next(): IteratorResult<Handle> {
    const runtime = this.#runtime, { table } = runtime.heap;
    let id = this.#id + 1, at = 0;
    // Most often the very next id will do.
    const isPlain = id <= this.#last && (id & IDS_PER_CHECK - 1) !== 0;
    if (isPlain && runtime.closed === false && runtime.asleep === false) {
      at = table.find(id);
    }
    if (at !== 0 && table.foundTag === this.#tag) this.#id = id;
    else {
      at = this.#seek();
      id = this.#id;
    }
    const done = at === 0,
      value = done ? undefined : runtime.kindOfTag(table.foundTag).handle(id, at);
    return { done, value } as IteratorResult<Handle>;
  }

  override return(value?: unknown): IteratorResult<Handle> {
    this.#last = ENDED;
    return { done: true, value };
  }

  /** Moves to the next block and finds it, or returns 0 at the end. */
  #seek(): number {
    if (this.#last === ENDED) return 0;
    const runtime = this.#runtime, { heap } = runtime;
    runtime.assertOpen();
    const id = this.#id < this.#last ? heap.nextId(this.#id, this.#tag) : 0;
    if ((id ^ this.#id) >= IDS_PER_CHECK) heap.pager.limitGarbage();
    if (id !== 0 && id <= this.#last) return heap.table.find(this.#id = id);
    this.#last = ENDED;
    return 0;
  }
}

const ENDED = -1;
/** How often a walk limits the garbage that the program's own code makes. Both are powers of two. */
const IDS_PER_CHECK = 4096, TURNS_PER_CHECK = 8;

/** A walk of fewer blocks than this is not worth code of its own. */
const SCAN_AFTER = 32;

export function forEach(runtime: Runtime, spec: unknown, fn: (block: Handle) => void): void {
  runtime.assertOpen();
  checkFunction("forEach", fn);
  const { heap } = runtime, tag = tagFrom(runtime.catalog, spec), last = tag && heap.lastId;
  let scanned: Kind | undefined, scan: Scan | undefined;
  for (let id = 0, turn = 0; id < last; turn++, runtime.assertOpen()) {
    id = heap.nextId(id, tag);
    if (id === 0 || id > last) return;
    if ((turn & TURNS_PER_CHECK - 1) === TURNS_PER_CHECK - 1) heap.pager.limitGarbage();
    const kind = runtime.kindOfTag(tag);
    if (kind !== scanned && turn >= SCAN_AFTER && fastPaths.enabled) {
      scan = kind instanceof StructKind ? structScan(kind.handle, fn) : undefined;
      scanned = kind;
    }
    if (scan === undefined) {
      fn(kind.handle(id, heap.table.find(id)));
      continue;
    }
    const index = id & FANOUT - 1, rest = FANOUT - index;
    const entry = heap.table.leafOf(id) + ENTRIES + index * ENTRY_SIZE;
    const view = heap.memory.reading(entry, rest * ENTRY_SIZE);
    heap.table.prefetch(view, offsetOf(entry), rest, tag);
    id = scan(kind, fn, tag, view, offsetOf(entry), id, Math.min(last, id + rest - 1));
  }
}
