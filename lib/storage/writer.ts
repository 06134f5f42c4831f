// Everything that changes a volume on the disk. docs/design.md argues from these invariants:
//
// 1. The committed state is the file with the log's whole commits laid over it.
// 2. Between checkpoints, nothing changes in the file below the highest committed end, nor in the
//    table that the header names. Diffs and readers rely on those bytes.
// 3. Any other page is written in place, and is durable before the frame that commits it.
// 4. The header names a log only once that log is durable, and until the file holds all of it.
// 5. The file changes under a log only after the log is durable.
// 6. After an I/O error nothing more is written: the disk's state is unknown.

import { crc32 } from "node:zlib";
import { SoilError } from "../base/errors.ts";
import { checkpoint, type PagesAtHand, placeTable } from "./checkpoint.ts";
import { attempt, attemptSync, File, hasCode, quietly } from "./file.ts";
import { MAX_END, randomSalt, READERS_LOCK, tableEndOf, tableSizeFor } from "./format.ts";
import { Log } from "./log.ts";
import { PAGE_SIZE } from "./memory.ts";
import { eachRun, eachRunOf, MAX_RUN, pageOf, scratch } from "./runs.ts";
import type { Snapshot } from "./snapshot.ts";

/** A checkpoint is due when the log reaches either. They bound the work of opening after a crash. */
const DUE_COMMITS = 2048, DUE_BYTES = 2 ** 26;
/** The bounds of the spare room by which the file grows. */
const MIN_GROWTH = 2 ** 18, MAX_GROWTH = 2 ** 30;
const BLANK_CHECKSUM = 0xc71c0011;

/** What is to be committed. */
export interface Changes {
  readonly end: number;
  /** Every page from this address on is new, and zero unless it was written. */
  readonly newFrom: number;
  /** The written pages below `newFrom`, in order. */
  changedPages(): ArrayLike<number>;
  isWritten(page: number): boolean;
  run(first: number, count: number): Uint8Array;
}

export class Writer {
  readonly #snapshot: Snapshot;
  readonly #durable: boolean;
  readonly #maxSize: number;
  readonly #firstSize: number;
  #failure: Error | undefined;
  /** Whether the log's name is known to be durable. */
  #logNamed = false;

  constructor(snapshot: Snapshot, durable: boolean, maxSize: number) {
    this.#snapshot = snapshot;
    this.#durable = durable;
    this.#maxSize = maxSize;
    this.#firstSize = snapshot.volume.size;
  }

  get failed(): boolean {
    return this.#failure !== undefined;
  }

  get checkpointDue(): boolean {
    const { log } = this.#snapshot;
    return log !== undefined && (log.commits >= DUE_COMMITS || log.used >= DUE_BYTES);
  }

