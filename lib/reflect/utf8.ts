// Text in the heap. Short strings are the common case, and for them a loop beats a native call.

import { Buffer } from "node:buffer";
import { IN_WINDOW, type Memory } from "../storage/memory.ts";
import { misfit } from "./misfit.ts";

const SHORT = 48;
const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
/** One array for each length, to pass to `String.fromCharCode`. */
const codeArrays = Array.from({ length: SHORT + 1 }, (_, length) => Array<number>(length).fill(0));

// V8 is slow to read a character, and storing a key goes through its text three times.
// So the last short text is kept as bytes.
const lastBytes = new DataView(new ArrayBuffer(SHORT));
let lastText = "", lastIsAscii = true;

function isShortAscii(text: string): boolean {
  if (text.length > SHORT) return false;
  if (text === lastText) return lastIsAscii;
  let all = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    lastBytes.setUint8(i, code);
    all |= code;
  }
  lastText = text;
  return lastIsAscii = all < 0x80;
}

/** Writes `text` if it is ASCII of at most 48 characters, and returns whether it was. */
export function writeShortAscii(view: DataView, start: number, text: string): boolean {
  if (!isShortAscii(text)) return false;
  const size = text.length;
  let i = 0;
  for (; i + 4 <= size; i += 4) view.setInt32(start + i | 0, lastBytes.getInt32(i, true), true);
  for (; i < size; i++) view.setUint8(start + i | 0, lastBytes.getUint8(i));
  return true;
}

/** The bytes of `text` in UTF-8. A lone surrogate, which has none, is a misfit. */
export function utf8Length(text: string): number {
  if (isShortAscii(text)) return text.length;
  if (text.isWellFormed()) return Buffer.byteLength(text);
  throw misfit("range", "the text has a lone surrogate, which UTF-8 cannot hold");
}

/** Writes `text`, whose `utf8Length` is `size`. */
export function writeUtf8(memory: Memory, at: number, text: string, size: number): void {
  if (size === 0) return;
  const start = at & IN_WINDOW;
  if (size <= SHORT && writeShortAscii(memory.writing(at, size), start, text)) return;
  encoder.encodeInto(text, new Uint8Array(memory.writingBytes(at, size).buffer, start, size));
}

/** Reads text. Bytes that are not UTF-8 become U+FFFD. */
export function readUtf8(memory: Memory, at: number, size: number): string {
  if (size === 0) return "";
  if (size <= SHORT) {
    const bytes = memory.readingBytes(at, size), start = at & IN_WINDOW, codes = codeArrays[size];
    let all = 0;
    for (let i = 0; i < size; i++) all |= codes[i] = bytes[start + i];
    if (all < 0x80) return String.fromCharCode.apply(null, codes);
  }
  return decoder.decode(memory.peek(at, size));
}

/** The order of code points, which is also that of the bytes in UTF-8. */
export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return a.codePointAt(i)! < b.codePointAt(i)! ? -1 : 1;
  }
  return Math.sign(a.length - b.length);
}
