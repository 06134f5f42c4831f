// `map` and `set`. Entries lie side by side in the order of their insertion, and buckets find them.
// A removed entry leaves a hole, which the next rebuild closes.

import type { Handle, Part, Realm, Visitor } from "../reflect/kind.ts";
import { misfit } from "../reflect/misfit.ts";
import type { Spec } from "../schema/spec.ts";
import { getU48, IN_WINDOW, setU48 } from "../storage/memory.ts";
import { BUCKET_ENTRY, BUCKET_HASH, BUCKET_SIZE, emptyBucket, fillBucket } from "./buckets.ts";
import { bucketBytes, fillBuckets, findBucket, maskFor } from "./buckets.ts";
import { alignUp, COUNT, DATA, slotsPerChunk, type Walker } from "./container.ts";
import { type Entries, HashWalker } from "./hash-walker.ts";
import { MapHandle, SetHandle } from "./keyed-handles.ts";
import { Keyed } from "./keyed.ts";

const BUCKETS = 6;
/** The entries before `FIRST` are holes, and those from `END` on are unused. */
const FIRST = 16;
const END = 20;
const CAPACITY = 24;

// What follows the element in an entry. Serials rise from entry to entry, holes included.
const HASH = 0;
const SERIAL = 4;
const LIVE = 10;
const TRAILER_SIZE = 12;

/** The buckets for more would not fit in a chunk. */
const MOST_ENTRIES = 2 ** 26;

export class HashKind extends Keyed implements Entries {
  protected readonly most: number;
  readonly #trailer: number;
  readonly #stride: number;
  readonly #seed: number;

