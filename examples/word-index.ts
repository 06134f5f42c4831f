// Says which text files under a folder have a word. The first run reads them all; later runs read
// only those that have changed. A query that ends in * matches the start of a word.
//
//     deno run --allow-all examples/word-index.ts VOLUME FOLDER WORD...

import { isUtf8 } from "node:buffer";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { argv, exit } from "node:process";
import { open, t, type ValueOf } from "soil";

const TextFile = t.struct("TextFile", { version: t.string(), words: t.vector(t.string()) });
const WordIndex = t.struct("WordIndex", {
  files: t.map(t.string(), TextFile),
  /** For each word, how often each file has it. */
  words: t.sortedMap(t.string(), t.map(t.string(), t.u32())),
});
type Index = ValueOf<typeof WordIndex>;

const LAST_CHARACTER = "\u{10ffff}";
const MOST_FILES_SHOWN = 10;

/** Each file under a folder, with a text that changes when the file does. */
function* versions(folder: string): Iterable<[path: string, version: string]> {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.name.startsWith(".")) continue;
    if (entry.isDirectory()) yield* versions(path);
    else if (entry.isFile()) {
      const { size, mtimeMs } = statSync(path);
      yield [path, `${size} ${mtimeMs}`];
    }
  }
}

function countWords(path: string): Map<string, number> {
  const bytes = readFileSync(path), counts = new Map<string, number>();
  const text = isUtf8(bytes) ? bytes.toString().toLowerCase() : "";
  for (const [word] of text.matchAll(/[\p{L}\p{M}\p{N}]+/gu)) {
    counts.set(word, (counts.get(word) ?? 0) + 1);
  }
  return counts;
}

function add({ files, words }: Index, path: string, version: string): void {
  const counts = countWords(path);
  files.set(path, { version, words: counts.keys() });
  for (const [word, count] of counts) {
    if (!words.has(word)) words.set(word, []);
    words.get(word)!.set(path, count);
  }
}

function forget({ files, words }: Index, path: string): void {
  for (const word of files.get(path)!.words) {
    const places = words.get(word)!;
    places.delete(path);
    if (places.size === 0) words.delete(word);
  }
  files.delete(path);
}

/** Brings the index up to date, and returns how many files it had to read. */
function update(index: Index, folder: string): number {
  const unread = new Map(versions(folder));
  for (const [path, { version }] of index.files) {
    if (unread.get(path) === version) unread.delete(path);
    else forget(index, path);
  }
  for (const [path, version] of unread) add(index, path, version);
  return unread.size;
}

function answer({ words }: Index, query: string): void {
  const start = query.toLowerCase().replace(/\*$/, "");
  const matches = [...words.range(start, start + (query.endsWith("*") ? LAST_CHARACTER : "\0"))];
  if (matches.length === 0) console.log(`${JSON.stringify(query)} is in no file`);
  for (const [word, places] of matches) {
    console.log(word);
    for (
      const [path, count] of [...places].sort((a, b) => b[1] - a[1]).slice(0, MOST_FILES_SHOWN)
    ) {
      console.log(`${String(count).padStart(7)} ${JSON.stringify(path)}`);
    }
  }
}

const [volumePath, folder, ...queries] = argv.slice(2);
if (queries.length === 0 || !statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
  console.error("usage: word-index.ts VOLUME FOLDER WORD...");
  exit(2);
}

using volume = open(volumePath, { specs: [WordIndex] });
if (!volume.toc.has("index")) volume.toc.set("index", volume.create(WordIndex));
const index = volume.toc.get("index", WordIndex)!;

const read = volume.transaction(() => update(index, folder));
console.log(`read ${read} of ${index.files.size} files; ${index.words.size} words`);
for (const query of queries) answer(index, query);
