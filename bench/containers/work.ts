// The work that every contender does. Keys come in random order, and every batch of writes ends in
// a commit.

import { type Run, settle, shuffled } from "../harness.ts";

export type Key = string | number;

/** A table from keys to numbers. Reads return the sum of what they found. */
export interface Table {
  /** Gives each key its index as its value. */
  fill(keys: readonly Key[]): void;
  find(keys: readonly Key[]): number;
  /** Reads every entry. */
  scan(): number;
}

/** A store with only one kind of table uses it whether or not it has to be sorted. */
export type MakeTable = (name: string, sorted: boolean, integers: boolean) => Table;

/** Short keys fit in a string's header, and long ones do not. */
const KEYS = {
  integer: (n: number): Key => n,
  short: (n: number): Key => `key-${n}`,
  long: (n: number): Key => `customers/${n}/orders/recent`,
};

export function exerciseTables(run: Run, make: MakeTable): void {
  const { size } = run;
  for (const [keys, keyOf] of Object.entries(KEYS)) {
    // Through JSON, so that the strings are whole, and not ropes which a reader must flatten.
    const [written, sought] = [1, 2].map((seed) =>
      JSON.parse(JSON.stringify(Array.from(shuffled(size, seed), keyOf)))
    );
    settle();
    if (keys !== "integer") {
      const map = make(`map_${keys}`, false, false);
      run.time(`map set, ${keys} keys`, size, () => map.fill(written));
      run.time(`map get, ${keys} keys`, size, () => map.find(sought));
    }
    const sorted = make(`sorted_${keys}`, true, keys === "integer");
    run.time(`sortedMap set, ${keys} keys`, size, () => sorted.fill(written));
    if (keys !== "long") continue;
    run.time(`sortedMap get, ${keys} keys`, size, () => sorted.find(sought));
    run.time(`sortedMap scan, ${keys} keys`, size, () => sorted.scan());
  }
}

/** Numbers and bits, which the other stores do not have. */
export interface Arrays {
  readonly vector: { push(value: number): void; at(index: number): number | undefined };
  lend(work: (numbers: Float64Array) => number): number;
  /** Toggles one bitset of `size` words by another, whose lowest bit is set, and counts it. */
  xorAndCount(): number;
}

const PASSES = 50;

export function exerciseArrays(run: Run, arrays: Arrays): void {
  const { size } = run, { vector } = arrays;
  const repeat = (row: string, work: () => number): void => run.repeat(row, PASSES, size, work);
  run.time("vector push", size, () => {
    for (let i = 0; i < size; i++) vector.push(i);
  });
  repeat("vector at", () => {
    let sum = 0;
    for (let i = 0; i < size; i++) sum += vector.at(i)!;
    return sum;
  });
  repeat("borrowed vector, update and sum", () => arrays.lend(updateAndSum));
  repeat("bitset xor and count, per 32 bits", () => arrays.xorAndCount());
}

function updateAndSum(numbers: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < numbers.length; i++) sum += numbers[i] += 0.5;
  return sum;
}
