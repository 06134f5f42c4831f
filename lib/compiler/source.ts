// A header's text, however it was saved.

import { Buffer } from "node:buffer";

const SPLICE = /\\[ \t]*\n/g;

/** A file's text, with the way back from an offset in it to a line and column. */
export class Source {
  readonly path: string;
  /** With `\n` for every line ending, and continued lines joined. */
  readonly text: string;
  readonly #written: string;
  /** Where each joint is in `text`, and how many characters were taken out up to it. */
  readonly #joints: number[] = [];
  readonly #removed: number[] = [];
  #lineStarts: number[] | undefined;
  /** Where the characters are that take two code units but one column. */
  #pairs: number[] | undefined;

  constructor(path: string, text: string) {
    this.path = path;
    this.#written = text.replace(/\r\r?\n|\r/g, "\n");
    let removed = 0;
    this.text = this.#written.replace(SPLICE, (splice: string, at: number) => {
      this.#joints.push(at - removed);
      this.#removed.push(removed += splice.length);
      return "";
    });
  }

  /** The line that holds an offset of `text`, as it was written, and the offset in that line. */
  locate(at: number): { line: number; column: number; text: string; offset: number } {
    const written = at + (this.#removed[countUpTo(this.#joints, at) - 1] ?? 0);
    this.#lineStarts ??= [0].concat(this.#endsOf(/\n/g));
    this.#pairs ??= this.#endsOf(/[\ud800-\udbff]/g);
    const line = countUpTo(this.#lineStarts, written);
    const start = this.#lineStarts[line - 1];
    const end = (this.#lineStarts[line] ?? Infinity) - 1;
    const offset = written - start;
    const column = offset + 1 - countUpTo(this.#pairs, written) + countUpTo(this.#pairs, start);
    return { line, column, text: this.#written.slice(start, end), offset };
  }

  #endsOf(character: RegExp): number[] {
    return Array.from(this.#written.matchAll(character), ({ index }) => index + 1);
  }
}

/** How many of `sorted` are at most `limit`. */
function countUpTo(sorted: readonly number[], limit: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Decodes UTF-8, UTF-16 or UTF-32. A byte of a legacy code page becomes U+FFFD, which is harmless
 * in a comment and refused wherever its meaning would matter.
 */
export function decodeText(bytes: Uint8Array): string {
  const start = Buffer.from(bytes.subarray(0, 4)).toString("hex");
  // DOS editors end a file with Ctrl-Z.
  const text = decodeAs(start, bytes);
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

// With no byte-order mark, the zero bytes of a first ASCII character tell the encoding.
function decodeAs(start: string, bytes: Uint8Array): string {
  if (/^(fffe0000|..000000)/.test(start)) return decodeUtf32(bytes, true);
  if (/^(0000feff|000000..)/.test(start)) return decodeUtf32(bytes, false);
  if (/^(fffe|..00)/.test(start)) return new TextDecoder("utf-16le").decode(bytes);
  if (/^(feff|00)/.test(start)) return new TextDecoder("utf-16be").decode(bytes);
  return new TextDecoder().decode(bytes);
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const characters = Array.from({ length: bytes.length >> 2 }, (_, i) => {
    const code = view.getUint32(i * 4, littleEndian);
    return code > 0x10ffff ? "\ufffd" : String.fromCodePoint(code);
  });
  return characters.join("").replace(/^\ufeff/, "");
}
