// The nodes of a B-tree. An element stays in its slot while it is in a node, and a row of slot
// numbers gives the order: so an insertion moves a few bytes, whatever the elements hold.

import type { Kind } from "../reflect/kind.ts";
import type { Memory } from "../storage/memory.ts";
import * as windows from "../storage/windows.ts";
import { alignUp } from "./container.ts";
import { Hints } from "./hints.ts";
import * as layout from "./node-head.ts";
import { StringKind } from "./string.ts";

const { ADDRESS_SIZE, IN_WINDOW, PAGE_SIZE } = windows;
const { COUNT, HINT_SIZE, HINTS, LEVEL, PREFIX_SIZE } = layout;

const MOST_SLOTS = 63;
const LEAST_SLOTS = 3;

export class Nodes {
  /** The elements in a full node; an odd number, so that it splits evenly. */
  readonly full: number;
  /** The fewest elements in any node but the root. */
  readonly half: number;
  readonly element: Kind;
  readonly #key: Kind;
  readonly #memory: Memory;
  readonly #hints: Hints;
  readonly #align: number;
  readonly #stride: number;
  /** After the hints is the number of every slot: those in use by rank, and then the others. */
  readonly #order: number;
  /** Where the slots start. An inner node's children follow them. */
  readonly #slots: number;

