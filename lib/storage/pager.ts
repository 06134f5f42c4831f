// Storage as the heap sees it: a range of bytes that grows, and changes in whole commits.

import type { Disk } from "../../ffi/mod.ts";
import { SoilError } from "../base/errors.ts";
import { Committer } from "./committer.ts";
import { Connection, IN_MEMORY, type PagerOptions } from "./connection.ts";
import { createCopy } from "./file/create.ts";
import { quietly } from "./file/file.ts";
import { FORMAT_VERSION, HEAP_START, MAX_END, overwritten } from "./file/format.ts";
import { type JobEnd, runNow } from "./file/steps.ts";
import type { Backlog } from "./mapping/backlog.ts";
import { defaultBudget } from "./mapping/budget.ts";
import { type Memory, PAGE_SIZE } from "./mapping/memory.ts";
import { lendCopy } from "./mapping/region.ts";
import { type Savepoint, savepointOf } from "./mapping/savepoint.ts";
import { WorkingSet } from "./mapping/working-set.ts";
import type { Workspace } from "./mapping/workspace.ts";
import type { Snapshot } from "./snapshot.ts";
import type { Writer } from "./writer.ts";

export { HEAP_START, IN_MEMORY };
export type { Disk, PagerOptions };
export { onSuccessfulExit, reloadsInPlace, watchFiles } from "../../ffi/mod.ts";

const DEFAULT_RESERVE = 2 ** 32;
/** A shared writer that has had no turn for this many milliseconds has time for one more sync. */
const QUIET_TIME = 10;

export interface PagerStats {
  fileSize: number;
  logSize: number;
  commits: number;
  formatVersion: number;
}

/** What has changed since the last commit, and what it was then. */
export type PendingChanges = Readonly<
  Pick<WorkingSet, "written" | "newFrom" | "committedEnd" | "readCommitted">
>;

export class Pager {
  readonly readOnly: boolean;
  readonly shared: boolean;
  readonly memory: Memory;
  /** A random u32, fixed when the volume is created. */
  readonly seed: number;
  /** Whether stores are allowed. On a shared volume, the owner sets it while it has the turn. */
  writable: boolean;
  /** If it is set, each commit that is made or followed adds the pages that it may have changed. */
  changedPages: Set<number> | undefined;
  /** Hears of the first store after a commit or a rollback. */
  onPending: () => void = () => {};
  #connection: Connection;
  readonly #options: PagerOptions;
  readonly #pages: WorkingSet;
  readonly #committer: Committer;
  /** Whether it has the turn and has seen the newest commit, so that nothing can change under it. */
  #isCurrent: boolean;
  #asleep = false;
  /** When its last turn ended, if it has had one. */
  #lastTurn: number | undefined;
  /** Whether it comes from `openDraft`. */
  #isDraft = false;
  #closed = false;

