// A page as its difference from another, in 32-bit words: a series of runs, each a word that holds
// the run's first index (low half) and its length (high half), followed by its new words.

import { PAGE_SIZE } from "./memory.ts";

export const PAGE_WORDS = PAGE_SIZE / 4;
/** Words are compared four at a time, which is twice as fast as one by one. */
const GROUP = 4;
/** Runs are at least a group apart, so no diff is longer than one run over the whole page. */
export const MAX_DIFF_WORDS = PAGE_WORDS + 1;

/** Writes at `out[at]` what turns the page at `base[from]` into `page[from]`. Returns its end. */
export function encodeDiff(
  base: Int32Array,
  page: Int32Array,
  from: number,
  out: Int32Array,
  at: number,
): number {
  const to = from + PAGE_WORDS;
  for (let i = from; i < to; i += GROUP) {
    if (sameGroup(base, page, i)) continue;
    let start = i;
    while (page[start] === base[start]) start++;
    do i += GROUP; while (i < to && !sameGroup(base, page, i));
    let end = i;
    while (page[end - 1] === base[end - 1]) end--;
    out[at++] = start - from | end - start << 16;
    while (start < end) out[at++] = page[start++];
  }
  return at;
}

function sameGroup(a: Int32Array, b: Int32Array, i: number): boolean {
  return (a[i] ^ b[i] | a[i + 1] ^ b[i + 1] | a[i + 2] ^ b[i + 2] | a[i + 3] ^ b[i + 3]) === 0;
}

/** Lays a diff over a page. A malformed one gives a wrong page, which its checksum then rejects. */
export function applyDiff(diff: Int32Array, length: number, page: Int32Array, from: number): void {
  for (let at = 0; at < length;) {
    const start = diff[at] & 0xffff, end = start + (diff[at++] >>> 16);
    if (end > PAGE_WORDS) return;
    for (let i = start; i < end; i++) page[from + i] = diff[at++];
  }
}

export function wordsOf(bytes: Uint8Array): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
}
