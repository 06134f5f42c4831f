// The block table: a radix tree from id to address and spec tag.
// Ids only ever count up, so a dead id stays dead; a node goes when its last block does.

import { ADDRESS_SIZE, getU48, IN_WINDOW, type Memory, setU48 } from "../storage/memory.ts";
import { type Allocator, brokenHeap } from "./allocator.ts";
import { UNIT } from "./chunk.ts";
import { ROOT } from "./root.ts";

export const FANOUT = 256;
const FANOUT_BITS = 8;
const MAX_HEIGHT = 6;
export const MAX_ID = FANOUT ** MAX_HEIGHT - 1;

// A node. Its first id and its level let a walk notice a tree that loops.
const FIRST_ID = 0;
const COUNT = 6;
/** In a leaf, bit `tag % 32` is set for each tag ever entered, so that scans can skip it. */
const TAGS = 8;
const LEVEL = 12;
export const ENTRIES = 16;
export const ENTRY_SIZE = 8;
export const ENTRY_TAG = ADDRESS_SIZE;
export const NODE_SIZE = ENTRIES + FANOUT * ENTRY_SIZE;

/** The ids that a node at each level covers; leaves are at level 1. */
const SPANS = Array.from({ length: MAX_HEIGHT + 1 }, (_, level) => FANOUT ** level);

/** The cache of leaves starts after this many lookups, and covers this much. */
const CACHE_AFTER = 64, CACHED_IDS = 2 ** 29, CACHED_SPAN = 2 ** 31 * UNIT;
const NO_LEAVES = new Int32Array(0);

const entryOf = (node: number, id: number, level: number): number =>
  node + ENTRIES + (id / SPANS[level - 1] & (FANOUT - 1)) * ENTRY_SIZE;
const startOf = (id: number, level: number): number => id - id % SPANS[level];

export class BlockTable {
  /** The tag of the block that `find` last found. Reading it here spares a look at the block. */
  foundTag = 0;
  #root = 0;
  #height = 0;
  /** The ids from this one on lie outside the tree. */
  #span = 0;
  /** The leaf that was last prepared, where the next id most likely goes, and its first id. */
  #tail = 0;
  #tailStart = -FANOUT;
  /** The leaves that have been looked up, in units, by their first id. It spares the way down. */
  #leaves = NO_LEAVES;
  #misses = 0;
  readonly #memory: Memory;
  readonly #allocator: Allocator;
  readonly #path: string;

  constructor(memory: Memory, allocator: Allocator, path: string) {
    this.#memory = memory;
    this.#allocator = allocator;
    this.#path = path;
  }

