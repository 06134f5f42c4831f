// All that one open volume keeps in memory, and nothing that is stored.

import { SoilError } from "../base/errors.ts";
import { type Progress, ticker } from "../base/progress.ts";
import { describe } from "../base/quote.ts";
import type { HashKind } from "../containers/hash/hash.ts";
import { Effects } from "../events/effects.ts";
import { Heap, RAW_TAG } from "../heap/heap.ts";
import { ROOT } from "../heap/root.ts";
import { makeKind } from "./kind-classes.ts";
import { RawKind } from "../fields/bytes.ts";
import { Catalog } from "../heap/catalog.ts";
import { addressOf, blockAt } from "../handles/handle.ts";
import { type Bits, ENV, type Environment, type Handle, type Kind } from "../kinds/kind.ts";
import { Displaced } from "../handles/displaced.ts";
import { Indexes } from "../indexes/indexes.ts";
import type { Keeper } from "../kinds/keeper.ts";
import { BytesCopies } from "../kinds/bytes-copies.ts";
import { DateCopies } from "../kinds/date-copies.ts";
import { PartWrites } from "../kinds/part-writes.ts";
import { Objects } from "../objects/objects.ts";
import { Ownership } from "../refs/ownership.ts";
import { sameSpec, type Spec, t } from "../schema/mod.ts";
import type { Pager } from "../storage/pager.ts";

const TOC_SPEC = t.map(t.string(), t.ref());
const RAW_SPEC = t.opaque("raw", 1, 1);

let volumesOpened = 0;

export class Runtime implements Environment {
  declare readonly heap: Heap;
  declare readonly catalog: Catalog;
  declare readonly effects: Effects;
  declare readonly keeper: Keeper;
  /** The keeper again, if the volume was opened with `objects: true`. */
  declare readonly objects: Objects | undefined;
  declare readonly indexes: Indexes;
  declare readonly partWrites: PartWrites;
  declare readonly idOffset: number;
  readonly bytesCopies: BytesCopies = new BytesCopies();
  readonly dateCopies: DateCopies = new DateCopies();
  readonly ownership: Ownership;
  /** The blocks that `borrow` has lent out, innermost last. */
  readonly lent: number[] = [];
  /** Why nothing may be created, freed or moved just now. */
  frozen: string | undefined = undefined;
  closed = false;
  /** Whether it has let go of its commit, so that no byte may be read before `wake`. */
  asleep = false;
  wake: () => void = () => {};
  readonly #kinds = new WeakMap<Spec, Kind>();
  /** Equal structs share a kind, and so their handles share a class, across reloads. */
  readonly #structs = new Map<string, Kind[]>();
  #byTag: Kind[] = [];
  #byTagVersion = 0;
  #lastTag = -1;
  #lastKind: Kind | undefined;
  /** Blocks that lost their last owner while they were lent. */
  #deferredFrees: number[] = [];

  constructor(pager: Pager, objects = false) {
    this.heap = new Heap(pager);
    this.catalog = new Catalog(this.heap);
    this.effects = new Effects({
      handleOf: (id) => blockAt(this, addressOf(this, id)),
      reap: (id) => this.#reap(id),
    });
    this.ownership = new Ownership(this);
    this.partWrites = new PartWrites();
    // The offsets lie far apart, and stay small enough that a runtime need not box a sum.
    this.idOffset = volumesOpened++ * 10_000_019 % 2 ** 29;
    this.objects = objects ? new Objects(this) : undefined;
    this.keeper = this.objects ?? new Displaced(this.heap);
    this.indexes = new Indexes(this);
    this.indexes.reload();
  }

  get path(): string {
    return this.heap.pager.path;
  }

  get toc(): HashKind {
    return this.kindOf(TOC_SPEC) as HashKind;
  }

  kindOf(spec: Spec, bits?: Bits): Kind {
    if (bits !== undefined) return makeKind(this, spec, bits);
    let kind = this.#kinds.get(spec);
    if (kind !== undefined) return kind;
    const namesakes = spec.fields.length > 0 ? this.#structs.get(spec.name) ?? [] : undefined;
    kind = namesakes?.find((other) => sameSpec(other.spec, spec));
    if (kind === undefined) {
      kind = this.#adopt(makeKind(this, spec));
      if (namesakes) this.#structs.set(spec.name, [...namesakes, kind]);
    }
    this.#kinds.set(spec, kind);
    return kind;
  }

  /** It remembers the last tag, so that while one repeats the processor can predict the kind. */
  kindOfTag(tag: number): Kind {
    const isLast = tag === this.#lastTag && this.#byTagVersion === this.catalog.version;
    return isLast ? this.#lastKind! : this.#lookUp(tag);
  }

