// A kind is a spec at work in one volume: all that Soil does with a value of that type.
//
// A value passes through three forms. `accept` checks what the user gave and turns it into a
// *staged* value, which is inert data: this is the only step that can run the user's code, and it
// changes nothing. `put` turns a staged value into bytes, and `take` turns bytes back. Cloning,
// comparing, loading and migrating all go by staged values, and freeing, tracing, compacting and
// verifying all go by `parts`. So a new kind is one class and a row in lib/schema/kinds.ts.

import type { Effects } from "../events/effects.ts";
import type { Heap } from "../heap/heap.ts";
import type { Spec } from "../schema/spec.ts";
import type { Memory } from "../storage/mapping/memory.ts";
import type { Catalog } from "../heap/catalog.ts";
import type { BytesCopies } from "./bytes-copies.ts";
import type { DateCopies } from "./date-copies.ts";
import type { Indexing } from "./indexing.ts";
import type { Keeper } from "./keeper.ts";
import type { PartWrites } from "./part-writes.ts";
import type { Placement } from "./placement.ts";
import { DUMP, type Format, PLAIN, plainFormat } from "./formats.ts";

export const ENV: unique symbol = Symbol("env");
export const ID: unique symbol = Symbol("id");
export const AT: unique symbol = Symbol("at");
export const KIND: unique symbol = Symbol("kind");
export const PARENT: unique symbol = Symbol("parent");
export const STEP: unique symbol = Symbol("step");
export const PLACE: unique symbol = Symbol("place");
export const LIVE_ID: unique symbol = Symbol("live id");
export const EPOCH: unique symbol = Symbol("epoch");
export const ADDRESS_IN: unique symbol = Symbol("address in");

/** What every handle shows to Soil. These are getters over private fields. */
export interface Handle {
  readonly [ENV]: Environment;
  /** The block that it lies in. */
  readonly [ID]: number;
  /** The id, if it is a whole block that is known to be live without a lookup; or else 0. */
  readonly [LIVE_ID]: number;
  /** Its address now. Throws `stale` or `closed`, as does `KIND`. */
  readonly [AT]: number;
  readonly [KIND]: Kind;
  /** Inside a block: the handle that it came from, whose kind can `find` it again by `STEP`. */
  readonly [PARENT]: Handle | undefined;
  readonly [STEP]: unknown;
  /** Inside a block: the two above, and what the keeper notes about the handle. */
  readonly [PLACE]: Placement | undefined;
  /** The heap's epoch when it was last used. */
  readonly [EPOCH]: number;
  /** Its address if it is a whole block of this volume, or else 0. One call is faster than three. */
  [ADDRESS_IN](env: Environment): number;
}

/** One open volume, as its kinds see it. */
export interface Environment {
  readonly heap: Heap;
  readonly catalog: Catalog;
  readonly effects: Effects;
  readonly keeper: Keeper;
  readonly indexes: Indexing;
  readonly partWrites: PartWrites;
  readonly bytesCopies: BytesCopies;
  readonly dateCopies: DateCopies;
  /** Added to an id, it tells a block from those of the other volumes that the process has opened. */
  readonly idOffset: number;
  /** The map from key to block, which lies in the root page. */
  readonly toc: Kind;
  /** `bits` is given for a bit-field. */
  kindOf(spec: Spec, bits?: Bits): Kind;
  kindOfTag(tag: number): Kind;
  /** The kind of the block at an address. */
  kindAt(block: number): Kind;
  /** Removes the key whose ref lies at `link`. */
  forgetKey(link: number): void;
  assertOpen(): void;
  assertWritable(): void;
  /** Call before moving or freeing anything in a block: refuses if it is lent or read-only. */
  assertEditable(id: number): void;
}

/** Where a bit-field lies in the bytes that it touches. */
export interface Bits {
  readonly shift: number;
  readonly width: number;
}

export interface Place {
  readonly kind: Kind;
  readonly at: number;
}

/** A value directly inside another. */
export interface Part extends Place {
  readonly index: number;
}

/** Returns true to stop. */
export type PartVisitor = (kind: Kind, at: number, index: number) => boolean | void;
export type KindFilter = (kind: Kind) => boolean;
export type Visitor = (value: number) => void;
/** Gives the id that a copied ref should hold. */
export type Retarget = (id: number) => number;

/** How to make a plain copy. */
export interface Copying {
  /** What stands for a ref's target, given its address. Without this, its handle does. */
  readonly follow?: (block: number) => unknown;
  /** The most elements to copy from one array or container. */
  readonly most?: number;
}

