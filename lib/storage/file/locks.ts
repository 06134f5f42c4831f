// The locks by which processes and workers keep out of each other's way. Each is some bytes of the
// volume's file, past the end of any real file. docs/format.md lists them.
//
// Whoever writes has the *turn*. Whoever reads holds a *pin*, which says what commit it is on.

import process from "node:process";
import { isWorker } from "../../../ffi/mod.ts";
import { SoilError } from "../../base/errors.ts";
import type { File } from "./file.ts";
import { finishAllJobs } from "./steps.ts";
import { WaitingLine } from "./waiting-line.ts";

/** A writer of release 0.1 needs this alone. It knows no pins, so pins and the turn keep it out. */
const OLD_WRITER = 2 ** 46;
/** Readers of release 0.1 share this, and so do ours beside its writer. It stops every checkpoint. */
const OLD_READERS = OLD_WRITER + 1;
/** Held by whoever has taken the turn only to fold a leftover log into the file. */
const FOLDING = OLD_WRITER + 2;
const TURN = OLD_WRITER + 3;
/** Held by an exclusive writer, so that others can tell its turn from one that will end soon. */
const EXCLUSIVE = OLD_WRITER + 4;
/** This plus a process id is held by that process's worker, if the exclusive writer is one. */
const WORKERS = OLD_WRITER + 2 ** 32;
/** A pin is this byte plus the number of a commit. */
const PINS = 2 ** 48, PIN_COUNT = 2 ** 48;

// All times are in milliseconds.
/** How long to wait for a checkpoint to end, at least. */
const CHECKPOINT_PATIENCE = 60_000;
/** A runtime reports that a worker has ended a moment before it closes the worker's files. */
const WORKER_PATIENCE = 1000;
/** Another process that holds `FOLDING` this long is folding the log itself. */
const FOLDING_PATIENCE = 250;
/** How long a writer in a burst leaves the turn to others before it joins the line. */
const BURST_PATIENCE = 200;
const MIN_NAP = 0.02, MAX_NAP = 2;

export class Locks {
  hasTurn = false;
  readonly #file: File;
  readonly #line: WaitingLine;
  /** The byte that is its pin: one of `PINS`, or `OLD_READERS`. */
  #pin: number | undefined;
  #keepsOldWriterOut = false;

  constructor(file: File) {
    this.#file = file;
    this.#line = new WaitingLine(file);
  }

  get pinned(): boolean {
    return this.#pin !== undefined;
  }