  kindAt(block: number): Kind {
    return this.kindOfTag(this.heap.tagAt(block));
  }

  /** The answer for an id that has no block, or for what is no id. */
  noBlock(id: unknown): undefined {
    this.assertOpen();
    if (typeof id === "number") return undefined;
    throw new SoilError("type", `an id is a number, not ${describe(id)}`);
  }

  forgetKey(link: number): void {
    this.toc.removeAround(ROOT.toc, link);
  }

  /** Every use of the volume comes through here before it reads, or else through a current handle. */
  assertOpen(): void {
    if (this.closed) throw new SoilError("closed", `${this.path} is closed; open it again`);
    if (this.asleep) this.wake();
  }

  assertWritable(): void {
    const { pager } = this.heap;
    if (!this.closed && pager.writable && this.frozen === undefined) return;
    this.assertOpen();
    if (this.frozen !== undefined) throw new SoilError("type", this.frozen);
    if (!pager.readOnly) pager.assertWritable();
    throw new SoilError("read-only", `${this.path} is open read-only; open it without readOnly`);
  }

  assertEditable(id: number): void {
    this.assertWritable();
    if (this.lent.length === 0 || !this.lent.includes(id)) return;
    throw new SoilError(
      "type",
      `block #${id} is borrowed; free or reshape it after borrow returns`,
    );
  }

  /** Refuses an operation that could move any block, or take its bytes away. */
  assertIdle(operation: string): void {
    this.assertOpen();
    if (this.frozen !== undefined) throw new SoilError("type", this.frozen);
    if (this.lent.length === 0) return;
    throw new SoilError("type", `${operation} cannot run inside borrow; call it afterwards`);
  }

  /** Forgets all that it knew of the bytes, after they have changed under it. */
  reload(): void {
    try {
      this.heap.load();
      this.catalog.reload();
      this.indexes.reload();
    } catch (error) {
      // After a failed reload, the caches mix the old state with the new, so nothing may use them.
      this.close();
      throw error;
    }
    this.effects.rewind();
    this.keeper.stateChanged();
  }

  /** Call when the program takes its changes to be complete. */
  warnOfChangedCopies(): void {
    this.dateCopies.warnOfChanges();
    this.bytesCopies.warnOfChanges();
  }

  /** Frees what has waited for the commit. Observers may run, and may throw. */
  beforeCommit(): void {
    this.objects?.beforeCommit();
  }

  /** Drops what is pending. From now on every handle throws. */
  close(): void {
    this.closed = true;
    this.asleep = false;
    this.heap.invalidateAddresses();
    this.effects.clear();
    this.partWrites.release();
    this.heap.pager.close();
  }

  /** Runs the user's code at a moment when nothing may be created, freed or moved. */
  freeze<T>(reason: string, work: () => T): T {
    const earlier = this.frozen;
    this.frozen = reason;
    try {
      return work();
    } finally {
      this.frozen = earlier;
    }
  }

  /** Passes progress on to a callback that must leave the heap alone. */
  ticker(total: number, progress: Progress | undefined): () => void {
    const reason = "onProgress cannot change the volume";
    return ticker(total, progress && ((done) => this.freeze(reason, () => progress(done, total))));
  }

  /** Ends the innermost loan. */
  takeBack(): void {
    this.lent.pop();
    for (const id of this.#deferredFrees.splice(0)) this.effects.orphan(id);
  }

  #adopt(kind: Kind): Kind {
    this.objects?.identities.adopt(kind);
    return kind;
  }

  #reap(id: number): void {
    if (this.lent.includes(id)) this.#deferredFrees.push(id);
    else if (this.ownership.isOrphan(id) && !this.objects?.orphans.defer(id)) {
      this.ownership.free(id);
    }
  }

  #lookUp(tag: number): Kind {
    const known = this.#byTagVersion === this.catalog.version ? this.#byTag[tag] : undefined;
    const kind = this.#lastKind = known ?? this.#learn(tag);
    this.#lastTag = tag;
    return kind;
  }

  #learn(tag: number): Kind {
    if (this.#byTagVersion !== this.catalog.version) {
      this.#byTag = this.#byTag.slice(0, RAW_TAG + 1);
      this.#byTagVersion = this.catalog.version;
      this.#lastTag = -1;
    }
    return this.#byTag[tag] ??= tag === RAW_TAG
      ? this.#adopt(new RawKind(this, RAW_SPEC))
      : this.kindOf(this.catalog.specOf(tag));
  }
}

export function runtimeOf(handle: Handle): Runtime {
  return handle[ENV] as Runtime;
}