/**
 * A value without loss, as JSON holds it, but lazy: a list is any iterable, and bytes are a view
 * that a writer turns into `{ "base64": … }`. It is good until the volume next changes.
 */
export type Dumped =
  | null
  | boolean
  | number
  | string
  | Uint8Array
  | Iterable<Dumped>
  | { readonly [name: string]: Dumped };

/** Source text for a struct's accessors, over the variables `view`, `offset` and `value`. */
export interface Inlined {
  readonly read: string;
  /** True of most values that `accept` takes, and of no other. */
  readonly fits: string;
  /** What `accept` gives for a value that fits. */
  readonly staged: string;
  /** Writes a value that fits, or a staged one. */
  readonly write: string;
}

/** Gives room for a new block, whose id is then the heap's last. */
export interface Maker {
  allocate(): number;
  /** Takes back a block that could not be filled, and the effects since a `mark`. */
  discard(at: number, mark: number): void;
}

/** A staged value that already lies in the heap, and is to be moved with all that it holds. */
export class Moved {
  readonly from: number;

  constructor(from: number) {
    this.from = from;
  }
}

export const isManaged: KindFilter = (kind) => !kind.flat;
export const isLinked: KindFilter = (kind) => kind.linked;
export const isIndirect: KindFilter = (kind) => kind.indirect;
export const isAnyKind: KindFilter = () => true;

export abstract class Kind<Staged = unknown> {
  // These are only declared, so that they are written once and a runtime can take them as constant.
  declare readonly env: Environment;
  declare readonly heap: Heap;
  declare readonly memory: Memory;
  declare readonly effects: Effects;
  declare readonly spec: Spec;
  size: number;
  /** It has a ref or a port in it, at some depth. */
  linked = false;
  /** It has chunks of its own, at some depth. */
  indirect = false;
  /** Its initial value is all zero bytes. */
  blank = true;
  /** Some bytes that are written into it directly may fail `check`. */
  constrained = false;
  /** Reading it gives a handle that can be stored elsewhere, so the keeper hears of changes to it. */
  movable = false;

  constructor(env: Environment, spec: Spec) {
    this.env = env;
    this.heap = env.heap;
    this.memory = env.heap.memory;
    this.effects = env.effects;
    this.spec = spec;
    this.size = spec.size;
  }

  /** It is nothing but its bytes. */
  get flat(): boolean {
    return !this.linked && !this.indirect;
  }

  // Values.

  abstract initial(): Staged;
  /** Throws a value error for a value that does not fit. */
  abstract accept(value: unknown): Staged;
  /**
   * Writes into zeroed bytes (any bytes, if it is flat) of block `holder`. If it throws, what it
   * has written so far can be released. It writes its parts with `place`.
   */
  abstract put(at: number, staged: Staged, holder: number): void;
  abstract take(at: number, retarget?: Retarget): Staged;
  abstract compare(a: Staged, b: Staged): number;
  abstract hash(staged: Staged, seed: number): number;
  /** Reads the value into a format. A kind with parts renders each, and any other is a leaf. */
  abstract render<T>(at: number, format: Format<T>): T;
  /** As `accept`, from a dump that has been through JSON. */
  abstract fromDump(json: unknown): Staged;

  /** A copy of the value in ordinary objects. */
  toPlain(at: number, how?: Copying): unknown {
    return this.render(at, how ? plainFormat(how) : PLAIN);
  }

  dump(at: number): Dumped {
    return this.render(at, DUMP);
  }

  /** Whether the value at `at` compares equal to `staged`; worth overriding for keys. */
  equals(at: number, staged: Staged): boolean {
    return this.compare(this.take(at), staged) === 0;
  }

  /** Whether `takeFrom` could read the value from a copy of its own bytes. */
  isInOwnBytes?(at: number): boolean;
  /** As `take`, from bytes outside the heap. */
  takeFrom?(view: DataView, offset: number): Staged;

  // Handles.

  /** What reading it as a field or an element gives. */
  get(at: number, parent: Handle, step: unknown): unknown {
    return this.handle(parent[ID], at, parent, step);
  }

