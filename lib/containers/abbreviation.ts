// A key as a fixed number of bytes that sort as keys do, though different keys may tie.

import type { Kind } from "../reflect/kind.ts";
import { Composite } from "../reflect/composite.ts";
import { writeShortAscii } from "../reflect/utf8.ts";

export const ABBREVIATION_SIZE = 48;

const encoder = new TextEncoder();

export class Abbreviation {
  readonly bytes: Uint8Array = new Uint8Array(ABBREVIATION_SIZE + 4);
  readonly view: DataView = new DataView(this.bytes.buffer);
  /** The bytes from here on are zero. */
  #used = 0;
  /** How many structs deep the first member lies, which stands for the whole key. */
  readonly #depth: number = 0;

  constructor(kind: Kind) {
    for (; kind instanceof Composite && kind.size > 0; kind = kind.members[0].kind) this.#depth++;
  }

  /** Takes a staged key. Arrays all tie. */
  set(key: unknown): void {
    for (let depth = this.#depth; depth > 0; depth--) key = (key as unknown[])[0];
    let used = 0;
    if (typeof key === "string") used = this.#setText(key);
    else if (typeof key !== "object") used = this.#setNumber(Number(key));
    else if (key instanceof Uint8Array) used = this.#setBytes(key.subarray(0, ABBREVIATION_SIZE));
    for (let i = used; i < this.#used; i++) this.bytes[i] = 0;
    this.#used = used;
  }

  #setText(text: string): number {
    if (writeShortAscii(this.view, 0, text)) return text.length;
    // The spare bytes let a character that straddles the end be written.
    return encoder.encodeInto(text, this.bytes).written;
  }

  /** A float's bits sort as it does, once those of a negative one are inverted. NaN ties with Infinity. */
  #setNumber(value: number): number {
    const { view } = this, flip = value < 0 ? -1 : 0;
    view.setFloat64(0, value === value ? value + 0 : Infinity);
    view.setInt32(0, view.getInt32(0) ^ (flip | 1 << 31));
    view.setInt32(4, view.getInt32(4) ^ flip);
    return 8;
  }

  #setBytes(bytes: Uint8Array): number {
    this.bytes.set(bytes);
    return bytes.length;
  }
}
