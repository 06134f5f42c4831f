// The index of a hash table: open addressing with linear probing, never more than half full.
// A bucket has its entry's hash, so that a probe reads no entry but the one that it is after.

import { IN_WINDOW, type Memory } from "../storage/memory.ts";

export const BUCKET_SIZE = 8;
export const BUCKET_HASH = 0;
/** The entry's number plus one; 0 in an empty bucket. */
export const BUCKET_ENTRY = 4;

/** One less than the number of buckets for a capacity, which is a power of two. */
export function maskFor(capacity: number): number {
  return -1 >>> Math.clz32(2 * capacity - 1);
}

export function bucketBytes(capacity: number): number {
  return capacity === 0 ? 0 : (maskFor(capacity) + 1) * BUCKET_SIZE;
}

/** The address of the bucket, at or after a hash's own, that holds `stored`; or 0. */
export function findBucket(
  memory: Memory,
  buckets: number,
  mask: number,
  hash: number,
  stored: number,
): number {
  for (let probe = 0; probe <= mask; probe++) {
    const bucket = buckets + (hash + probe & mask) * BUCKET_SIZE;
    const found = memory.u32(bucket + BUCKET_ENTRY);
    if (found === stored) return bucket;
    if (found === 0) break;
  }
  return 0;
}

export function fillBucket(memory: Memory, bucket: number, hash: number, stored: number): void {
  const view = memory.writing(bucket, BUCKET_SIZE), offset = bucket & IN_WINDOW;
  view.setInt32(offset + BUCKET_HASH, hash, true);
  view.setInt32(offset + BUCKET_ENTRY, stored | 0, true);
}

/** Fills new buckets for `count` entries, whose hashes lie `stride` apart from `hashes` on. */
export function fillBuckets(
  memory: Memory,
  buckets: number,
  mask: number,
  hashes: number,
  stride: number,
  count: number,
): void {
  const size = (mask + 1) * BUCKET_SIZE;
  const view = new DataView(memory.writingBytes(buckets, size).buffer, buckets & IN_WINDOW, size);
  for (let entry = 0; entry < count; entry++) {
    const hash = memory.u32(hashes + entry * stride) | 0;
    let bucket = hash & mask;
    while (view.getInt32(bucket * BUCKET_SIZE + BUCKET_ENTRY, true) !== 0) {
      bucket = bucket + 1 & mask;
    }
    view.setInt32(bucket * BUCKET_SIZE + BUCKET_HASH, hash, true);
    view.setInt32(bucket * BUCKET_SIZE + BUCKET_ENTRY, entry + 1, true);
  }
}

/** Empties a bucket, and moves up those that had to probe past it, so that no tombstone stays. */
export function emptyBucket(memory: Memory, buckets: number, mask: number, bucket: number): void {
  const start = (bucket - buckets) / BUCKET_SIZE;
  let hole = start;
  for (let i = start + 1 & mask; i !== start; i = i + 1 & mask) {
    const next = buckets + i * BUCKET_SIZE, stored = memory.u32(next + BUCKET_ENTRY);
    if (stored === 0) break;
    const hash = memory.u32(next + BUCKET_HASH);
    if ((i - hash & mask) < (i - hole & mask)) continue;
    fillBucket(memory, buckets + hole * BUCKET_SIZE, hash, stored);
    hole = i;
  }
  fillBucket(memory, buckets + hole * BUCKET_SIZE, 0, 0);
}
