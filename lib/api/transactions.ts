// When changes are kept or dropped.

import { callSynchronously, checkSynchronous } from "../base/arguments.ts";
import { SoilError } from "../base/errors.ts";
import { Steps } from "../history/history.ts";
import type { CommitOptions } from "../history/record.ts";
import type { Runtime } from "../runtime/runtime.ts";
import { NO_OPTIONS } from "./commit-options.ts";
import type { Follower } from "./follower.ts";
import type { Turns } from "./turns.ts";

export class Transactions {
  /** A program that ends after any failure keeps no handles, and need not reserve their ids. */
  endsOnFailure = false;
  /** The label of each step that is given none. */
  defaultLabel: string | undefined;
  readonly steps: Steps;
  readonly #runtime: Runtime;
  readonly #follower: Follower;
  readonly #turns: Turns;
  #depth = 0;
  /** For the commit of the open transaction. */
  #options: CommitOptions = NO_OPTIONS;
  /** Set once a nested transaction has failed. */
  #failure: { readonly error: unknown } | undefined;

  constructor(runtime: Runtime, follower: Follower, turns: Turns) {
    this.#runtime = runtime;
    this.#follower = follower;
    this.#turns = turns;
    this.steps = new Steps(runtime.heap.pager);
  }

  get active(): boolean {
    return this.#depth > 0;
  }

  assertOutside(operation: string): void {
    this.#runtime.assertIdle(operation);
    if (!this.active) return;
    const advice = "return to commit it, or throw to roll it back";
    throw new SoilError("type", `${operation} cannot run inside a transaction; ${advice}`);
  }

  /** Has the pager write all that is pending, and tells the listeners. */
  commit(options: CommitOptions = NO_OPTIONS): void {
    this.#runtime.warnOfChangedCopies();
    this.#keep("write", options);
    this.#follower.listeners.deliver();
  }

  /** As `commit`, but the caller has the listeners told. */
  commitUnannounced(): void {
    this.#keep("write");
  }

  /** Makes what is pending a commit in the pager's backlog, to be written later. */
  stage(options: CommitOptions = NO_OPTIONS): void {
    this.#keep("stage", options);
  }

  rollback(): void {
    const { heap: { pager }, objects } = this.#runtime;
    if (pager.pending) this.#revert(() => pager.rollback());
    // A swap of two empty containers writes nothing, and still moves their handles.
    else objects?.journal.undo();
  }

  /** As `Pager.markBacklog`, but the function also has the handles put back where they were. */
  markBacklog(all = false): () => void {
    const { heap, objects } = this.#runtime;
    const takeBack = heap.pager.markBacklog(all), time = all ? 0 : objects?.journal.now() ?? 0;
    return () => {
      takeBack();
      objects?.journal.reopenCommits(time);
    };
  }

  /** Takes back commits from the backlog, with a function from `markBacklog`. */
  unstage(takeBack: () => void): void {
    const { observers, touched } = this.#runtime.effects;
    for (const subject of observers.subjects()) {
      if (typeof subject === "number") touched.add(subject);
    }
    this.#revert(takeBack, () => this.#follower.listeners.collect());
  }

