import { FIRST_CHUNK, ROOT } from "../heap/root.ts";
import type { Runtime } from "../runtime.ts";
import { isNamed } from "../schema/mod.ts";

/** A volume's sizes, in bytes, and its counts. */
export interface Stats {
  readonly fileSize: number;
  /** The size of the `-wal` file beside it, or 0. */
  readonly logSize: number;
  /** What blocks, their containers and Soil's own tables take. */
  readonly usedBytes: number;
  /** The gaps between them, which new blocks reuse and `compact` gives back. */
  readonly freeBytes: number;
  readonly blocks: number;
  readonly keys: number;
  readonly specs: number;
  readonly commits: number;
  readonly formatVersion: number;
}

export function statsOf(runtime: Runtime): Stats {
  runtime.assertOpen();
  const { pager, allocator: { top, freeBytes }, blockCount } = runtime.heap;
  const { fileSize, logSize, commits, formatVersion } = pager.stats();
  return {
    fileSize,
    logSize,
    usedBytes: top - FIRST_CHUNK - freeBytes,
    freeBytes,
    blocks: blockCount,
    keys: runtime.toc.count(ROOT.toc),
    specs: runtime.catalog.contents.specs.filter(isNamed).length,
    commits,
    formatVersion,
  };
}