  /** Its handle, which is a block's when there is no parent. */
  abstract handle(id: number, at: number, parent?: Handle, step?: unknown): Handle;
  /** With `objects: true`, `handle` finds the one handle to a place, and this makes another. */
  newHandle?(id: number, at: number, parent?: Handle, step?: unknown): Handle;
  /** Where the part that a handle reached by `step` lies now, if it still exists. */
  find?(at: number, step: unknown): Place | undefined;
  /** Only an optional has this. It gives the value inside, or `undefined` if there is none. */
  unwrap?(at: number): Place | undefined;
  /** The kind and the staged value of a part of a staged value, if a step alone can find it. */
  stagedPart?(staged: Staged, step: unknown): [Kind, unknown] | undefined;
  /** Whether a value is surely its own staged form. Asking readies it for `hash` and `compareAt`. */
  isReadyKey?(value: unknown): boolean;
  /** Accepts and sets in one go, if the value fits and that runs none of the user's code. */
  trySet?(at: number, value: unknown, holder: number): boolean;
  /** Accepts a value and makes a block of it in one go, if it has a quick way for that value. */
  tryCreate?(value: unknown, maker: Maker): Handle | undefined;
  /** Has the processor fetch at once what `get` will need for some values that lie side by side. */
  prefetch?(at: number, count: number): void;
  inlined?(): Inlined | undefined;

  // Structure. `parts` visits the values inside this one. Each of the other methods deals only with
  // the value's own bytes and chunks, and its caller repeats it for the parts.

  /** Visits the values directly inside it whose kind is wanted. */
  parts?(at: number, wanted: KindFilter, visit: PartVisitor): void;
  /** The part whose own bytes hold an address, for a kind that knows without a search. */
  partAround?(at: number, address: number): Part | undefined;
  /** A part's step in a path, such as `.name` or `[3]`. */
  label?(at: number, part: Part): string;
  /** The step by which `find` finds a part. */
  step?(at: number, part: Part): unknown;
  /** Frees its chunks or leaves its rings, and zeroes its bytes. Its parts have gone before. */
  drop?(at: number): void;
  /** Mends what points into it, now that its bytes have been copied. Passes on to inline parts. */
  relink?(to: number, from: number): void;
  /** Gives back room that it no longer needs, before a compaction. */
  trim?(at: number): void;
  /** Renews what it remembers of where chunks lie, after a compaction. */
  moved?(at: number): void;
  /** Visits the address of each of its chunks. */
  chunks?(at: number, visit: Visitor): void;
  /** Visits each place where it stores an address, once. The visitor changes nothing. */
  pointers?(at: number, visit: Visitor): void;
  /** Visits the id of each block that it keeps from being collected. */
  neighbours?(at: number, visit: Visitor): void;
  /** Throws a value error, or `corrupt`, if it breaks an invariant. Runs before `parts` is trusted. */
  check?(at: number, holder: number): void;

  // Changes, built on the above.

  /** As `put`, for a value that may also be `Moved`. */
  place(at: number, staged: Staged | Moved, holder: number): void {
    if (!(staged instanceof Moved)) return this.put(at, staged, holder);
    this.move(at, staged.from);
    if (!this.flat) this.memory.zero(staged.from, this.size);
  }

  /** As `place`, but if it throws, the bytes are zero again and nothing has happened. */
  fill(at: number, staged: Staged | Moved, holder: number): void {
    const mark = this.effects.mark();
    try {
      this.place(at, staged, holder);
    } catch (error) {
      this.unfill(at, mark);
      throw error;
    }
  }

  /** Takes back a value that was written in part, and the effects since a `mark`. */
  protected unfill(at: number, mark: number): void {
    this.release(at);
    this.memory.zero(at, this.size);
    this.effects.forget(mark);
  }

  /** Replaces a live value, all or nothing. */
  set(at: number, staged: Staged | Moved, holder: number): void {
    if (this.flat) return this.place(at, staged, holder);
    this.env.assertEditable(holder);
    const scratch = this.heap.allocator.allocate(this.size);
    try {
      this.fill(scratch, staged, holder);
      this.release(at);
      this.move(at, scratch);
    } finally {
      this.heap.allocator.release(scratch);
      this.heap.invalidateParts();
    }
  }

  /** Moves a value to bytes that do not overlap it. The old ones are left as rubbish. */
  move(to: number, from: number): void {
    this.memory.copy(to, from, this.size);
    if (this.linked) this.relink?.(to, from);
  }

  /** Lets go of all that a value holds. */
  release(at: number): void {
    this.parts?.(at, isManaged, releasePart);
    this.drop?.(at);
  }
}

function releasePart(kind: Kind, at: number): void {
  kind.release(at);
}

/** The value that a handle stands for, staged for `kind`, unless it must be read part by part. */
export function stagedFrom<S>(kind: Kind<S>, handle: Handle): S | undefined {
  const former = handle[ENV].keeper.formerValue(handle, kind) as S | undefined;
  return former ?? (handle[KIND] === kind ? kind.take(handle[AT]) : undefined);
}

export function isHandle(value: unknown): value is Handle {
  return typeof value === "object" && value !== null && (value as Handle)[ENV] !== undefined;
}