  private constructor(connection: Connection, options: PagerOptions, backlog?: Backlog) {
    const { snapshot, locks } = this.#connection = connection;
    this.#options = options;
    this.readOnly = options.readOnly || !!options.salvage;
    this.shared = options.shared ?? false;
    this.seed = snapshot.volume.header.seed;
    this.#isCurrent = locks.hasTurn;
    this.writable = locks.hasTurn && !this.readOnly;
    const grows = !this.readOnly || this.shared || backlog !== undefined;
    const reserve = grows ? Math.min(Math.ceil(options.reserve || DEFAULT_RESERVE), MAX_END) : 0;
    const guard = {
      assertWritable: () => this.#isDraft || this.assertWritable(),
      onPending: () => this.onPending(),
      onLost: (error: Error) => this.#fail(`its memory could not be mapped (${error.message})`),
    };
    this.#pages = new WorkingSet(
      snapshot,
      reserve,
      options.budget ?? defaultBudget,
      guard,
      backlog,
    );
    this.#committer = new Committer(this.#pages, this.#durable, this.shared, {
      connection: () => this.#connection,
      writer: () => this.#writer(),
      assertWhole: () => this.#assertWhole(),
      notePending: () => this.#notePending(),
      endTurn: () => this.endTurn(),
      fail: (reason) => this.#fail(reason),
    });
    this.memory = this.#pages.memory;
  }

  static open(path: string, options: PagerOptions): Pager {
    let pager: Pager | undefined;
    const connection = new Connection(path, options, () => pager && pager.#assertOwnFile());
    try {
      return pager = new Pager(connection, options);
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  /** The real path of the volume's file. */
  get path(): string {
    return this.#snapshot.volume.file.path;
  }

  /** The heap's end, a multiple of the page size. */
  get end(): number {
    return this.#pages.end;
  }

  get pending(): boolean {
    return this.#pages.pending;
  }

  get changes(): PendingChanges {
    return this.#pages;
  }

  /** Whether `stage` has made commits that have not been written. */
  get hasBacklog(): boolean {
    return this.#pages.backlog.length > 0;
  }

  /** Whether `stage` has made commits that have yet to be written, or to be synced. */
  get needsFlush(): boolean {
    return this.#committer.needsFlush;
  }

  /** Whether it has the turn to write, as an exclusive writer always does. */
  get hasTurn(): boolean {
    return this.#connection.locks.hasTurn;
  }

  /** What salvage has had to overlook so far, as sentences. */
  get warnings(): string[] {
    return [...this.#snapshot.warnings];
  }

  get #snapshot(): Snapshot {
    return this.#connection.snapshot;
  }

  get #durable(): boolean {
    return this.#options.durability === "full";
  }

  assertWritable(): void {
    this.#writer();
    if (this.writable) return;
    const advice = "change it inside transaction or transactionAsync";
    throw new SoilError("type", `${this.path} is open with shared, so ${advice}`);
  }

  // Changes.

  /** Moves the heap's end. New pages are zeros. */
  resize(end: number): void {
    // Shrinking needs nothing of the disk, so it also works after an I/O error, for `saveAs`.
    if (end > this.end || !this.writable) this.assertWritable();
    this.#pages.assertOpen();
    if (end % PAGE_SIZE !== 0 || end < HEAP_START) throw new RangeError(`Bad heap end: ${end}`);
    if (end > this.end) {
      const writer = this.#writer();
      writer.makeRoom(end);
      if (!this.#committer.isBusy && !this.hasBacklog) writer.writeAhead(this.#pages);
    }
    this.#pages.resize(end);
  }

  /** Says that the pending changes hold something which only the newest format can keep right. */
  raiseFormat(): void {
    this.#pages.version = FORMAT_VERSION;
  }

  /**
   * Writes the backlog and the pending changes, and waits for the disk. With `endsTurn`, the turn
   * ends before that wait, so that the next writer can work meanwhile.
   */
  commit(endsTurn = false): void {
    this.#committer.commit(endsTurn);
  }

  rollback(): void {
    this.#pages.assertOpen();
    this.#pages.rollback();
    this.#committer.dropPrivatePages();
  }

  /** Copies the pending changes. `restore` goes back to them, until the next commit. */
  savepoint(): Savepoint {
    return savepointOf(this.#pages, (end) => this.resize(end));
  }

  /** Lends `work` memory for the tables of an operation on the whole heap. */
  withWorkspace<T>(work: (workspace: Workspace) => T): T {
    const workspace = this.#pages.newWorkspace();
    try {
      return work(workspace);
    } finally {
      workspace.release();
    }
  }

  /** For a walk over much of the heap to call now and then, so that garbage does not pile up. */
  limitGarbage(): void {
    this.#pages.limitGarbage();
  }

  /** Runs `work`, whose caller makes the changes whole again if damage cuts it short. */
  forgivingDamage(work: () => void): void {
    const pages = this.#pages, { damage } = pages;
    try {
      work();
    } finally {
      pages.damage = damage;
    }
  }

  // Commits that do not block.

  /** Makes the pending changes a commit in the backlog, which `flush` writes. */
  stage(): void {
    this.#committer.stage();
  }

  /** Returns a function that takes back the commits which are staged from now on, or all with `all`. */
  markBacklog(all = false): () => void {
    const place = all ? 0 : this.#pages.backlog.cut();
    return () => this.#pages.unstage(place, (page) => this.changedPages?.add(page));
  }

  /** Does in the background all the waiting that has to come before the next commit. */
  prepare(onEnd: JobEnd): void {
    this.#committer.prepare(onEnd);
  }

  /**
   * Writes the backlog, calls `onWritten`, and has it made durable in the background. Straight
   * after `prepare`, a full disk shows before this returns.
   */
  flush(onWritten: () => void, onEnd: JobEnd): void {
    this.#committer.flush(onWritten, onEnd);
  }

  /** Makes the backlog durable now, and leaves the pending changes as they are. */
  writeBacklog(): void {
    this.#committer.writeBacklog();
  }

  /** Blocks until the work in the background has ended. */
  finishJob(): void {
    this.#committer.finishJob();
  }

  // Other processes.

  /** Moves to the newest commit, and wakes it. Returns whether there was one. */
  refresh(): boolean {
    const pages = this.#pages, { snapshot, locks } = this.#connection;
    pages.assertOpen();
    if (!this.#isCurrent && !locks.hasTurn && !locks.pinned) locks.pin(snapshot.state.commits);
    this.#asleep = false;
    if (this.#isCurrent) return false;
    this.#assertOwnFile();
    return this.#catchUp();
  }

  /** Throws if the volume's file or its log no longer has its name. */
  assertInPlace(): void {
    const moved = this.#snapshot.findMove(true);
    if (moved) throw new SoilError("io", `${moved.message} Close it, and open it again.`);
  }

  /** Lets others checkpoint. Nothing may be read from now until `refresh`. */
  sleep(): void {
    this.#asleep = true;
    if (!this.#closed) this.#connection.locks.unpin();
  }

  /** Sleeps, and leaves one file if nobody else is using the volume. */
  tidyUp(): void {
    this.finishJob();
    this.sleep();
    if (!this.hasTurn) this.#connection.tidyUp();
  }

  /** Waits for the turn to write. Whatever the answer, `refresh` must follow. */
  awaitTurn(timeout: number, inBurst = false): boolean {
    this.#writer();
    this.finishJob();
    return this.hasTurn || this.#connection.locks.awaitTurn(timeout, inBurst);
  }

  /** One try for a writer that has been waiting since a `Date.now()`. On success, `refresh` must follow. */
  tryTurn(since: number): boolean {
    this.#writer();
    return this.hasTurn || this.#connection.locks.tryTurn(since);
  }

  /** Ends the turn of a shared volume, or its wait for one. Nothing may be pending. */
  endTurn(): void {
    if (this.#closed || !this.shared) return;
    const { snapshot, locks } = this.#connection;
    locks.stopWaiting();
    if (!locks.hasTurn) return;
    this.writable = this.#isCurrent = false;
    this.#lastTurn = performance.now();
    try {
      if (!this.#asleep) locks.pin(snapshot.state.commits);
    } finally {
      locks.endTurn();
    }
  }

  hasExclusiveWriter(): boolean {
    return this.#connection.locks.hasExclusiveWriter();
  }

  /** How many commits behind the slowest other reader is. Infinity if that cannot be told. */
  readersLag(): number {
    const { snapshot: { state: { commits } }, locks } = this.#connection;
    let low = 0, high = commits;
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (locks.isPinnedBefore(middle + 1)) high = middle;
      else low = middle + 1;
    }
    return locks.hasOldReader() ? Infinity : commits - low;
  }

  // The whole volume.

  /** Empties the log and trims the file, if nothing is pending and no reader holds that off. */
  checkpoint(): void {
    const pages = this.#pages, { writer } = this.#connection;
    pages.assertOpen();
    this.finishJob();
    if (!writer || !this.#isCurrent || this.pending || this.hasBacklog) return;
    this.#committer.trim(writer);
  }

  /** As `checkpoint`, and then leaves nothing in the file of what once lay above the end. */
  wipeSpareRoom(): void {
    this.checkpoint();
    if (this.#isCurrent) runNow(this.#writer().wipeGap());
  }

  /**
   * Lends `fn` a buffer of its own over a range: the mapping itself, or a copy if it may not write.
   * A rollback or a close inside `fn` empties a writer's buffer.
   */
  lend<T>(at: number, size: number, fn: (buffer: ArrayBuffer) => T): T {
    const pages = this.#pages;
    pages.assertOpen();
    if (!this.writable || size === 0) {
      const onChange = this.readOnly ? undefined : () => this.assertWritable();
      return lendCopy(() => this.memory.peek(at, size), fn, onChange);
    }
    pages.admitWrite(at, size);
    const { region } = pages, buffer = region.lend(at, size);
    try {
      return fn(buffer);
    } finally {
      region.recall([buffer]);
      if (region.escaped) this.#fail("a borrowed buffer was transferred or is still in use");
      pages.assertOpen();
    }
  }

  /** Runs `work` so that a page which the disk cannot read is `corrupt`, and not a fatal signal. */
  probe<T>(work: () => T): T {
    const snapshot = this.#snapshot, { probing } = snapshot;
    snapshot.probing = true;
    try {
      return work();
    } finally {
      snapshot.probing = probing;
    }
  }

  /** Reads every page of the last commit from the disk, and returns the addresses of bad ones. */
  damagedPages(): number[] {
    this.#pages.assertOpen();
    this.finishJob();
    this.#assertOwnFile();
    const bad = this.probe(() => this.#snapshot.damagedPages());
    for (const page of this.#snapshot.unreadable) this.#pages.distrust(page);
    return bad;
  }

  /** What is wrong with one of the `damagedPages`, to follow "page N". */
  faultOf(page: number): string {
    return this.probe(() => this.#snapshot.faultOf(page));
  }

  /** Lends `fn` a reader of the last commit, without the pending changes. */
  readLastCommit<T>(fn: (pager: Pager) => T): T {
    const reader = this.openDraft();
    try {
      return fn(reader);
    } finally {
      reader.close();
    }
  }

  /**
   * A reader of the last commit whose memory also takes stores, which nobody else ever sees. It must
   * be closed before this pager commits, moves or sleeps.
   */
  openDraft(): Pager {
    const options = { ...this.#options, readOnly: true, shared: false, reserve: 1 };
    const draft = new Pager(this.#connection, options, this.#pages.backlog);
    draft.#isDraft = true;
    return draft;
  }

  /** Copies the last commit to a new file. */
  backup(path: string): void {
    this.#pages.assertOpen();
    this.#copyTo(path, false);
  }

  /** Writes the heap as it is now to a new file, and goes on there. */
  saveAs(path: string): void {
    const pages = this.#pages, old = this.#connection, { writable } = this;
    pages.assertOpen();
    this.#assertWhole();
    quietly(() => this.writeBacklog());
    const options = { ...this.#options, create: false };
    const next = new Connection(this.#copyTo(path, true), options, () => this.#assertOwnFile());
    this.#notePending();
    this.#connection = next;
    this.#committer.owesSync = false;
    this.#isCurrent = next.locks.hasTurn;
    this.writable = !this.shared && writable;
    try {
      pages.moveTo(next.snapshot);
    } catch (error) {
      this.#fail(`it could not be mapped (${(error as Error).message})`);
      throw error;
    } finally {
      if (old.locks.hasTurn) quietly(() => old.finishWriting(() => undefined, () => {}));
      old.close();
    }
  }

  stats(): PagerStats {
    this.#pages.assertOpen();
    const { volume, log } = this.#snapshot;
    const fileSize = volume.file.stat().size, logSize = log?.file.stat().size ?? 0;
    return { fileSize, logSize, ...this.#lastCommit() };
  }

  /** Drops what is pending and the backlog, checkpoints, and releases everything even if that fails. */
  close(): void {
    if (this.#isDraft) return this.#unmap();
    if (this.#closed) return;
    const pages = this.#pages, connection = this.#connection, { writer, locks } = connection;
    try {
      this.finishJob();
      if (!writer || writer.failed) return;
      pages.unstage(0, () => {});
      // While others are writing, the last of them will do the rest.
      if (this.#lastTurn !== undefined && !locks.hasTurn && locks.tryTurn(Date.now())) {
        quietly(() => this.refresh());
      }
      if (this.#isCurrent) connection.finishWriting(this.#committer.inMemory, () => this.#unmap());
      else if (this.#lastTurn !== undefined) runNow(writer.sync());
    } finally {
      this.#closed = true;
      this.#unmap();
      pages.backlog.dropTo(pages.backlog.length);
      connection.close();
    }
  }

  #unmap(): void {
    this.#pages.close(() => new SoilError("closed", `${this.path} is closed.`));
  }

  #writer(): Writer {
    const { writer } = this.#connection;
    this.#pages.assertOpen();
    if (writer && !this.readOnly) return writer.assertSound(), writer;
    throw new SoilError("read-only", `${this.path} is open read-only. Open it for writing.`);
  }

  /** An operation that met damage was left half done, so its changes must not be kept. */
  #assertWhole(): void {
    const { damage } = this.#pages;
    if (damage === undefined) return;
    this.#assertOwnFile();
    const message = `Cannot commit changes that were cut short; roll back. ${damage.message}`;
    throw new SoilError(damage.code, message, { cause: damage });
  }

  /** For work that reads the whole heap, and would take an overwritten file for a damaged one. */
  assertNotOverwritten(): void {
    this.#assertOwnFile();
  }

  /** Stops for good if another program has written to the file, as restoring a backup does. */
  #assertOwnFile(): void {
    const { snapshot: { volume }, writer } = this.#connection, pages = this.#pages;
    // The header comes first: while the file is empty, touching the mapping is a fatal signal.
    const isOurs = this.#isCurrent
      ? volume.isUntouched() && !volume.overtaken
      : volume.followHeader();
    if (isOurs && !pages.truncated) return;
    const error = overwritten(this.path);
    writer?.fail(error);
    pages.close(() => error);
    throw error;
  }

  #catchUp(): boolean {
    const pages = this.#pages, snapshot = this.#snapshot, { state, log } = snapshot;
    try {
      const moved = snapshot.catchUp((page) => {
        pages.invalidate(page);
        this.changedPages?.add(page);
      });
      this.#noteNewPages(state.end, snapshot.state.end);
      pages.follow();
      if (this.hasTurn) this.#beginTurn();
      else this.#connection.locks.pin(snapshot.state.commits);
      return moved;
    } catch (error) {
      // Half of one commit and half of another must never be read, nor a move go unreported.
      if (snapshot.state !== state || snapshot.log !== log) {
        this.#fail(`it could not be refreshed (${error})`);
      }
      throw error;
    }
  }

  #beginTurn(): void {
    const { snapshot, writer } = this.#connection;
    writer!.beginTurn();
    // The next commit then says that those of other writers are on the disk.
    const isQuiet = !(performance.now() - this.#lastTurn! < QUIET_TIME);
    if (isQuiet && this.#durable) snapshot.log?.distrustTail();
    this.#isCurrent = true;
  }

  #notePending(): void {
    const { changedPages } = this, { written, newFrom, end } = this.#pages;
    if (changedPages) { for (const page of written) changedPages.add(page); }
    this.#noteNewPages(newFrom, end);
  }

  #noteNewPages(from: number, to: number): void {
    for (let at = from; this.changedPages && at < to; at += PAGE_SIZE) {
      this.changedPages.add(at / PAGE_SIZE);
    }
  }

  #lastCommit(): Pick<PagerStats, "commits" | "formatVersion"> {
    const { state, volume } = this.#snapshot, { commits, version } = this.#pages.backlog;
    return {
      commits: state.commits + commits,
      formatVersion: Math.max(volume.header.version, version),
    };
  }

  /** Returns the real path of the copy. */
  #copyTo(path: string, withPending: boolean): string {
    if (path === IN_MEMORY) throw new SoilError("type", `a copy needs a file, not ${IN_MEMORY}`);
    this.finishJob();
    this.#assertOwnFile();
    const pages = this.#pages, { disk, volume } = this.#snapshot, last = this.#lastCommit();
    const isNew = withPending && pages.pending;
    const end = isNew ? pages.end : pages.committedEnd;
    return createCopy(disk, path, volume.file.stat(), {
      seed: this.seed,
      version: Math.max(last.formatVersion, isNew ? pages.version : 1),
      commits: last.commits + Number(isNew),
      end,
      read(first, bytes) {
        if (isNew) pages.readPresent(first, bytes);
        else pages.readCommitted(first, bytes);
        if (first * PAGE_SIZE + bytes.length < end) return;
        if (isNew) pages.assertIntact();
        else if (pages.backlog.length > 0) pages.backlog.merged().assertIntact();
      },
    });
  }

  #fail(reason: string): void {
    const message = `${this.path} is unusable, because ${reason}. Its last commit is safe: ` +
      "close it and open it again.";
    this.#pages.close(() => new SoilError("closed", message));
  }
}
