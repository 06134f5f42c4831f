// The heap as this process sees it: the last commit, mapped privately, with the changes made since.
// Pages are brought up to date and verified when they are first touched.

import { Buffer } from "node:buffer";
import { HUGE_SIZE, limitGarbage } from "../../../ffi/mod.ts";
import { SoilError } from "../../base/errors.ts";
import type { Changes } from "../commit.ts";
import { quietly } from "../file/file.ts";
import { damaged, FIRST_PAGE, HEAP_START } from "../file/format.ts";
import { Backlog } from "./backlog.ts";
import type { Budget } from "./budget.ts";
import { Memory, PAGE_SIZE, type Pages, READABLE, type Window, WRITABLE } from "./memory.ts";
import { PageFlags, PRIVATE, STALE, VERIFIED } from "./page-flags.ts";
import { PrivatePages } from "./private-pages.ts";
import { Region, windowOver } from "./region.ts";
import { clamp, MAX_RUN, pageAt, pageOf, scratch } from "../file/runs.ts";
import { Spill } from "../file/spill.ts";
import { Workspace } from "./workspace.ts";
import type { Snapshot } from "../snapshot.ts";

/** A byte of a header's page that is always zero in the file. */
const CANARY = PAGE_SIZE / 2;
/** From this size on, a heap's garbage is limited, once in so many pages that are first used. */
const LARGE_HEAP = 2 ** 27, PAGES_PER_CHECK = 256;

let stableRun: Uint8Array | undefined;

/** What a working set asks of its owner. */
export interface Guard {
  /** Throws if stores are not allowed. */
  assertWritable(): void;
  /** Hears of the first store after a commit or a rollback. */
  onPending(): void;
  /** Hears that the mapping has been lost, and closes the working set. */
  onLost(error: Error): void;
}

export class WorkingSet implements Pages, Changes {
  readonly memory: Memory;
  /** The last commit is the snapshot's with these laid over it. */
  readonly backlog: Backlog;
  readonly commits = 1;
  version = 1;
  end: number;
  /** The lowest that the end has been since the last commit. */
  newFrom: number;
  /** Damage that was met while changes were pending. */
  damage: SoilError | undefined;
  region: Region;
  #snapshot: Snapshot;
  readonly #flags = new PageFlags();
  /** The address space to ask for, or 0 for a reader, whose heap never grows in place. */
  readonly #reserve: number;
  readonly #guard: Guard;
  readonly #budget: Budget;
  #written: number[] = [];
  #private: PrivatePages;
  #hugePagesAdvised = false;
  #closed: (() => SoilError) | undefined;
  #canary = 0;
  #warned = false;
  #pagesUsed = 0;

