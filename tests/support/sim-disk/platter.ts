// What a disk may hold of one file: the bytes as of its last sync, and each version that each
// sector has had since. Versions are found by comparing, so it does not matter how they were stored.

import { Buffer } from "node:buffer";
import type { Random } from "../random.ts";

const SECTOR = 512;
const STRIDE = 16 * SECTOR;

const resized = (bytes: Uint8Array, size: number) => Buffer.concat([bytes], size);

export class Platter {
  /** Both are as long as the file has ever been, in whole strides, with zeros past its end. */
  #synced: Buffer = Buffer.alloc(0);
  #seen: Buffer = Buffer.alloc(0);
  /** The synced size, then each since. */
  #sizes: number[];
  readonly #versions = new Map<number, Uint8Array[]>();

  constructor(bytes: Uint8Array) {
    this.#sizes = [0];
    this.observe(bytes.length, (into) => into.set(bytes));
    this.sync();
  }

  get unsynced(): boolean {
    return this.#versions.size > 0 || this.#sizes.length > 1;
  }

  /** Notes the file's contents, which `read` fills in. */
  observe(size: number, read: (into: Uint8Array) => void): void {
    if (size !== this.#sizes.at(-1)) this.#sizes.push(size);
    const span = Math.max(this.#seen.length, Math.ceil(size / STRIDE) * STRIDE);
    if (span > this.#seen.length) {
      this.#seen = resized(this.#seen, span);
      this.#synced = resized(this.#synced, span);
    }
    const now = scratch(span).fill(0, size), seen = this.#seen;
    read(now.subarray(0, size));
    const same = (at, length) => now.compare(seen, at, at + length, at, at + length) === 0;
    if (same(0, span)) return;
    for (let from = 0; from < span; from += STRIDE) {
      if (same(from, STRIDE)) continue;
      for (let at = from; at < from + STRIDE; at += SECTOR) {
        if (same(at, SECTOR)) continue;
        const version = Uint8Array.from(now.subarray(at, at + SECTOR));
        this.#versions.set(at, [...this.#versions.get(at) ?? [], version]);
        seen.set(version, at);
      }
    }
  }

  /** Makes everything durable. */
  sync(): void {
    this.syncRange(0, Infinity);
    this.#sizes = this.#sizes.slice(-1);
  }

  syncRange(from: number, to: number): void {
    for (const [at, versions] of this.#versions) {
      if (at + SECTOR <= from || at >= to) continue;
      this.#synced.set(versions.at(-1)!, at);
      this.#versions.delete(at);
    }
  }

  /** One of the files that a power cut could leave now. */
  afterPowerCut(random: Random): Uint8Array {
    const size = random.pick([this.#sizes[0], this.#sizes.at(-1)!, random.pick(this.#sizes)]);
    const bytes = Buffer.from(this.#synced);
    const fate = random.pick(FATES)(random, this.#versions.size);
    let index = 0;
    for (const [at, versions] of this.#versions) {
      const outcome = fate(index++), sector = bytes.subarray(at, at + SECTOR);
      if (outcome === "kept") sector.set(versions.at(-1)!);
      else if (outcome === "older") sector.set(random.pick(versions));
      else if (outcome === "torn") tear(sector, random.pick(versions), random);
    }
    return bytes.subarray(0, size);
  }
}

const OUTCOMES = ["kept", "dropped", "older", "torn"];

/** Ways to decide on the unsynced sectors. Even odds alone would hardly ever keep a whole commit. */
const FATES = [
  () => () => "kept",
  () => () => "dropped",
  () => () => "torn",
  (random) => () => random.pick(OUTCOMES),
  (random) => () => random.chance(0.9) ? "kept" : random.pick(OUTCOMES),
  (random, count) => {
    const odd = random.below(count);
    return (index) => index === odd ? random.pick(["dropped", "torn"]) : "kept";
  },
  (random, count) => {
    const cut = random.below(count + 1), late = random.chance(0.5);
    return (index) => index >= cut === late ? "kept" : "dropped";
  },
];

/** Each byte of a torn sector is either old or new. */
function tear(sector: Uint8Array, version: Uint8Array, random: Random): void {
  const cut = random.below(SECTOR), style = random.below(3);
  for (let i = 0; i < SECTOR; i++) {
    if (style === 0 ? i < cut : style === 1 ? i >= cut : random.chance(0.5)) sector[i] = version[i];
  }
}

let shared = Buffer.alloc(0);

function scratch(size: number): Buffer {
  if (shared.length < size) shared = Buffer.alloc(2 * size);
  return shared.subarray(0, size);
}
