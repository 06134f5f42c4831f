// What lets a search in a tree node leave the keys alone, each of which may cost a cache miss.
// A node stores the bytes that all its keys' abbreviations start with, and the next four of each.

import type { Kind } from "../reflect/kind.ts";
import { IN_WINDOW, type Memory } from "../storage/memory.ts";
import { Abbreviation, ABBREVIATION_SIZE } from "./abbreviation.ts";

export const HINT_SIZE = 4;
const LONGEST_PREFIX = ABBREVIATION_SIZE - HINT_SIZE;

// Offsets in a node.
export const PREFIX_SIZE = 2;
const PREFIX = 4;
/** One for each element, by rank. */
export const HINTS = PREFIX + LONGEST_PREFIX;

export class Hints {
  /** The key that the other methods are about. */
  readonly key: Abbreviation;
  readonly #memory: Memory;

  constructor(key: Kind) {
    this.key = new Abbreviation(key);
    this.#memory = key.memory;
  }

  /** The lowest rank whose element may be the key, or above it. */
  lowest(node: number, count: number): number {
    const view = this.#memory.reading(node, HINTS + count * HINT_SIZE), start = node & IN_WINDOW;
    const size = this.#prefixSize(node), shared = this.#shared(view, start, size);
    if (shared < size) {
      return this.key.bytes[shared] < view.getUint8(start + PREFIX + shared) ? 0 : count;
    }
    const hint = this.key.view.getUint32(size);
    // Counting has no branch to mispredict, and no load that waits for another.
    let rank = 0;
    for (let i = 7; i < count; i += 8) {
      rank += Number(view.getUint32(start + HINTS + i * HINT_SIZE, true) < hint) << 3;
    }
    while (rank < count && view.getUint32(start + HINTS + rank * HINT_SIZE, true) < hint) rank++;
    return rank;
  }

  /** The end of the ranks, from `lowest` on, whose elements the hints cannot tell from the key. */
  endOfTies(node: number, count: number, lowest: number): number {
    const hint = this.key.view.getUint32(this.#prefixSize(node));
    let rank = lowest;
    while (rank < count && this.#at(node, rank) === hint) rank++;
    return rank;
  }

  /** Makes the key that of an element, among `count` with it. */
  note(node: number, count: number, rank: number): void {
    const memory = this.#memory;
    if (count === 1) this.adopt(node, LONGEST_PREFIX);
    const size = this.#prefixSize(node);
    const shared = this.#shared(memory.reading(node, HINTS), node & IN_WINDOW, size);
    if (shared < size) this.#shorten(node, count, size, shared);
    memory.setU32(node + HINTS + rank * HINT_SIZE, this.key.view.getUint32(shared));
  }

  /** Takes the key's first bytes as the prefix. Every hint then has to be noted again. */
  adopt(node: number, size: number): void {
    const bytes = this.#memory.writingBytes(node, HINTS), start = node & IN_WINDOW;
    for (let i = 0; i < size; i++) bytes[start + PREFIX + i] = this.key.bytes[i];
    bytes[start + PREFIX_SIZE] = size;
  }

  /** The prefix that a node could have, if that is longer; else 0. It changes the key. */
  longerPrefix(node: number, first: unknown, last: unknown): number {
    this.key.set(first);
    const other = this.key.bytes.slice();
    this.key.set(last);
    let size = 0;
    while (size < LONGEST_PREFIX && other[size] === this.key.bytes[size]) size++;
    return size > this.#prefixSize(node) ? size : 0;
  }

  /** Whether enough hints tie to slow a search. */
  areBlunt(node: number, count: number): boolean {
    let ties = 0;
    for (let rank = 1; rank < count; rank++) {
      if (this.#at(node, rank) === this.#at(node, rank - 1)) ties++;
    }
    return ties > count / 8;
  }

  /** Whether the prefix and a hint are those of the key. */
  matches(node: number, rank: number): boolean {
    const size = this.#prefixSize(node), view = this.#memory.reading(node, HINTS);
    return this.#shared(view, node & IN_WINDOW, size) === size &&
      this.#at(node, rank) === this.key.view.getUint32(size);
  }

  #at(node: number, rank: number): number {
    return this.#memory.u32(node + HINTS + rank * HINT_SIZE);
  }

  #prefixSize(node: number): number {
    return Math.min(this.#memory.u8(node + PREFIX_SIZE), LONGEST_PREFIX);
  }

  /** How many bytes of a node's prefix the key has too. */
  #shared(view: DataView, start: number, size: number): number {
    for (let i = 0; i < size; i += 4) {
      const difference = view.getInt32(start + PREFIX + i) ^ this.key.view.getInt32(i);
      if (difference !== 0) return Math.min(size, i + (Math.clz32(difference) >> 3));
    }
    return size;
  }

  /** The bytes that leave the prefix go to the front of every hint. */
  #shorten(node: number, count: number, from: number, to: number): void {
    const view = this.#memory.writing(node, HINTS + count * HINT_SIZE), start = node & IN_WINDOW;
    const freed = view.getUint32(start + PREFIX + to), bits = 8 * (from - to);
    for (let place = start + HINTS; count > 0; count--, place += HINT_SIZE) {
      const hint = bits >= 32
        ? freed
        : freed & ~(-1 >>> bits) | view.getUint32(place, true) >>> bits;
      view.setUint32(place, hint, true);
    }
    view.setUint8(start + PREFIX_SIZE, to);
  }
}
