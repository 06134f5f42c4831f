// One open volume from `open` to `close`, with the parts that decide when its state changes.

import { SoilError } from "../base/errors.ts";
import type { Runtime } from "../runtime/runtime.ts";
import { CommitQueue } from "./commit-queue.ts";
import { Follower } from "./follower.ts";
import { type OpenVolume, unregister } from "./open-volumes.ts";
import { Transactions } from "./transactions.ts";
import { Turns } from "./turns.ts";

export class Session implements OpenVolume {
  readonly runtime: Runtime;
  readonly follower: Follower;
  readonly transactions: Transactions;
  readonly queue: CommitQueue;
  readonly #turns: Turns;

  /** `timeout` is how many milliseconds a shared volume waits for its turn to write. */
  constructor(runtime: Runtime, timeout: number) {
    this.runtime = runtime;
    this.follower = new Follower(runtime);
    this.#turns = new Turns(runtime, this.follower, timeout);
    this.transactions = new Transactions(runtime, this.follower, this.#turns);
    this.queue = new CommitQueue(runtime, this.transactions, this.#turns, this.follower);
  }

  get path(): string {
    return this.runtime.path;
  }

  get isExclusiveWriter(): boolean {
    const { readOnly, shared } = this.runtime.heap.pager;
    return !readOnly && !shared;
  }

  get pending(): boolean {
    return this.runtime.heap.pager.pending || this.queue.stalled;
  }

  rollback(): void {
    const { transactions } = this;
    transactions.assertOutside("rollback");
    if (this.queue.stalled) transactions.unstage(transactions.markBacklog(true));
    else transactions.rollback();
  }

  refresh(): void {
    const { runtime, follower } = this;
    runtime.assertIdle("refresh");
    if (this.isExclusiveWriter) return;
    follower.catchUp();
    runtime.heap.pager.assertInPlace();
    if (!this.transactions.active) follower.announce();
  }

  saveAs(path: string): void {
    const { runtime, follower } = this, { heap } = runtime, { pager } = heap;
    this.transactions.assertOutside("saveAs");
    this.queue.drain();
    runtime.beforeCommit();
    const { pending, writable } = pager;
    if (pending) heap.save();
    const save = (): void => pager.saveAs(path);
    // It is the way out from a full disk, so it goes ahead even if there is no room for a step.
    if (pending) this.transactions.steps.record({}, save, true);
    else save();
    runtime.objects?.afterCommit();
    follower.reload();
    if (pending) follower.listeners.collect();
    if (writable && pager.shared) this.#turns.takeAgain();
    follower.stopWatching();
    follower.watch();
    follower.listeners.deliver();
  }

  /** Commits and closes. On a full disk it stays open, so that the changes can still be saved. */
  close(): void {
    const { runtime } = this;
    if (runtime.closed) return unregister(this);
    // A volume that sleeps has nothing pending, and can be closed even if it could not be woken.
    if (!runtime.asleep) runtime.assertIdle("close");
    try {
      this.#commitAll();
      this.queue.resolveStaged();
    } catch (error) {
      if (!(error instanceof SoilError && error.code === "no-space")) this.#close();
      throw error;
    }
    this.#close();
  }

  /** Commits as the process ends, and stays open for the exit handlers that come later. */
  leave(isLast: boolean): void {
    const { runtime, transactions } = this, { pager } = runtime.heap;
    if (runtime.frozen !== undefined || runtime.closed) return;
    this.#commitAll();
    if (transactions.active || runtime.lent.length > 0 || runtime.closed) return;
    if (this.isExclusiveWriter) return pager.checkpoint();
    // A later handler could still use a reader, and would then find it at another commit.
    if (!pager.shared && !isLast) return;
    this.follower.sleep();
    pager.tidyUp();
  }

  /** Writes every commit that has been asked for, and what is pending outside a transaction. */
  #commitAll(): void {
    const { runtime, transactions } = this, { pager } = runtime.heap;
    if (transactions.active) return pager.writeBacklog();
    if (runtime.lent.length === 0) this.queue.drain();
    runtime.warnOfChangedCopies();
    if (!runtime.closed && (pager.pending || pager.hasBacklog)) transactions.commit();
  }

  #close(): void {
    unregister(this);
    this.follower.stopWatching();
    this.runtime.close();
  }
}
