// The nodes of a B-tree. An element stays in its slot while it is in a node, and a row of slot
// numbers gives the order: so an insertion moves a few bytes, whatever the elements hold.

import type { Kind } from "../reflect/kind.ts";
import { ADDRESS_SIZE, IN_WINDOW, type Memory, PAGE_SIZE } from "../storage/memory.ts";
import { alignUp } from "./container.ts";

const COUNT = 0;
/** 0 in a leaf, and one more than its children's in any other node. */
const LEVEL = 1;
/** The number of every slot: those in use by rank, and then the unused ones. */
export const ORDER = 2;

const MOST_SLOTS = 63;
const LEAST_SLOTS = 3;

export class Nodes {
  /** The elements in a full node; an odd number, so that it splits evenly. */
  readonly full: number;
  /** The fewest elements in any node but the root. */
  readonly half: number;
  readonly stride: number;
  /** Where the slots start. An inner node's children follow them. */
  readonly slots: number;
  readonly #element: Kind;
  readonly #memory: Memory;
  readonly #align: number;

  constructor(element: Kind, align: number) {
    this.#element = element;
    this.#memory = element.memory;
    this.#align = Math.max(align, 8);
    this.stride = alignUp(element.size, align);
    this.full = Math.max(
      LEAST_SLOTS,
      Math.min(MOST_SLOTS, Math.floor(PAGE_SIZE / this.stride) | 1),
    );
    this.half = this.full >> 1;
    this.slots = alignUp(ORDER + this.full, this.#align);
  }

  /** The bytes of a node. Only a leaf that is the root has room for fewer than `full`. */
  sizeFor(level: number, room: number = this.full): number {
    return this.slots + room * this.stride + (level > 0 ? (this.full + 1) * ADDRESS_SIZE : 0);
  }

  create(level: number, room?: number): number {
    const node = this.#element.heap.allocator.allocate(this.sizeFor(level, room), this.#align);
    this.#memory.setU8(node + LEVEL, level);
    for (let i = 0; i < this.full; i++) this.#memory.setU8(node + ORDER + i, i);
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
    return node + this.slots + this.#memory.u8(node + ORDER + rank) * this.stride;
  }

  childPlace(node: number, rank: number): number {
    return node + this.slots + this.full * this.stride + rank * ADDRESS_SIZE;
  }

  /** The child before the element with a rank. Levels must fall, so every descent ends. */
  child(node: number, rank: number): number {
    const child = this.#memory.u48(this.childPlace(node, rank));
    return this.level(child) === this.level(node) - 1 ? child : this.#malformed(node);
  }

  /** Gives the first unused slot a rank, and returns it. */
  open(node: number, rank: number): number {
    const count = this.count(node), bytes = this.#memory.writingBytes(node, this.slots);
    const order = (node & IN_WINDOW) + ORDER, number = bytes[order + count];
    for (let i = order + count; i > order + rank; i--) bytes[i] = bytes[i - 1];
    bytes[order + rank] = number;
    bytes[(node & IN_WINDOW) + COUNT] = count + 1;
    return node + this.slots + number * this.stride;
  }

  /** Makes a slot the first unused one. Its element has been released or moved. */
  close(node: number, rank: number): void {
    this.#memory.zero(this.slot(node, rank), this.#element.size);
    const count = this.count(node) - 1, bytes = this.#memory.writingBytes(node, this.slots);
    const order = (node & IN_WINDOW) + ORDER, number = bytes[order + rank];
    for (let i = order + rank; i < order + count; i++) bytes[i] = bytes[i + 1];
    bytes[order + count] = number;
    bytes[(node & IN_WINDOW) + COUNT] = count;
  }

  /** Moves an element into a slot, out of its node. */
  extract(slot: number, node: number, rank: number): void {
    this.#element.move(slot, this.slot(node, rank));
    this.close(node, rank);
  }

  /** Moves the upper half of a full child to `right`, a new node, and the median to the parent. */
  split(parent: number, rank: number, right: number): void {
    const { half } = this, left = this.child(parent, rank);
    this.#copyChildren(right, 0, left, half + 1, half + 1);
    for (let i = 0; i < half; i++) this.open(right, i);
    for (let i = half - 1; i >= 0; i--) this.extract(this.slot(right, i), left, half + 1 + i);
    this.#copyChildren(parent, rank + 2, parent, rank + 1, this.count(parent) - rank);
    this.#memory.setU48(this.childPlace(parent, rank + 1), right);
    this.extract(this.open(parent, rank), left, half);
  }

  /** Mends a child that has one element too few, with the help of a sibling. */
  refill(parent: number, rank: number): void {
    const between = Math.max(0, rank - 1);
    const left = this.child(parent, between), right = this.child(parent, between + 1);
    if (this.count(left) > this.half) this.#rotateRight(parent, between, left, right);
    else if (this.count(right) > this.half) this.#rotateLeft(parent, between, left, right);
    else this.#merge(parent, between, left, right);
  }

  /** Whether a node's chunk is large enough, and its order names every slot once. */
  isSound(node: number): boolean {
    const order = this.#memory.peek(node + ORDER, this.full), level = this.level(node);
    const room = level > 0 ? this.full : Math.max(...order.subarray(0, this.count(node))) + 1;
    return new Set(order).size === this.full && Math.max(...order) < this.full &&
      this.#element.heap.allocator.sizeOf(node) >= this.sizeFor(level, room);
  }

  #rotateRight(parent: number, rank: number, left: number, right: number): void {
    const last = this.count(left), separator = this.slot(parent, rank);
    this.#copyChildren(right, 1, right, 0, this.count(right) + 1);
    this.#copyChildren(right, 0, left, last, 1);
    this.#element.move(this.open(right, 0), separator);
    this.extract(separator, left, last - 1);
  }

  #rotateLeft(parent: number, rank: number, left: number, right: number): void {
    const last = this.count(left), separator = this.slot(parent, rank);
    this.#copyChildren(left, last + 1, right, 0, 1);
    this.#copyChildren(right, 0, right, 1, this.count(right));
    this.#element.move(this.open(left, last), separator);
    this.extract(separator, right, 0);
  }

  #merge(parent: number, rank: number, left: number, right: number): void {
    const last = this.count(left), moved = this.count(right);
    this.#copyChildren(left, last + 1, right, 0, moved + 1);
    this.#copyChildren(parent, rank + 1, parent, rank + 2, this.count(parent) - rank - 1);
    this.extract(this.open(left, last), parent, rank);
    for (let i = 0; i < moved; i++) {
      this.#element.move(this.open(left, last + 1 + i), this.slot(right, i));
    }
    this.#element.heap.allocator.release(right);
  }

  #copyChildren(to: number, toRank: number, from: number, fromRank: number, count: number): void {
    if (this.level(from) === 0) return;
    const size = count * ADDRESS_SIZE;
    this.#memory.copy(this.childPlace(to, toRank), this.childPlace(from, fromRank), size);
  }

  #malformed(node: number): never {
    throw this.#element.heap.broken(`the tree node at ${node} is malformed`);
  }
}