  constructor(realm: Realm, spec: Spec) {
    super(realm, spec);
    this.#trailer = alignUp(this.element.size, 4);
    this.#stride = alignUp(this.#trailer + TRAILER_SIZE, this.align);
    this.#seed = this.heap.pager.seed;
    this.most = Math.min(MOST_ENTRIES, slotsPerChunk(this.#stride));
  }

  handle(id: number, at: number, parent?: Handle, step?: unknown): Handle {
    return new (this.pair ? MapHandle : SetHandle)(this, id, at, parent, step);
  }

  first(at: number): number {
    return this.memory.u32(at + FIRST);
  }

  end(at: number): number {
    return this.memory.u32(at + END);
  }

  slot(at: number, entry: number): number {
    return this.memory.u48(at + DATA) + entry * this.#stride;
  }

  isLive(slot: number): boolean {
    return this.memory.u8(slot + this.#trailer + LIVE) !== 0;
  }

  serialAt(slot: number): number {
    return this.memory.u48(slot + this.#trailer + SERIAL);
  }

  *slots(at: number): Iterable<number> {
    this.#expectSound(at);
    const end = this.slot(at, this.end(at));
    for (let slot = this.slot(at, this.first(at)); slot < end; slot += this.#stride) {
      if (this.isLive(slot)) yield slot;
    }
  }

  walker(reverse: boolean): Walker {
    return new HashWalker(this, reverse);
  }

  lookUp(at: number, key: unknown): number {
    return Math.max(0, this.#search(at, key, this.key.hash(key, this.#seed) | 0));
  }

  add(at: number, key: unknown, rest: unknown, holder: number): number {
    const hash = this.key.hash(key, this.#seed) | 0;
    let found = this.#search(at, key, hash);
    if (found > 0) return found;
    if (this.end(at) >= this.#capacity(at)) {
      this.#rebuild(at, this.grown(this.count(at), this.count(at) + 1));
      found = -this.#bucket(at, hash, 0);
    }
    const entry = this.end(at), slot = this.slot(at, entry);
    this.fillSlot(slot, key, rest, holder);
    this.#enter(at, entry, slot, hash);
    fillBucket(this.memory, -found, hash, entry + 1);
    return 0;
  }

  override put(at: number, staged: unknown[], holder: number): void {
    if (staged.length > 0) this.#rebuild(at, staged.length);
    super.put(at, staged, holder);
  }

  remove(at: number, key: unknown): boolean {
    const slot = this.lookUp(at, key);
    if (slot !== 0) this.removeAround(at, slot);
    return slot !== 0;
  }

  /** Removes the entry whose bytes hold an address. */
  removeAround(at: number, address: number): void {
    const { memory } = this, part = this.partAround(at, address);
    if (part === undefined) throw this.broken(at);
    const bucket = this.#bucket(at, this.#hashAt(part.at), part.index + 1);
    this.vacate(part.at);
    emptyBucket(memory, memory.u48(at + BUCKETS), maskFor(this.#capacity(at)), bucket);
    memory.setU8(part.at + this.#trailer + LIVE, 0);
    memory.setU32(at + COUNT, this.count(at) - 1);
    this.heap.epoch++;
    if (this.count(at) === 0) this.drop(at);
    else this.#skipHoles(at);
  }

  override partAround(at: number, address: number): Part | undefined {
    const index = Math.floor((address - this.slot(at, 0)) / this.#stride);
    if (index < 0 || index >= this.end(at) || !this.isLive(this.slot(at, index))) return undefined;
    return { kind: this.element, at: this.slot(at, index), index };
  }

  protected override canonical(staged: unknown[]): unknown[] {
    return staged.toSorted((a, b) => this.element.compare(a, b));
  }

  protected shrink(at: number): void {
    if (this.count(at) < this.#capacity(at)) this.#rebuild(at, this.count(at));
  }

  override chunks(at: number, visit: Visitor): void {
    this.pointers(at, (place) => visit(this.memory.u48(place)));
  }

  override pointers(at: number, visit: Visitor): void {
    if (this.#capacity(at) === 0) return;
    visit(at + DATA);
    visit(at + BUCKETS);
  }

  override check(at: number): void {
    let live = 0, filled = 0, serial = 0;
    for (const slot of this.slots(at)) {
      if (this.lookUp(at, this.key.take(slot)) !== slot) throw misfit("corrupt", "a key is lost");
      if (this.serialAt(slot) <= serial) throw misfit("corrupt", "its entries are out of order");
      this.#bucket(at, this.#hashAt(slot), (slot - this.slot(at, 0)) / this.#stride + 1);
      serial = this.serialAt(slot);
      live++;
    }
    const buckets = this.memory.u48(at + BUCKETS), size = bucketBytes(this.#capacity(at));
    for (let offset = BUCKET_ENTRY; offset < size; offset += BUCKET_SIZE) {
      if (this.memory.u32(buckets + offset) !== 0) filled++;
    }
    if (live !== this.count(at) || filled !== live) throw misfit("corrupt", "its size is wrong");
  }

  #capacity(at: number): number {
    return this.memory.u32(at + CAPACITY);
  }

  #hashAt(slot: number): number {
    return this.memory.u32(slot + this.#trailer + HASH) | 0;
  }

  /** The slot that has a key; or else the empty bucket for it, negated; or 0 if there are none. */
  #search(at: number, key: unknown, hash: number): number {
    const { memory } = this, header = memory.reading(at, this.size), start = at & IN_WINDOW;
    const capacity = header.getUint32(start + CAPACITY, true);
    if (capacity === 0) return 0;
    const data = getU48(header, start + DATA), buckets = getU48(header, start + BUCKETS);
    for (let probe = 0, mask = maskFor(capacity); probe <= mask; probe++) {
      const bucket = buckets + (hash + probe & mask) * BUCKET_SIZE, offset = bucket & IN_WINDOW;
      const view = memory.reading(bucket, BUCKET_SIZE);
      const stored = view.getUint32(offset + BUCKET_ENTRY, true);
      if (stored === 0) return -bucket;
      if (view.getInt32(offset + BUCKET_HASH, true) !== hash) continue;
      if (stored > capacity) break;
      const slot = data + (stored - 1) * this.#stride;
      if (this.key.equals(slot, key)) return slot;
    }
    throw this.broken(at);
  }

  /** Makes live the entry at the end, whose element has been written. */
  #enter(at: number, entry: number, slot: number, hash: number): void {
    const trailer = this.memory.writing(slot + this.#trailer, TRAILER_SIZE);
    const offset = slot + this.#trailer & IN_WINDOW;
    trailer.setInt32(offset + HASH, hash, true);
    setU48(trailer, offset + SERIAL, this.heap.serial());
    trailer.setUint8(offset + LIVE, 1);
    const header = this.memory.writing(at, this.size), start = at & IN_WINDOW;
    header.setInt32(start + END, entry + 1 | 0, true);
    header.setInt32(start + COUNT, header.getInt32(start + COUNT, true) + 1, true);
  }

  #bucket(at: number, hash: number, stored: number): number {
    const buckets = this.memory.u48(at + BUCKETS), mask = maskFor(this.#capacity(at));
    const bucket = findBucket(this.memory, buckets, mask, hash, stored);
    if (bucket === 0) throw this.broken(at);
    return bucket;
  }

  /** Keeps both ends on a live entry, so that a map used as a queue or a stack stays quick. */
  #skipHoles(at: number): void {
    let first = this.first(at), end = this.end(at);
    while (first < end && !this.isLive(this.slot(at, first))) first++;
    while (end > first && !this.isLive(this.slot(at, end - 1))) end--;
    this.memory.setU32(at + FIRST, first);
    this.memory.setU32(at + END, end);
  }

  /** Moves the entries to new chunks, without their holes. */
  #rebuild(at: number, capacity: number): void {
    this.#expectSound(at);
    const { memory } = this, [data, buckets] = this.#allocateBoth(capacity);
    const count = this.count(at);
    this.#copyEntries(at, data);
    fillBuckets(
      memory,
      buckets,
      maskFor(capacity),
      data + this.#trailer + HASH,
      this.#stride,
      count,
    );
    this.drop(at);
    memory.setU48(at + DATA, data);
    memory.setU48(at + BUCKETS, buckets);
    memory.setU32(at + COUNT, count);
    memory.setU32(at + END, count);
    memory.setU32(at + CAPACITY, capacity);
    this.heap.epoch++;
  }

  /** Copies the live entries a run at a time. */
  #copyEntries(at: number, data: number): void {
    const stride = this.#stride, count = this.count(at), end = this.slot(at, this.end(at));
    const hasHoles = this.first(at) + count < this.end(at);
    for (let from = this.slot(at, this.first(at)), done = 0; done < count; from += stride) {
      let run = hasHoles ? 0 : count;
      while (done + run < count && from + run * stride < end && this.isLive(from + run * stride)) {
        run++;
      }
      if (from >= end) throw this.broken(at);
      this.relocate(data + done * stride, from, run, stride);
      from += run * stride;
      done += run;
    }
  }

  #allocateBoth(capacity: number): [entries: number, buckets: number] {
    const entries = this.allocate(capacity * this.#stride);
    try {
      return [entries, this.heap.allocator.allocate(bucketBytes(capacity))];
    } catch (error) {
      this.heap.allocator.release(entries);
      throw error;
    }
  }

  #expectSound(at: number): void {
    const capacity = this.#capacity(at);
    if (this.first(at) + this.count(at) > this.end(at) || this.end(at) > capacity) {
      throw this.broken(at);
    }
    this.expectChunk(at, this.slot(at, 0), capacity * this.#stride);
    this.expectChunk(at, this.memory.u48(at + BUCKETS), bucketBytes(capacity));
  }
}