  assertSound(): void {
    if (this.#failure === undefined) return;
    throw new SoilError(
      "io",
      `${this.#snapshot.volume.file.path} takes no more writes after an I/O error. Close it and ` +
        `open it again: every commit that returned is safe. The error: ${this.#failure.message}`,
      { cause: this.#failure },
    );
  }

  /** Clears away a log that the volume does not use. One that may hold commits is only renamed. */
  clearStrayLog(): void {
    const { disk, volume, logPath } = this.#snapshot;
    const status = !this.#snapshot.log && attempt("examine", logPath, () => disk.stat(logPath));
    const file = status && status.regular && File.open(disk, logPath, false);
    if (!file) return;
    let spent;
    try {
      spent = new Log(file).isSpent(volume.header.retired);
    } finally {
      file.close();
    }
    volume.settle();
    const aside = `${logPath}-orphan-${randomSalt().toString(16)}`;
    attempt("clear away", logPath, () => spent ? disk.remove(logPath) : disk.move(logPath, aside));
  }

  /** Gets disk space for a heap that ends at `end`, and for its table to move. */
  makeRoom(end: number): void {
    const { volume } = this.#snapshot, needed = end + 3 * tableSizeFor(end);
    this.assertSound();
    if (end > MAX_END) {
      throw new SoilError("limit", `${volume.file.path} cannot grow past a volume's limit, 1 TiB.`);
    }
    if (needed > this.#maxSize && end > this.#snapshot.state.end) {
      throw new SoilError(
        "no-space",
        `${volume.file.path} would grow to ${needed} bytes, past its maxSize of ` +
          `${this.#maxSize}. Free some blocks, or raise maxSize.`,
      );
    }
    if (needed <= volume.size || end <= this.#snapshot.state.end) return;
    // A program that adds a little to a large volume should not pay for a large step.
    const step = Math.max((needed - this.#firstSize) / 2, needed / 128);
    const ample = Math.min(needed + clamp(step, MIN_GROWTH, MAX_GROWTH), this.#maxSize);
    try {
      volume.extend(ample - ample % PAGE_SIZE);
    } catch (error) {
      if (!hasCode(error, "no-space")) throw error;
      volume.extend(needed);
    }
  }

  commit(changes: Changes): void {
    try {
      this.#guard(() => this.#commit(changes));
    } catch (error) {
      this.#snapshot.checksums.forget();
      throw error;
    }
  }

  /**
   * Empties the log into the file, unless a reader holds that off. Given a way to
   * unmap the file, it then trims it. Returns whether it ran.
   */
  checkpoint(atHand: PagesAtHand, unmap?: () => void): boolean {
    const snapshot = this.#snapshot, { volume } = snapshot;
    const tableAt = placeTable(snapshot, unmap !== undefined);
    const current = volume.header.salt === 0 && tableAt === volume.header.tableAt;
    if (current && volume.size === tableEndOf(volume.header)) return true;
    return this.#guard(() => {
      if (!volume.file.lock(READERS_LOCK, "exclusive")) return false;
      try {
        if (!current) checkpoint(snapshot, tableAt, atHand);
        if (unmap && volume.size > tableEndOf(volume.header)) {
          unmap();
          volume.trim();
        }
        return true;
      } finally {
        volume.file.unlock(READERS_LOCK);
      }
    });
  }

  /** Closes and deletes the log if it is not in use. */
  removeLog(): void {
    const { disk, volume, log, logPath } = this.#snapshot;
    if (log === undefined || volume.header.salt !== 0 || this.failed) return;
    this.#snapshot.log = undefined;
    this.#logNamed = false;
    log.file.close();
    // The next writer clears away a spent log that stays.
    quietly(() => attempt("remove", logPath, () => disk.remove(logPath)));
  }

  #guard<T>(step: () => T): T {
    this.assertSound();
    try {
      return step();
    } catch (error) {
      if (!hasCode(error, "no-space") && !hasCode(error, "corrupt")) this.#failure = error as Error;
      throw error;
    }
  }

  #commit(changes: Changes): void {
    const snapshot = this.#snapshot, { volume } = snapshot;
    volume.settle();
    const log = this.#startLog();
    const logRun = (first: number, bytes: Uint8Array) => {
      const base = scratch(bytes.length / PAGE_SIZE);
      volume.read(first, base);
      log.add(first, base, bytes);
    };
    const logPages = (first: number, count: number) =>
      logRun(first, this.#sum(changes, first, count));

    log.begin();
    eachRunOf(changes.changedPages(), logPages);
    let inPlace = false;
    for (const [from, to, free] of this.#newRanges(changes)) {
      inPlace ||= free;
      const { blankFrom } = volume;
      eachRun(from / PAGE_SIZE, to / PAGE_SIZE, (first, count) => {
        if (free) this.#writeInPlace(changes, first, count, blankFrom);
        else logPages(first, count);
      });
    }
    const root = snapshot.checksums.seal(logRun);
    if (inPlace) volume.file.sync();
    log.finish(changes.end, root, this.#durable);
    snapshot.advance(changes.end, root);
  }

  /** Splits the new pages into those that invariant 2 protects, and those that are free. */
  #newRanges({ newFrom, end }: Changes): [from: number, to: number, free: boolean][] {
    const { highest, volume: { header } } = this.#snapshot;
    const free = clamp(highest, newFrom, end);
    const table = clamp(header.tableAt, free, end), past = clamp(tableEndOf(header), free, end);
    const cuts = [newFrom, free, table, past, end];
    return [0, 1, 2, 3].filter((i) => cuts[i] < cuts[i + 1])
      .map((i) => [cuts[i], cuts[i + 1], i % 2 === 1]);
  }

  #writeInPlace(changes: Changes, first: number, count: number, blankFrom: number): void {
    const { volume } = this.#snapshot, at = first * PAGE_SIZE;
    const bytes = this.#sum(changes, first, count);
    let needed = at < blankFrom;
    for (let i = 0; i < count && !needed; i++) needed = changes.isWritten(first + i);
    if (!needed) return;
    volume.write(bytes, at);
    if (count === MAX_RUN) volume.file.startSync(at, bytes.length);
  }

  /** Enters the checksums of a run in the table, and returns its bytes. */
  #sum(changes: Changes, first: number, count: number): Uint8Array {
    const snapshot = this.#snapshot, bytes = changes.run(first, count);
    for (let i = 0; i < count; i++) {
      const checksum = changes.isWritten(first + i) ? crc32(pageOf(bytes, i)) : BLANK_CHECKSUM;
      if (!snapshot.checksums.set(first + i, checksum)) throw snapshot.damage(first + i);
    }
    return bytes;
  }

  #startLog(): Log {
    const snapshot = this.#snapshot, { disk, volume, logPath } = snapshot;
    const log = snapshot.log ??= new Log(
      File.create(disk, logPath, volume.file.stat().permissions),
    );
    if (volume.header.salt !== 0) return log;
    const salt = randomSalt();
    log.start(salt);
    if (!this.#logNamed) attemptSync(logPath, () => disk.syncFolder(logPath));
    this.#logNamed = true;
    volume.writeHeader({ salt });
    return log;
  }
}

function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}