  constructor(
    snapshot: Snapshot,
    reserve: number,
    budget: Budget,
    guard: Guard,
    backlog?: Backlog,
  ) {
    this.#budget = budget;
    this.#snapshot = snapshot;
    this.#reserve = reserve;
    this.#guard = guard;
    this.backlog = backlog ?? new Backlog(() => this.newWorkspace());
    this.end = this.newFrom = this.committedEnd;
    this.region = this.#map(snapshot.volume.size);
    this.region.handOut(this.end);
    this.#private = new PrivatePages(this.region, this.#flags, snapshot, budget);
    this.memory = new Memory(this, this.#flags.first, this.region.window(0));
    this.#plantCanary();
  }

  /**
   * Whether the file has been emptied since it was mapped, as `cp` does before it writes. The system
   * then drops private pages too, so pending changes are gone even if the same bytes were copied back.
   */
  get truncated(): boolean {
    return !this.#closed && !this.region.closed && this.region.window(0).bytes[this.#canary] === 0;
  }

  get committedEnd(): number {
    return this.backlog.end ?? this.#snapshot.state.end;
  }

  get pending(): boolean {
    const end = this.committedEnd;
    return this.#written.length > 0 || this.end !== end || this.newFrom !== end;
  }

  /** Whether the mapping should be renewed, to give back memory. */
  get tooManyPrivatePages(): boolean {
    return this.#private.tooMany;
  }

  /** The pages written since the last commit. */
  get written(): readonly number[] {
    return this.#written;
  }

  admitRead(at: number, size: number): Window {
    this.#assertInside(at, size);
    const flags = this.#flags, first = pageAt(at), last = pageAt(at + size - 1);
    const known = flags.get(first);
    for (let page = flags.firstWithout(VERIFIED, first, last); page <= last; page++) {
      this.#load(page, false);
    }
    // A page that is read twice is worth the fast path, for which the next must be verified too.
    if ((known & (VERIFIED | READABLE)) === VERIFIED) this.#markReadable(first);
    return this.region.window(at);
  }

  admitWrite(at: number, size: number): Window {
    this.#assertInside(at, size);
    this.#guard.assertWritable();
    const last = pageAt(at + size - 1),
      first = this.#flags.firstWithout(WRITABLE, pageAt(at), last);
    for (let page = first; page <= last; page++) {
      if (this.region.wasLent(page * PAGE_SIZE, PAGE_SIZE)) this.#dropLateStores(page);
      this.#load(page, true);
    }
    for (let page = first; page <= last; page++) this.#mark(page);
    return this.region.window(at);
  }

  flagsOf(window: number): Uint8Array {
    return this.#flags.chunk(window);
  }

  changedPages(): Uint32Array {
    const pages = new Uint32Array(this.#written).sort(), firstNew = pageAt(this.newFrom);
    let count = pages.length;
    while (count > 0 && pages[count - 1] >= firstNew) count--;
    return count === pages.length ? pages : pages.subarray(0, count);
  }

  isWritten(page: number): boolean {
    return (this.#flags.get(page) & WRITABLE) !== 0;
  }

  run(first: number, count: number): Uint8Array {
    return this.region.bytes(first * PAGE_SIZE, count * PAGE_SIZE);
  }

  /** Pages that were lent are copied, so that they cannot change between checksum and write. */
  toWrite(first: number, count: number): Uint8Array {
    const bytes = this.#stable(first, count);
    for (let i = 0; i < count && bytes.buffer === stableRun?.buffer; i++) {
      if (!this.isWritten(first + i)) pageOf(bytes, i).fill(0);
    }
    return bytes;
  }

  assertIntact(): void {
    this.#private.assertIntact();
    if (this.backlog.length > 0) this.backlog.merged().assertIntact();
  }

  limitGarbage(): void {
    if (this.end >= LARGE_HEAP) limitGarbage();
  }

  newWorkspace(): Workspace {
    const { disk, volume } = this.#snapshot;
    return new Workspace(this.#budget, () => Spill.open(disk, volume.file.path));
  }

  /** A run as of the last commit, if the mapping holds it and it still matches its checksums. */
  committedRun(first: number, count: number): Uint8Array | undefined {
    for (let i = 0; i < count; i++) {
      if ((this.#flags.get(first + i) & (VERIFIED | WRITABLE)) !== VERIFIED) return undefined;
      if (this.backlog.groupWith(first + i)) return undefined;
    }
    const bytes = this.#stable(first, count);
    for (let i = 0; i < count; i++) {
      if (this.#snapshot.matches(first + i, pageOf(bytes, i))) continue;
      this.#dropLateStores(first + i);
      return undefined;
    }
    return bytes;
  }

  /** Reads consecutive pages as the last commit has them, and throws if one is damaged. */
  readCommitted(first: number, bytes: Uint8Array): void {
    if (this.backlog.length === 0) return this.#snapshot.readChecked(first, bytes);
    for (let i = 0; i < bytes.length / PAGE_SIZE; i++) {
      const group = this.backlog.groupWith(first + i);
      if (group) group.read(first + i, pageOf(bytes, i));
      else this.#snapshot.readChecked(first + i, pageOf(bytes, i));
    }
  }

  /** As `readCommitted`, with the pending changes. */
  readPresent(first: number, bytes: Uint8Array): void {
    const old = clamp(pageAt(this.newFrom) - first, 0, bytes.length / PAGE_SIZE) * PAGE_SIZE;
    this.readCommitted(first, bytes.subarray(0, old));
    bytes.fill(0, old);
    for (let i = 0; i < bytes.length / PAGE_SIZE; i++) {
      if (this.isWritten(first + i)) pageOf(bytes, i).set(this.run(first + i, 1));
    }
  }

  /** Moves the end. The file must be long enough already. */
  resize(end: number): void {
    if (end > this.end) this.#grow(end);
    else if (end < this.end) this.#shrink(end);
  }

  /** Notes that the changes are now the last commit. */
  committed(): void {
    const flags = this.#flags;
    for (const page of this.#written) flags.set(page, flags.get(page) & ~WRITABLE);
    this.#reset();
  }

  /** Makes the changes the last commit, to be written later. */
  stage(): void {
    this.#private.assertIntact();
    const group = this.backlog.openGroup(this.committedEnd);
    group.add(this, this.#written, (page) => this.run(page, 1));
    this.committed();
  }

  rollback(): void {
    this.region.recall();
    for (const page of this.#written) this.#flags.revoke(page);
    this.#revokeFrom(this.newFrom, this.committedEnd);
    this.#reset();
  }

  /** Rolls back, and also takes back the commits from a place in the backlog on. Reports their pages. */
  unstage(place: number, onChange: (page: number) => void): void {
    this.rollback();
    this.backlog.dropFrom(place, ({ pages, newFrom, end }) => {
      for (const page of pages.pages()) {
        this.#flags.revoke(page);
        onChange(page);
      }
      this.#revokeFrom(newFrom, Math.max(end, this.committedEnd));
    });
    this.#reset();
  }

  /** Follows the snapshot to a commit of another writer. The changed pages have been invalidated. */
  follow(): void {
    const end = this.committedEnd, { size } = this.#snapshot.volume;
    if (end > this.region.mapping.size || this.tooManyPrivatePages) return this.renew(size);
    if (end < this.end) this.#revokeFrom(end, end);
    if (end > this.region.reach) this.#widen(size);
    this.#reset();
  }

  /** Goes on with another file, whose last commit is what the heap holds now, or a later one. */
  moveTo(snapshot: Snapshot): void {
    this.#snapshot = snapshot;
    this.backlog.dropTo(this.backlog.length);
    this.renew(snapshot.volume.size);
  }

  /** Has a page read again at its next use, unless it holds pending changes. */
  invalidate(page: number): void {
    if (page < FIRST_PAGE || page >= pageAt(this.newFrom) || this.isWritten(page)) return;
    this.#flags.revoke(page);
  }

  /** As `invalidate`, for a page that the disk cannot read. A private copy is still good. */
  distrust(page: number): void {
    if (!(this.#flags.get(page) & PRIVATE)) this.invalidate(page);
  }

  /** Maps the last commit afresh, with nothing pending, over a file of at least `backed` bytes. */
  renew(backed: number): void {
    this.#replace(this.#map(backed)).close();
    this.#reset();
  }

  /** As `renew`, but in the same mapping; or false. If it throws, `renew` or `close` must follow. */
  renewInPlace(): boolean {
    const { region } = this;
    if (!region.reset(Math.max(this.#snapshot.present, 1))) return false;
    this.#replace(region);
    this.#reset();
    return true;
  }

  /** Unmaps the heap. From now on every access throws what `reason` makes. */
  close(reason: () => SoilError): void {
    if (this.#closed) return;
    this.#closed = reason;
    this.#flags.release(pageAt(this.region.reach) + 1);
    this.memory.flags = new Uint8Array(0);
    this.memory.rebase(windowOver(new ArrayBuffer(0)));
    this.region.close();
    this.#private.close();
    this.#reset();
  }

  assertOpen(): void {
    if (this.#closed) throw this.#closed();
  }

  #reset(): void {
    this.#written = [];
    this.end = this.newFrom = this.committedEnd;
    this.region.handOut(this.end);
    this.version = 1;
    this.damage = undefined;
  }

  /** Has the pages from an address on read again, up to the end or to `to`, whichever is higher. */
  #revokeFrom(from: number, to: number): void {
    const last = pageAt(Math.max(this.end, to));
    for (let page = pageAt(from); page < last; page++) this.#flags.revoke(page);
  }

  #widen(size: number): void {
    this.region.widen(size);
    this.memory.rebase(this.region.window(0));
  }

  #plantCanary(): void {
    this.#canary = this.#snapshot.volume.goodCopy + CANARY;
    this.region.window(0).bytes[this.#canary] = 1;
  }

  #stable(first: number, count: number): Uint8Array {
    const bytes = this.run(first, count);
    if (!this.region.wasLent(first * PAGE_SIZE, bytes.length)) return bytes;
    (stableRun ??= new Uint8Array(MAX_RUN * PAGE_SIZE)).set(bytes);
    return stableRun.subarray(0, bytes.length);
  }

  /** Stores that came after a loan had ended may lie in any block by now, so they are undone. */
  #dropLateStores(page: number): void {
    if ((this.#flags.get(page) & (VERIFIED | WRITABLE)) !== VERIFIED) return;
    if (page >= pageAt(this.newFrom) || !this.region.wasLent(page * PAGE_SIZE, PAGE_SIZE)) return;
    const bytes = this.run(page, 1), group = this.backlog.groupWith(page);
    const copy = group && (group.pages.get(page) ?? new Uint8Array(PAGE_SIZE));
    if (copy ? Buffer.compare(copy, bytes) === 0 : this.#snapshot.matches(page, bytes)) return;
    this.invalidate(page);
    if (this.#warned) return;
    this.#warned = true;
    console.warn(
      `soil: something wrote into an array from borrow after borrow had returned, and ` +
        `${this.#snapshot.volume.file.path} has not kept those bytes. Let an asynchronous read ` +
        "fill an array of its own, and copy that in.",
    );
  }

  #assertInside(at: number, size: number): void {
    this.assertOpen();
    if (at >= HEAP_START && size >= 0 && at + size <= this.end) return;
    const problem = `${size} bytes at ${at} (page ${pageAt(at)}) lie outside its heap`;
    throw this.#noteDamage(damaged(this.#snapshot.volume.file.path, problem));
  }

  #load(page: number, writing: boolean): void {
    let sound;
    try {
      if (writing) this.#private.copy(page, this.#written, this.newFrom);
      sound = this.#verify(page);
    } catch (error) {
      throw this.#noteDamage(error as SoilError);
    }
    if (!sound) throw this.#noteDamage(this.#snapshot.damage(page));
    if (this.#private.overBudget) this.#spill(this.end);
  }

  #spill(end: number): void {
    try {
      this.#private.spill(this.newFrom, end);
    } catch (error) {
      this.#guard.onLost(error as Error);
      throw error;
    }
  }

  /** Lets reads that start in a page take the fast path, if the next page is sound too. */
  #markReadable(page: number): void {
    const flags = this.#flags;
    if (flags.get(page + 1) & VERIFIED || this.#isReadable(page + 1)) {
      flags.set(page, flags.get(page) | READABLE);
    }
  }

  /** Verifies a page that nobody has asked for yet, so nothing about it is an error. */
  #isReadable(page: number): boolean {
    if (page >= pageAt(this.newFrom)) return false;
    let sound = false;
    quietly(() => sound = this.#verify(page));
    return sound;
  }

  /** An operation that damage interrupts is left half done, so it must not be committed. */
  #noteDamage(error: SoilError): SoilError {
    if (this.pending) this.damage ??= error;
    return error;
  }

  /** Brings a page up to the last commit, and returns whether it matches its checksum. */
  #verify(page: number): boolean {
    if (++this.#pagesUsed % PAGES_PER_CHECK === 0) this.limitGarbage();
    const flags = this.#flags, known = flags.get(page);
    if (known & VERIFIED) return true;
    if (page * PAGE_SIZE >= this.newFrom) return false;
    const group = this.backlog.groupWith(page);
    if (group) {
      this.#private.add(page);
      group.read(page, this.run(page, 1));
    } else if (!this.#matchesSnapshot(page, known)) return false;
    flags.set(page, flags.get(page) & ~STALE | VERIFIED);
    return true;
  }

  #matchesSnapshot(page: number, known: number): boolean {
    const snapshot = this.#snapshot;
    if (page * PAGE_SIZE >= snapshot.present) return false;
    const bytes = this.run(page, 1);
    if (snapshot.probing) {
      snapshot.read(page, scratch(1));
      if (snapshot.unreadable.has(page)) return false;
    }
    // Where the mapping shows the wrong bytes, the file may still have the right ones.
    if (!(known & STALE) && !snapshot.log?.has(page) && snapshot.matches(page, bytes)) return true;
    this.#private.add(page);
    snapshot.read(page, bytes);
    return snapshot.matches(page, bytes);
  }

  #mark(page: number): void {
    const flags = this.#flags;
    if (flags.get(page) & WRITABLE) return;
    flags.set(page, flags.get(page) | WRITABLE);
    if (this.#written.push(page) === 1) this.#guard.onPending();
  }

  #grow(end: number): void {
    const { size } = this.#snapshot.volume;
    if (end > this.region.mapping.size) this.#relocate(size);
    const { region } = this;
    if (end > region.reach) this.#widen(size);
    if (!this.#hugePagesAdvised && end - region.mapping.zeroFrom >= HUGE_SIZE) {
      this.#hugePagesAdvised = true;
      region.mapping.willFill(this.end);
    }
    for (let from = this.end, to; from < end; from = to) {
      to = Math.min(end, from - from % HUGE_SIZE + HUGE_SIZE);
      region.blank(from, to);
      this.#admitNew(from, to);
      if (this.#private.overBudget) this.#spill(to);
    }
    this.end = end;
  }

  #admitNew(from: number, to: number): void {
    for (let page = pageAt(from); page < pageAt(to); page++) {
      this.#private.add(page);
      this.#flags.set(page, PRIVATE | VERIFIED);
      if (this.#flags.get(page - 1) & VERIFIED) this.#markReadable(page - 1);
    }
  }

  #shrink(end: number): void {
    this.region.recall();
    this.#revokeFrom(end, end);
    this.#written = this.#written.filter((page) => page < pageAt(end));
    this.end = end;
    this.newFrom = Math.min(this.newFrom, end);
  }

  /** Moves to a larger mapping, taking the pending changes along. */
  #relocate(backed: number): void {
    if (this.region.loans.size > 0) {
      throw new SoilError(
        "limit",
        `${this.#snapshot.volume.file.path} cannot grow this far while a block is borrowed. ` +
          "Allocate before or after the borrow.",
      );
    }
    // What is still in memory will be there twice for a moment.
    this.#spill(this.end);
    const region = this.#map(backed), before = this.#private;
    try {
      before.showIn(region);
    } catch (error) {
      region.close();
      throw error;
    }
    const old = this.#replace(region, before);
    region.handOut(this.newFrom);
    for (let at = this.newFrom; at < Math.min(this.end, region.mapping.zeroFrom); at += PAGE_SIZE) {
      if (!before.isSpilled(pageAt(at))) region.blank(at, at + PAGE_SIZE);
    }
    region.handOut(Math.max(this.end, before.spilledEnd));
    this.#admitNew(this.newFrom, this.end);
    for (const page of this.#written) {
      if (!before.isSpilled(page)) this.run(page, 1).set(old.bytes(page * PAGE_SIZE, PAGE_SIZE));
      this.#private.add(page);
      this.#flags.set(page, PRIVATE | VERIFIED | WRITABLE);
    }
    old.close();
  }

  #map(backed: number): Region {
    const { volume: { file }, present } = this.#snapshot, shown = Math.max(present, 1);
    if (this.#reserve === 0) return new Region(file, shown, shown, shown);
    return new Region(file, shown, backed, Math.max(this.#reserve, 2 * backed));
  }

  /** Returns the old region. With `spilled`, the new one shows its spill file already. */
  #replace(region: Region, spilled?: PrivatePages): Region {
    const old = this.region, before = this.#private;
    this.#flags.clear(pageAt(old.reach) + 1);
    this.region = region;
    this.memory.rebase(region.window(0));
    this.#private = new PrivatePages(region, this.#flags, this.#snapshot, this.#budget);
    if (spilled) this.#private.inherit(spilled, PRIVATE | STALE);
    before.close();
    this.#hugePagesAdvised = false;
    this.#plantCanary();
    return old;
  }
}