  /** With `later`, it stages its commit and waits for no disk. The caller has the turn. */
  run<T>(fn: () => T, options: CommitOptions = NO_OPTIONS, later = false): T {
    checkSynchronous("transaction", fn);
    this.begin(later);
    // A nested transaction is part of the outer one's step, and can only give it a missing label.
    if (this.#depth === 1) this.#options = options;
    else if (options.label !== undefined && this.#options.label === undefined) {
      this.#options = { ...this.#options, label: options.label };
    }
    let result: T;
    try {
      result = callSynchronously("transaction", fn);
    } catch (error) {
      this.#failure ??= { error };
      this.end(false, later);
      throw error;
    }
    this.end(true, later);
    return result;
  }

  /** With `end`, brackets a transaction that may span awaits. */
  begin(later = false): void {
    this.#runtime.assertOpen();
    if (!this.active) {
      this.assertOutside("commit");
      this.#keep(later ? "stage" : "write");
      this.#turns.take();
    }
    this.#depth++;
  }

  end(succeeded: boolean, later = false): void {
    const failure = this.#failure;
    if (--this.#depth > 0) {
      if (!succeeded) {
        this.#failure ??= { error: new SoilError("type", "an inner transaction failed") };
      }
      return;
    }
    this.#failure = undefined;
    this.#conclude(later, () => {
      if (succeeded && failure) throw failure.error;
      return succeeded;
    });
  }

  /**
   * Runs an operation that needs the turn from start to end. On a shared volume that does not have
   * it, that is a transaction of its own, in which `commit` and `rollback` are allowed.
   */
  withTurn<T>(work: () => T): T {
    if (!this.#turns.needed) return work();
    this.takeTurn();
    let result: T;
    try {
      result = work();
    } catch (error) {
      this.endTurn(false);
      throw error;
    }
    // A listener or an observer may have closed the volume, which has committed everything.
    this.endTurn(!this.#runtime.closed);
    return result;
  }

  /**
   * Runs work that a program asks for at every start, such as building an index. If a history has
   * no step yet, this becomes part of its first state, so that undoing everything leaves it in place.
   */
  setUp(work: () => void): void {
    this.withTurn(() => {
      const { heap: { pager }, lent } = this.#runtime;
      const isFirst = this.steps.isBlank && !this.active && !pager.pending && lent.length === 0;
      if (isFirst) this.run(work, { hidden: true });
      else work();
    });
  }

  /** With `endTurn`, brackets awaits during which a shared volume works as any other does. */
  takeTurn(): void {
    this.#runtime.assertIdle("a change of a shared volume");
    this.#turns.take();
  }

  /** Commits or rolls back, unless a transaction is still open. */
  endTurn(succeeded: boolean): void {
    if (this.active) this.#turns.release();
    else this.#conclude(false, () => succeeded);
  }

  /** Commits if `succeeded` says so. Then it rolls back what is left, and gives up its turn. */
  #conclude(later: boolean, succeeded: () => boolean): void {
    const runtime = this.#runtime, turns = this.#turns, options = this.#options;
    this.#options = NO_OPTIONS;
    try {
      if (!succeeded()) return;
      runtime.assertOpen();
      runtime.warnOfChangedCopies();
      this.#keep(later ? "stage" : turns.endsEarly ? "write and end the turn" : "write", options);
    } finally {
      try {
        if (!runtime.closed) this.#dropRest(later);
      } finally {
        turns.release();
        if (!later) this.#follower.listeners.deliver();
      }
    }
  }

  #dropRest(later: boolean): void {
    const { heap } = this.#runtime, { pager } = heap;
    if (!pager.shared) return this.rollback();
    // Nothing can stay pending once the turn has ended, so an observer of the rollback may not write.
    const { writable } = pager;
    pager.writable = writable && !later && !this.#turns.endsNext;
    try {
      this.rollback();
    } finally {
      pager.writable = writable;
    }
    if (!writable || !heap.hasUnsavedIds || this.endsOnFailure) return;
    // The program may still have handles to the blocks that were rolled back. If another writer
    // gave their ids to new blocks, those handles would reach them.
    try {
      heap.save();
      if (later) pager.stage();
      else pager.commit();
    } catch (error) {
      if (!(error instanceof SoilError)) throw error;
      pager.rollback();
    }
  }

  #keep(how: "stage" | "write" | "write and end the turn", options = NO_OPTIONS): void {
    const runtime = this.#runtime, { heap, effects } = runtime, { pager } = heap;
    runtime.beforeCommit();
    const { pending } = pager, label = this.defaultLabel;
    if (label !== undefined && options.label === undefined) options = { ...options, label };
    if (pending) heap.save();
    const commit = (): void => how === "stage" ? pager.stage() : pager.commit(how !== "write");
    try {
      if (pending) this.steps.record(options, commit);
      else commit();
    } finally {
      if (!runtime.closed) runtime.objects?.afterCommit();
      if (pending && !pager.pending && !runtime.closed) this.#follower.listeners.collect();
    }
    if (effects.touched.size > 0) effects.touched.clear();
  }

  /** Goes back to an earlier state, and tells the observers of the blocks that had changed. */
  #revert(move: () => void, afterwards?: () => void): void {
    const touched = [...this.#runtime.effects.touched];
    move();
    this.#follower.reload();
    afterwards?.();
    this.#follower.tellObservers(touched);
  }
}
