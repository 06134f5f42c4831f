// Bytes are read as a copy, so `file.data[0] = 1` cannot change the field, and no code of ours runs
// when it tries. So the last few copies are watched, and a change that is never stored is reported.

import { Buffer } from "node:buffer";

const WATCHED = 4;
/** A longer array is not watched, since that keeps it alive and takes as much memory again. */
const MOST_BYTES = 2 ** 20;
/** Up to this length, a loop beats a call into the runtime. */
const SHORT = 64;

interface Copy {
  /** What the program was given. */
  given: Uint8Array | undefined;
  /** It starts with the bytes as they were read. */
  original: Uint8Array;
}

export class BytesCopies {
  readonly #copies: Copy[] = [];
  #oldest = 0;
  #hasWarned = false;

  /** Starts to watch an array that the program is about to get, and returns it. */
  watch(given: Uint8Array): Uint8Array {
    const { length } = given;
    if (this.#hasWarned || length === 0 || length > MOST_BYTES) return given;
    const copy = this.#copies[this.#oldest] ??= { given: undefined, original: given.slice() };
    this.#oldest = (this.#oldest + 1) % WATCHED;
    this.#check(copy);
    if (copy.original.length < length) copy.original = new Uint8Array(length);
    copy.original.set(given);
    copy.given = given;
    return given;
  }

  /** Call when the program stores bytes. A copy that was changed to them is not lost. */
  stored(bytes: Uint8Array): void {
    for (const copy of this.#copies) {
      const { given } = copy;
      if (given === bytes || given?.length === bytes.length && startsWith(bytes, given)) {
        copy.given = undefined;
      }
    }
  }

  /** Call when the program takes its changes to be complete. */
  warnOfChanges(): void {
    for (const copy of this.#copies) this.#check(copy);
  }

  /** Ends the watch. It does not throw, since the program may only be computing with the array. */
  #check(copy: Copy): void {
    const { given, original } = copy;
    copy.given = undefined;
    if (given === undefined || this.#hasWarned || startsWith(original, given)) return;
    this.#hasWarned = true;
    const problem = "bytes that were read from a volume have been changed, but not stored";
    const advice = "assign the array to the field, or change a copy, bytes.slice()";
    console.warn(`soil: warning: ${problem}; ${advice}`);
  }
}

function startsWith(bytes: Uint8Array, start: Uint8Array): boolean {
  const { length } = start;
  if (length > SHORT) return Buffer.compare(bytes.subarray(0, length), start) === 0;
  for (let i = 0; i < length; i++) if (bytes[i] !== start[i]) return false;
  return true;
}
