// A shared volume may be changed only while it has the turn to write. Any other has that for good.

import { SoilError } from "../base/errors.ts";
import type { Runtime } from "../runtime/runtime.ts";
import type { Follower } from "./follower.ts";
import { Pace } from "./pace.ts";

export class Turns {
  /** How many milliseconds to wait for a turn. */
  readonly timeout: number;
  readonly #runtime: Runtime;
  readonly #follower: Follower;
  /** How many calls of `take` have not been released. */
  #holds = 0;
  readonly #pace = new Pace();

  constructor(runtime: Runtime, follower: Follower, timeout: number) {
    this.#runtime = runtime;
    this.#follower = follower;
    this.timeout = timeout;
  }

  /** Whether it has to wait for a turn before it writes. */
  get needed(): boolean {
    const { shared, readOnly } = this.#runtime.heap.pager;
    return shared && !readOnly && this.#holds === 0;
  }

  /** Whether the next `release` ends the turn. */
  get endsNext(): boolean {
    return this.#holds === 1;
  }

  /** Whether the turn should end before the commit's sync, so that the next writer works meanwhile. */
  get endsEarly(): boolean {
    return this.endsNext && !this.#pace.isBurst;
  }

  /** Waits for the turn, and moves to the newest commit. Calls may nest. */
  take(): void {
    const { pager } = this.#runtime.heap;
    if (!pager.shared) return;
    if (pager.readOnly) return this.#follower.catchUp();
    if (this.#holds === 0) {
      this.#pace.noteRequest(this.#runtime.asleep);
      const isOurs = pager.awaitTurn(this.timeout, this.#pace.isBurst);
      this.#catchUp();
      this.#pace.noteBegin();
      if (!isOurs) throw this.timedOut();
    }
    this.hold();
  }

  /** For a volume that has moved to another file while it held the turn. */
  takeAgain(): void {
    const holds = this.#holds;
    this.#holds = 0;
    this.take();
    this.#holds = holds;
  }

  /** Tries once, for a caller that has been waiting since a `Date.now()`. It allows no writes yet. */
  tryTake(since: number): boolean {
    if (!this.needed) return true;
    if (!this.#runtime.heap.pager.tryTurn(since)) return false;
    this.#catchUp();
    return true;
  }

  /** Allows writes, in a turn that it has. */
  hold(): void {
    const { pager } = this.#runtime.heap;
    if (!pager.shared || pager.readOnly) return;
    this.#holds++;
    pager.writable = true;
  }

  /** Undoes a `take`. */
  release(): void {
    if (this.endsNext) this.#pace.noteEnd();
    this.forbidWrites();
    this.endIfUnused();
  }

  /** Undoes a `hold`, and keeps the turn. */
  forbidWrites(): void {
    if (this.#holds > 0 && --this.#holds === 0) this.#runtime.heap.pager.writable = false;
  }

  /** Ends the turn, or the wait for it, unless it is being held. */
  endIfUnused(): void {
    if (this.#holds === 0) this.#runtime.heap.pager.endTurn();
  }

  timedOut(): SoilError {
    return new SoilError(
      "locked",
      `Another writer has kept ${this.#runtime.path} to itself for ${this.timeout} ms: it is in a ` +
        "long transaction, or has the volume open without shared. Try again, or raise timeout.",
    );
  }

  #catchUp(): void {
    try {
      this.#follower.catchUp();
    } catch (error) {
      this.endIfUnused();
      throw error;
    }
  }
}