  constructor(element: Kind, key: Kind, align: number) {
    this.element = element;
    this.#key = key;
    this.#memory = element.memory;
    this.#hints = new Hints(key);
    this.#align = Math.max(align, 8);
    this.#stride = alignUp(element.size, align);
    const fitting = Math.floor(PAGE_SIZE / this.#stride) | 1;
    this.full = Math.max(LEAST_SLOTS, Math.min(MOST_SLOTS, fitting));
    this.half = this.full >> 1;
    this.#order = HINTS + this.full * HINT_SIZE;
    this.#slots = alignUp(this.#order + this.full, this.#align);
  }

  /** The bytes of a node. Only a leaf that is the root has room for fewer than `full`. */
  sizeFor(level: number, room: number = this.full): number {
    return this.#slots + room * this.#stride + (level > 0 ? (this.full + 1) * ADDRESS_SIZE : 0);
  }

  create(level: number, room?: number): number {
    const node = this.element.heap.allocator.allocate(this.sizeFor(level, room), this.#align);
    const bytes = this.#memory.writingBytes(node, this.#slots), start = node & IN_WINDOW;
    bytes[start + LEVEL] = level;
    for (let i = 0; i < this.full; i++) bytes[start + this.#order + i] = i;
    return node;
  }

  count(node: number): number {
    const count = this.#memory.u8(node + COUNT);
    return count <= this.full ? count : this.#malformed(node);
  }

  level(node: number): number {
    return this.#memory.u8(node + LEVEL);
  }

  /** The slot of the element with a rank. At the rank `count` is the slot that `open` will use. */
  slot(node: number, rank: number): number {
    return node + this.#slots + this.#memory.u8(node + this.#order + rank) * this.#stride;
  }

  childPlace(node: number, rank: number): number {
    return node + this.#slots + this.full * this.#stride + rank * ADDRESS_SIZE;
  }

  /** The child before the element with a rank. Levels must fall, so every descent ends. */
  child(node: number, rank: number, level: number = this.level(node)): number {
    const child = this.#memory.u48(this.childPlace(node, rank));
    if (level === 1) this.#memory.prefetch(child, this.#slots);
    return this.level(child) === level - 1 ? child : this.#malformed(node);
  }

  /** Names the key that `rank` and `open` are about, until an element next changes its node. */
  aim(key: unknown): void {
    this.#hints.key.set(key);
  }

  /** The rank of the key aimed at; or, if it is not there, `~rank` for the rank that it would get. */
  rank(node: number, key: unknown): number {
    const view = this.#memory.reading(node, this.#order), start = node & IN_WINDOW;
    const count = Math.min(view.getUint8(start + COUNT), this.full), hints = this.#hints;
    const low = hints.search(view, start, count);
    return low < 0
      ? low
      : this.#rankAmong(node, key, low, hints.endOfTies(view, start, count, low));
  }

  #rankAmong(node: number, key: unknown, low: number, high: number): number {
    const kind = this.#key;
    while (low < high) {
      const middle = (low + high) >> 1, slot = this.slot(node, middle);
      const order = kind instanceof StringKind
        ? kind.compareAt(slot, key as string)
        : kind.compare(kind.take(slot), key);
      if (order === 0) return middle;
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return ~low;
  }

  /** Gives a rank to the first unused slot, which has the key aimed at. */
  open(node: number, rank: number): void {
    const count = this.count(node), start = node & IN_WINDOW;
    const view = this.#memory.writing(node, this.#slots);
    this.#rotate(view, start, rank, count, true);
    view.setUint8(start + COUNT, count + 1);
    this.#hints.note(view, start, count + 1, rank);
  }

  /** Makes a slot the first unused one. Its element has been released or moved. */
  close(node: number, rank: number): void {
    const count = this.count(node) - 1;
    this.#memory.zero(this.slot(node, rank), this.element.size);
    this.#rotate(this.#memory.writing(node, this.#slots), node & IN_WINDOW, rank, count, false);
    this.#memory.setU8(node + COUNT, count);
  }

  /** Moves an element to a rank in another node. */
  transfer(to: number, toRank: number, from: number, fromRank: number): void {
    const slot = this.slot(to, this.count(to));
    this.element.move(slot, this.slot(from, fromRank));
    this.close(from, fromRank);
    this.aim(this.#key.take(slot));
    this.open(to, toRank);
  }

  /** Moves a node's elements from a rank on to a new node. */
  transferRest(to: number, from: number, rank: number): void {
    const memory = this.#memory, count = this.count(from) - rank;
    for (let i = 0; i < count; i++) {
      const slot = this.slot(from, rank + i);
      this.element.move(this.slot(to, i), slot);
      memory.zero(slot, this.element.size);
    }
    memory.copy(to + PREFIX_SIZE, from + PREFIX_SIZE, HINTS - PREFIX_SIZE);
    memory.copy(to + HINTS, from + HINTS + rank * HINT_SIZE, count * HINT_SIZE);
    memory.setU8(to + COUNT, count);
    memory.setU8(from + COUNT, rank);
  }

  /** Lengthens a node's prefix if it can. That reads every key, so a leaf must first need it. */
  sharpen(node: number): void {
    const hints = this.#hints, count = this.count(node);
    if (this.level(node) === 0 && !hints.haveTies(node, count)) return;
    const keyAt = (rank: number): unknown => this.#key.take(this.slot(node, rank));
    const size = hints.longerPrefix(node, keyAt(0), keyAt(count - 1));
    if (size === 0) return;
    const view = this.#memory.writing(node, this.#order), start = node & IN_WINDOW;
    hints.adopt(view, start, size);
    for (let rank = 0; rank < count; rank++) {
      this.aim(keyAt(rank));
      hints.note(view, start, count, rank);
    }
  }

  /** Whether a node's chunk is large enough, and its order names every slot once. */
  isSound(node: number): boolean {
    const order = this.#memory.peek(node + this.#order, this.full), level = this.level(node);
    const room = level > 0 ? this.full : Math.max(0, ...order.subarray(0, this.count(node))) + 1;
    return new Set(order).size === this.full &&
      Math.max(...order) < this.full &&
      this.element.heap.allocator.sizeOf(node) >= this.sizeFor(level, room);
  }

  hasRightHints(node: number): boolean {
    for (let rank = 0; rank < this.count(node); rank++) {
      this.aim(this.#key.take(this.slot(node, rank)));
      if (!this.#hints.matches(node, rank)) return false;
    }
    return true;
  }

  /** Moves the ranks from `first` to `last` up or down by one. One slot number goes round. */
  #rotate(view: DataView, start: number, first: number, last: number, up: boolean): void {
    const order = start + this.#order | 0, hints = start + HINTS | 0;
    const number = view.getUint8(order + (up ? last : first) | 0), move = up ? moveUp : moveDown;
    move(view, order + first | 0, order + last | 0, 1);
    move(view, hints + first * HINT_SIZE | 0, hints + last * HINT_SIZE | 0, HINT_SIZE);
    view.setUint8(order + (up ? first : last) | 0, number);
  }

  #malformed(node: number): never {
    throw this.element.heap.broken(`the tree node at ${node} is malformed`);
  }
}

// Loops, as V8's `copyWithin` costs more than these take.

/** Moves the bytes between `from` and `to` up. */
function moveUp(view: DataView, from: number, to: number, by: number): void {
  let at = to;
  while ((at = at - 4 | 0) >= from) view.setInt32(at + by | 0, view.getInt32(at, true), true);
  for (at = at + 3 | 0; at >= from; at = at - 1 | 0) view.setUint8(at + by | 0, view.getUint8(at));
}

/** Fills the bytes between `from` and `to` with those above them. */
function moveDown(view: DataView, from: number, to: number, by: number): void {
  let at = from;
  for (; at + 4 <= to; at = at + 4 | 0) view.setInt32(at, view.getInt32(at + by | 0, true), true);
  for (; at < to; at = at + 1 | 0) view.setUint8(at, view.getUint8(at + by | 0));
}