  load(): void {
    this.#root = this.#memory.u48(ROOT.table);
    this.#height = this.#memory.u8(ROOT.tableHeight);
    if (this.#height > MAX_HEIGHT) throw this.#broken(ROOT.table);
    this.#span = this.#height === 0 ? 0 : SPANS[this.#height];
    this.#tailStart = -FANOUT;
    this.#leaves = NO_LEAVES;
    this.#misses = 0;
  }

  /** The leaf that covers an id, or 0. */
  leafOf(id: number): number {
    const leaves = this.#leaves,
      leaf = id < leaves.length * FANOUT ? leaves[id >>> FANOUT_BITS] : 0;
    return leaf !== 0 ? leaf * UNIT : this.#descend(id);
  }

  #descend(id: number): number {
    const leaf = id < this.#span ? this.#nodeOf(id, 1) : 0, index = id / FANOUT | 0;
    if (leaf === 0 || id >= CACHED_IDS || leaf >= CACHED_SPAN || leaf % UNIT !== 0) return leaf;
    if (index >= this.#leaves.length) {
      if (++this.#misses < CACHE_AFTER) return leaf;
      const leaves = new Int32Array(2 * index + 1);
      leaves.set(this.#leaves);
      this.#leaves = leaves;
    }
    this.#leaves[index] = leaf / UNIT;
    return leaf;
  }

  /** The address of a block, or 0. */
  find(id: number): number {
    const leaf = this.leafOf(id);
    if (leaf === 0) return 0;
    const entry = leaf + ENTRIES + (id & (FANOUT - 1)) * ENTRY_SIZE;
    const view = this.#memory.reading(entry, ENTRY_SIZE);
    this.foundTag = view.getUint16((entry & IN_WINDOW) + ENTRY_TAG, true);
    return getU48(view, entry & IN_WINDOW);
  }

  /** Makes the nodes for an id, so that `set` cannot run out of space. */
  prepare(id: number): void {
    if (id < this.#tailStart || id >= this.#tailStart + FANOUT) this.#makePath(id);
  }

  /** Enters or moves a block. */
  set(id: number, at: number, tag: number): void {
    this.prepare(id);
    const view = this.#memory.writing(this.#tail, NODE_SIZE), leaf = this.#tail & IN_WINDOW;
    const entry = leaf + ENTRIES + (id & (FANOUT - 1)) * ENTRY_SIZE;
    if (getU48(view, entry) === 0) {
      view.setUint16(leaf + COUNT, view.getUint16(leaf + COUNT, true) + 1, true);
    }
    setU48(view, entry, at);
    view.setUint16(entry + ENTRY_TAG, tag, true);
    view.setInt32(leaf + TAGS, view.getInt32(leaf + TAGS, true) | 1 << tag, true);
  }

  /** Removes a block. The leaf of `nextId` stays, or create and free in turn would churn it. */
  remove(id: number, nextId: number): void {
    for (let level = 1, node = this.leafOf(id);; node = this.#nodeOf(id, ++level)) {
      this.#memory.zero(entryOf(node, id, level), ENTRY_SIZE);
      if (this.#count(node, -1) > 0 || level === this.#height) return;
      if (level === 1 && startOf(id, 1) === startOf(nextId, 1)) return;
      this.#allocator.release(node);
      if (id < this.#leaves.length * FANOUT) this.#leaves[id >>> FANOUT_BITS] = 0;
      this.#tailStart = -FANOUT;
    }
  }

  /** The lowest id from `id` on that lies in a leaf which may hold `tag` (0 for any), or -1. */
  seek(id: number, tag: number): number {
    return id >= this.#span ? -1 : this.#seek(this.#root, this.#height, 0, id, tag);
  }

  /** Visits each node, with the place of the pointer to it, after the nodes under it. */
  nodes(visit: (pointer: number, node: number, level: number) => void): void {
    if (this.#height > 0) this.#nodes(ROOT.table, this.#height, 0, visit);
  }

  /** Visits each place where the table stores an address. */
  pointers(visit: (place: number) => void): void {
    this.nodes((pointer, node, level) => {
      visit(pointer);
      for (let i = 0; level === 1 && i < FANOUT; i++) visit(node + ENTRIES + i * ENTRY_SIZE);
    });
  }

  /** Throws unless a node's count and tags agree with its entries. */
  check(node: number, level: number): void {
    let count = 0, tags = 0;
    for (let entry = node + ENTRIES; entry < node + NODE_SIZE; entry += ENTRY_SIZE) {
      if (this.#memory.u48(entry) === 0) continue;
      count++;
      if (level === 1) tags |= 1 << this.#memory.u16(entry + ENTRY_TAG);
    }
    const missing = tags & ~this.#memory.u32(node + TAGS);
    if (count !== this.#memory.u16(node + COUNT) || missing !== 0) throw this.#broken(node);
  }

  #nodes(
    pointer: number,
    level: number,
    first: number,
    visit: (pointer: number, node: number, level: number) => void,
  ): void {
    const node = this.#memory.u48(pointer);
    if (node === 0) return;
    this.#expect(node, level, first);
    for (let i = 0; level > 1 && i < FANOUT; i++) {
      this.#nodes(node + ENTRIES + i * ENTRY_SIZE, level - 1, first + i * SPANS[level - 1], visit);
    }
    visit(pointer, node, level);
  }

  #seek(node: number, level: number, first: number, id: number, tag: number): number {
    this.#expect(node, level, first);
    if (level === 1) return tag === 0 || this.#memory.u32(node + TAGS) & 1 << tag ? id : -1;
    const step = SPANS[level - 1];
    for (let start = startOf(id, level - 1); start < first + SPANS[level]; start += step) {
      const child = this.#memory.u48(entryOf(node, start, level));
      if (child === 0) continue;
      const found = this.#seek(child, level - 1, start, Math.max(id, start), tag);
      if (found >= 0) return found;
    }
    return -1;
  }

  #nodeOf(id: number, level: number): number {
    let node = this.#root;
    for (let above = this.#height; above > level && node !== 0; above--) {
      node = this.#memory.u48(entryOf(node, id, above));
    }
    return node;
  }

  #makePath(id: number): void {
    while (id >= this.#span) {
      const root = this.#makeNode(0, this.#height + 1);
      if (this.#root !== 0) this.#adopt(root, root + ENTRIES, this.#root);
      this.#memory.setU48(ROOT.table, root);
      this.#memory.setU8(ROOT.tableHeight, this.#height + 1);
      this.load();
    }
    let node = this.#root;
    for (let level = this.#height; level > 1; level--) {
      const entry = entryOf(node, id, level);
      if (this.#memory.u48(entry) === 0) this.#adopt(node, entry, this.#makeNode(id, level - 1));
      node = this.#memory.u48(entry);
    }
    this.#tail = node;
    this.#tailStart = startOf(id, 1);
  }

  #makeNode(id: number, level: number): number {
    const node = this.#allocator.allocate(NODE_SIZE);
    this.#memory.setU48(node + FIRST_ID, startOf(id, level));
    this.#memory.setU8(node + LEVEL, level);
    return node;
  }

  #adopt(parent: number, entry: number, child: number): void {
    this.#memory.setU48(entry, child);
    this.#count(parent, 1);
  }

  #count(node: number, change: number): number {
    const count = this.#memory.u16(node + COUNT) + change;
    this.#memory.setU16(node + COUNT, count);
    return count;
  }

  #expect(node: number, level: number, first: number): void {
    if (this.#memory.u48(node + FIRST_ID) !== first || this.#memory.u8(node + LEVEL) !== level) {
      throw this.#broken(node);
    }
  }

  #broken(node: number): Error {
    return brokenHeap(this.#path, `the block table is malformed at ${node}`);
  }
}