  /** Keeps the file as this commit and all later ones need it. It waits for a checkpoint to end. */
  pin(commit: number, timeout = 0): void {
    if (this.#pin === PINS + commit) return;
    const take = (): boolean => {
      const pin = this.#keepOldWriterOut() ? PINS + commit : OLD_READERS, earlier = this.#pin;
      if (pin === earlier) return true;
      if (!this.#file.lock(pin, "shared")) return false;
      this.#pin = pin;
      if (earlier !== undefined) this.#file.unlock(earlier);
      return true;
    };
    if (!poll(take, Math.max(timeout, CHECKPOINT_PATIENCE))) throw this.#stuck();
  }

  unpin(): void {
    if (this.#pin !== undefined) this.#file.unlock(this.#pin);
    this.#pin = undefined;
    this.#letOldWriterIn();
  }

  /** Takes the turn unless another has it, or has been waiting for it since before `since`. */
  tryTurn(since: number): boolean {
    if (!this.#line.isFirst(since) || !this.#lockTurn()) {
      this.#line.join(since);
      return false;
    }
    this.#line.leave();
    return true;
  }

  /** For a caller of `tryTurn` that gives up. */
  stopWaiting(): void {
    this.#line.leave();
  }

  /**
   * Waits in line for the turn. It lets go of its pin meanwhile, so as to hold up no checkpoint.
   * A writer `inBurst` overtakes nobody, and stays out of the line for a while if others are writing.
   */
  awaitTurn(timeout: number, inBurst = false): boolean {
    if (inBurst ? this.#line.isEmpty() && this.#lockTurn() : this.tryTurn(Date.now())) return true;
    try {
      this.unpin();
      const start = performance.now();
      if (inBurst) this.#awaitLull(Math.min(BURST_PATIENCE, timeout / 2));
      const since = Date.now();
      return poll(() => this.tryTurn(since), timeout - (performance.now() - start));
    } finally {
      this.stopWaiting();
    }
  }

  /** Takes the turn for as long as the file is open. */
  keepTurn(timeout: number): void {
    const file = this.#file, ownWorker = WORKERS + process.pid;
    if (!this.#lockTurn() && !this.#lockTurnAfterFolding()) {
      const patience = file.isLocked(ownWorker) ? Math.max(timeout, WORKER_PATIENCE) : timeout;
      if (!this.awaitTurn(patience) && !this.#lockTurnAfterFolding()) {
        throw new SoilError(
          "locked",
          `${file.path} is open for writing, in this process or another. Close it there, ` +
            "open it with readOnly, or wait for it with the timeout option. With the shared " +
            "option on both sides, programs write in turn.",
        );
      }
    }
    file.lock(EXCLUSIVE, "exclusive");
    if (isWorker()) file.lock(ownWorker, "exclusive");
  }

  /** Takes the turn to fold a leftover log, if nobody else is reading or writing. */
  takeTurnAlone(): boolean {
    const file = this.#file;
    return poll(() => file.lock(FOLDING, "exclusive"), FOLDING_PATIENCE) && this.#lockTurn() &&
      !file.isLocked(OLD_READERS) && !file.isLocked(PINS, PIN_COUNT);
  }

  endTurn(): void {
    this.hasTurn = false;
    this.#file.unlock(TURN);
    this.#letOldWriterIn();
  }

  /**
   * For the holder of the turn: keeps every reader out, or only those that hold no pin of their own
   * commit. Returns what lets them in again, or undefined if one of them is there.
   */
  excludeReaders(which: "all" | "old"): (() => void) | undefined {
    const file = this.#file, own = this.#pin;
    if (own !== undefined) file.unlock(own);
    this.#pin = undefined;
    const admit = (): void => {
      file.unlock(PINS);
      file.unlock(OLD_READERS);
    };
    const alone = file.lock(OLD_READERS, "exclusive") &&
      (which === "old" || file.lock(PINS, "exclusive", PIN_COUNT));
    if (alone) return admit;
    admit();
  }

  /** Whether another reader is on a commit before this one. */
  isPinnedBefore(commit: number): boolean {
    return this.#file.isLocked(PINS, commit);
  }

  /** Whether a reader of release 0.1 is there. Nobody can tell what commit it is on. */
  hasOldReader(): boolean {
    return this.#pin !== OLD_READERS && this.#file.isLocked(OLD_READERS);
  }

  /** Whether another writer keeps the turn for as long as it is open, as those of 0.1 all do. */
  hasExclusiveWriter(): boolean {
    const isOld = !this.#keepOldWriterOut();
    this.#letOldWriterIn();
    return isOld || this.#file.isLocked(EXCLUSIVE);
  }

  /** It looks twice, since the turn is also free for a moment between two commits of a burst. */
  #awaitLull(timeout: number): void {
    let looks = 0;
    poll(() => {
      looks = !this.#file.isLocked(TURN) && this.#line.isEmpty() ? looks + 1 : 0;
      return looks === 2;
    }, timeout);
  }

  #lockTurn(): boolean {
    this.hasTurn = this.#file.lock(TURN, "exclusive");
    if (this.hasTurn && !this.#keepOldWriterOut()) this.endTurn();
    return this.hasTurn;
  }

  /** A closing reader that folds the log is no rival, so a writer waits for it whatever its timeout. */
  #lockTurnAfterFolding(): boolean {
    if (!poll(() => this.#file.lock(FOLDING, "shared"), CHECKPOINT_PATIENCE)) throw this.#stuck();
    try {
      return this.#lockTurn();
    } finally {
      this.#file.unlock(FOLDING);
    }
  }

  #keepOldWriterOut(): boolean {
    return this.#keepsOldWriterOut ||= this.#file.lock(OLD_WRITER, "shared");
  }

  #letOldWriterIn(): void {
    if (this.hasTurn || this.pinned) return;
    this.#file.unlock(OLD_WRITER);
    this.#keepsOldWriterOut = false;
  }

  #stuck(): SoilError {
    return new SoilError(
      "locked",
      `${this.#file.path} is locked by a process that is stuck in a checkpoint. Try again later.`,
    );
  }
}

let bed: Int32Array | undefined;

/** Tries at least once, and sleeps between tries. */
function poll(succeeds: () => boolean, timeout: number): boolean {
  if (succeeds()) return true;
  finishAllJobs();
  const deadline = performance.now() + timeout;
  for (let nap = MIN_NAP; !succeeds(); nap = Math.min(1.25 * nap, MAX_NAP)) {
    const left = deadline - performance.now();
    if (!(left > 0)) return false;
    Atomics.wait(bed ??= new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.min(nap, left));
  }
  return true;
}
