// What each struct is called. C keeps tags and typedefs apart, and a volume has one list of names.

import type { CRecord } from "./parse/c-types.ts";

/** A struct's name, and then its aliases. */
export type Names = ReadonlyMap<CRecord, readonly string[]>;

/**
 * The first typedef is the name, and the tag and other typedefs are aliases. Where a tag is also
 * another struct's typedef, the typedef keeps the word, and the tag is written `struct tag`.
 */
export function nameRecords(records: readonly CRecord[]): Names {
  const typedefs = new Set(records.flatMap((record) => [...record.typedefs]));
  return new Map(records.map((record) => {
    const { keyword, tag, typedefs: own } = record;
    const [first, ...others] = own;
    const taken = tag !== undefined && typedefs.has(tag) && !own.has(tag);
    const names = [first, taken ? `${keyword} ${tag}` : tag, ...others];
    return [record, [...new Set(names.filter((name) => name !== undefined))]];
  }));
}
