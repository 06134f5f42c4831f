// The work that every contender does. Entities are numbered from 1.

import process from "node:process";
import { median, type Run, settle, shuffled } from "../harness.ts";

/** Made before any clock starts. */
export interface Data {
  readonly size: number;
  readonly names: readonly string[];
  /** The number of each entity's target. Following them visits every entity once. */
  readonly targets: Uint32Array;
  /** Every number, in another random order. */
  readonly order: Uint32Array;
}

/** A method that returns a number returns the sum of the `x` that it read. */
export interface Store {
  create(data: Data): void;
  setRefs(data: Data): void;
  readById(data: Data): number;
  scan(): number;
  follow(data: Data): number;
  /** Adds `STEP` to every `x`. */
  update(): void;
  commitOne(id: number, y: number): void;
  /** Not timed. Called once, when only the entities are stored. */
  fileSize(): number;
  /** Not timed. Gives each entity its name as a key. */
  addKeys(data: Data): void;
  find(keys: readonly string[]): number;
  close(): void | Promise<void>;
  /** Opens it again, and reads one entity. */
  open(id: number): number;
}

// These values are exact in an f32, and so are their sums in any order.
export const STEP = 0.25;
export const xOf = (i: number): number => (i % 1000 + 0.5) / 1024;
export const yOf = (i: number): number => (i % 777 + 0.5) / 1024;

export function makeData(size: number): Data {
  const numbers = (seed: number): Uint32Array => shuffled(size, seed).map((i) => i + 1);
  const names = flat(Array.from({ length: size }, (_, i) => `entity-${i + 1}`));
  return { size, names, targets: numbers(1), order: numbers(2) };
}

/** The first scan includes compiling its loop, so it has a row of its own. */
const SCANS = 9;

/** `repeats` is for the two rows that time one small operation. */
export async function exercise(run: Run, store: Store, repeats = 1000): Promise<void> {
  const data = makeData(run.size), { size, names } = data;
  const keys = flat(Array.from(data.order, (id) => names[id - 1]));
  settle();
  const before = process.memoryUsage().rss;
  run.time("create, commit", size, () => store.create(data));
  run.time("set refs, commit", size, () => store.setRefs(data));
  run.time("read by random id", size, () => store.readById(data));
  run.time("first scan", size, () => store.scan());
  run.repeat("scan and sum", SCANS, size, () => store.scan());
  run.time("follow refs", size, () => store.follow(data));
  run.time("update all, commit", size, () => store.update());
  run.time("one small commit", repeats, () => {
    for (let i = 0; i < repeats; i++) store.commitOne(data.order[i % size], yOf(i + 1));
  });
  run.record("peak memory per entity", (process.resourceUsage().maxRSS * 1024 - before) / size);
  run.record("file size per entity", store.fileSize() / size);
  store.addKeys(data);
  run.time("find by string key", size, () => store.find(keys));
  const times = [];
  for (let i = 0; i < repeats; i++) {
    await store.close();
    const start = performance.now(), x = store.open(data.order[i % size]);
    times.push((performance.now() - start) * 1e6);
    if (x !== xOf(data.order[i % size] - 1) + STEP) throw new Error(`Read ${x} after opening`);
  }
  run.record("open, read one value", median(times));
  await store.close();
}

/** Strings that are whole, and not ropes which the first contender to read them must flatten. */
function flat(texts: string[]): string[] {
  return JSON.parse(JSON.stringify(texts));
}
