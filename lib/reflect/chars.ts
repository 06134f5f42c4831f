// `char name[N]`: text in a fixed number of bytes, padded with zeros.

import { Buffer, isUtf8 } from "node:buffer";
import { hashBytes, hashText } from "../base/hashing.ts";
import { initialValue } from "../schema/mod.ts";
import type { Spec } from "../schema/spec.ts";
import { IN_WINDOW } from "../storage/memory.ts";
import { undumpBytes } from "./bytes.ts";
import type { Dumped, Realm } from "./kind.ts";
import { Leaf } from "./leaf.ts";
import { misfit, wrongType } from "./misfit.ts";
import { compareText, readUtf8, utf8Length, writeUtf8 } from "./utf8.ts";

/** Text; or, if a raw write left more than that, the bytes up to the last that is not zero. */
type Chars = string | Uint8Array;

const SMALL_FIELD = 128;

export class CharsKind extends Leaf<Chars> {
  /** The most bytes of text. */
  readonly capacity: number;

  constructor(realm: Realm, spec: Spec) {
    super(realm, spec);
    this.constrained = spec.traits.zterm === true;
    this.capacity = this.constrained ? Math.max(0, spec.size - 1) : spec.size;
    this.blank = this.initial() === "";
  }

  initial(): string {
    return initialValue(this.spec) as string;
  }

  accept(value: unknown): Chars {
    if (typeof value !== "string") throw wrongType("a string", value);
    if (this.#isShortAscii(value)) return value;
    if (value.includes("\0")) throw misfit("range", "a zero character would end the text early");
    this.#expectRoom(utf8Length(value));
    return value;
  }

  override trySet(at: number, value: unknown): boolean {
    if (typeof value !== "string" || !this.#isShortAscii(value)) return false;
    this.put(at, value);
    return true;
  }

  put(at: number, staged: Chars): void {
    if (typeof staged === "string" && this.#putAscii(at, staged)) return;
    this.memory.zero(at, this.size);
    if (typeof staged === "string") writeUtf8(this.memory, at, staged, utf8Length(staged));
    else this.memory.store(at, staged);
  }

  /** Writes a short field a word at a time, zeros and all. If it gives up, the bytes are rubbish. */
  #putAscii(at: number, text: string): boolean {
    const { size } = this, { length } = text;
    if (size > SMALL_FIELD || size % 4 !== 0 || size === 0) return false;
    const view = this.memory.writing(at, size), start = at & IN_WINDOW;
    let all = 0, done = 0;
    for (let i = 0, word = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      all |= code;
      word |= code << (i << 3);
      if ((i & 3) !== 3 && i + 1 < length) continue;
      view.setInt32(start + done, word, true);
      done += 4;
      word = 0;
    }
    for (; done < size; done += 4) view.setInt32(start + done, 0);
    return all < 0x80;
  }

  take(at: number): Chars {
    const bytes = this.memory.readingBytes(at, this.size), start = at & IN_WINDOW;
    let used = this.size;
    while (used > 0 && bytes[start + used - 1] === 0) used--;
    const text = this.toPlain(at);
    const clean = this.#textSize(at) === used &&
      (!text.includes("\ufffd") || isUtf8(this.memory.peek(at, used)));
    return clean ? text : this.memory.peek(at, used).slice();
  }

  toPlain(at: number): string {
    return readUtf8(this.memory, at, this.#textSize(at));
  }

  override dump(at: number): Dumped {
    return this.take(at);
  }

  override fromDump(json: unknown): Chars {
    if (typeof json !== "object") return this.accept(json);
    const bytes = undumpBytes(json);
    this.#expectRoom(bytes.length <= this.size && bytes.includes(0) ? 0 : bytes.length);
    return bytes;
  }

  compare(a: Chars, b: Chars): number {
    if (typeof a === "string" && typeof b === "string") return compareText(a, b);
    return Buffer.compare(Buffer.from(a as string), Buffer.from(b as string));
  }

  hash(staged: Chars, seed: number): number {
    return typeof staged === "string" ? hashText(seed, staged) : hashBytes(seed, staged);
  }

  override check(at: number): void {
    this.#expectRoom(this.#textSize(at));
  }

  #isShortAscii(text: string): boolean {
    if (text.length > this.capacity) return false;
    let outside = 0;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      outside |= code | code - 1;
    }
    return outside >>> 7 === 0;
  }

  #textSize(at: number): number {
    if (this.size === 0) return 0;
    const bytes = this.memory.readingBytes(at, this.size), start = at & IN_WINDOW;
    let size = 0;
    while (size < this.size && bytes[start + size] !== 0) size++;
    return size;
  }

  #expectRoom(size: number): void {
    if (size <= this.capacity) return;
    throw misfit("range", `the text takes ${size} bytes, and there is room for ${this.capacity}`);
  }
}
