// A volume: the public face of all the layers.

import { SoilError } from "../base/errors.ts";
import type { ProgressOptions } from "../base/progress.ts";
import { describe } from "../base/quote.ts";
import type { BlockOf } from "../blocks/block-type.ts";
import { Creator } from "../blocks/create.ts";
import { blocks, forEach } from "../blocks/iterate.ts";
import { expectSpec, tagFrom } from "../blocks/lookup.ts";
import { contextOf, observe, type ObserveOptions } from "../blocks/observe.ts";
import type { SoilEvent } from "../events/observers.ts";
import { closeEarlierRun, register } from "./open-volumes.ts";
import { type Index, IndexFinder, type IndexOptions } from "./indexes.ts";
import type { IndexField, KeyOf } from "../indexes/key-types.ts";
import { adoptSpecs } from "../migrate/import.ts";
import { type OpenOptions, pagerOptions, pathFrom } from "./options.ts";
import { Runtime } from "../runtime/runtime.ts";
import type { ByField } from "../schema/inference/values.ts";
import type { AnyBlock, Block, InputOf, Ref, SoilIterator, Spec } from "../schema/mod.ts";
import { Specs, specsIn } from "./specs.ts";
import { Pager, type PagerOptions } from "../storage/pager.ts";
import type { Synchronous } from "./synchronous.ts";
import { Toc } from "./toc.ts";
import type { Transactions } from "./transactions.ts";
import { autosaver } from "./autosave.ts";
import { Session } from "./session.ts";
import type { CommitEvent } from "../changes/commit-listeners.ts";
import { commitOptions } from "./commit-options.ts";
import { takeStep } from "./undo.ts";
import { limitOf, MAX_LIMIT, setLimit } from "../history/header.ts";
import type { History } from "../history/history.ts";
import type { CommitOptions } from "../history/record.ts";
import { compact } from "../upkeep/compact.ts";
import { gc, type GcOptions, type GcReport } from "../upkeep/gc.ts";
import { scope } from "../upkeep/scope.ts";
import { type Stats, statsOf } from "../upkeep/stats.ts";
import { type Verdict, verify } from "../upkeep/verify.ts";

const sessions = new WeakMap<object, Session>();

/** An open heap in a file. `open` makes one. */
export class Volume {
  /** The keys by which a program finds its blocks again. */
  readonly toc: Toc;
  /** The specs that the volume stores. */
  readonly specs: Specs;
  readonly #session: Session;
  readonly #runtime: Runtime;
  readonly #transactions: Transactions;
  readonly #creator: Creator;
  /** A program that opens with `history` gives commits their options on purpose. */
  readonly #checksOptions: boolean;
  readonly #indexes: IndexFinder;

  /** @internal */
  constructor(session: Session, checksOptions = false) {
    this.#checksOptions = checksOptions;
    const { runtime, transactions } = this.#session = session;
    this.#runtime = runtime;
    this.#transactions = transactions;
    this.#creator = new Creator(runtime);
    this.toc = new Toc(runtime, this.#creator);
    this.specs = new Specs(runtime, transactions);
    this.#indexes = new IndexFinder(runtime, transactions);
    sessions.set(this, session);
    register(session);
  }

  /** The real path of the file. */
  get path(): string {
    return this.#runtime.path;
  }

  /** Whether this is a snapshot reader. */
  get readOnly(): boolean {
    return this.#runtime.heap.pager.readOnly;
  }

  /** Whether it has been closed. */
  get closed(): boolean {
    return this.#runtime.closed;
  }

  /** Whether there are changes that have not been committed. */
  get pending(): boolean {
    return !this.closed && this.#session.pending;
  }

  /**
   * The steps that `undo` and `redo` would take, as of the last commit. In each list the next comes
   * last. Both are empty unless the volume has been opened with `history`, now or earlier.
   */
  get history(): History {
    this.#runtime.assertOpen();
    return this.#transactions.steps.list();
  }

  /**
   * Keeps all changes since the last commit, or none of them.
   *
   * @param options The label of its step in the history, or that it joins the step before.
   * @throws {SoilError} `no-space` if the disk is full, and the changes then stay pending; `io` if
   *   the disk fails; `type` inside a transaction.
   */
  commit(options?: CommitOptions): void;
  /** Keeps all changes. A bound copy has this signature, and so can be any callback. */
  commit(): void;
  commit(options?: unknown): void {
    const step = commitOptions("commit", options, this.#checksOptions);
    this.#transactions.assertOutside("commit");
    this.#transactions.commit(step);
  }

  /**
   * Commits what is pending now, and resolves once that is durable. The program may write again at
   * once.
   *
   * @param options As for `commit`.
   * @throws {SoilError} Rejects with `no-space` if the disk is full, and the changes are pending
   *   again.
   */
  commitAsync(options?: CommitOptions): Promise<void> {
    return this.#session.queue.commit(options);
  }

  /**
   * Takes back the last step of the history, as a commit. Pending changes become a step first, so
   * it is those that it takes back.
   *
   * @returns False if there is no step to undo.
   * @throws {SoilError} `corrupt` if the step is damaged, and `type` inside a transaction.
   * @example
   * ```ts
   * import { open, t } from "soil";
   *
   * const Page = t.struct("Page", { title: t.string() });
   * using volume = open("page.soil", { history: 100 });
   * const page = volume.transaction(() => volume.toc.ensure("page", Page), { hidden: true });
   * volume.transaction(() => page.title = "Draft", { label: "Rename" });
   * volume.undo();
   * ```
   */
  undo(): boolean {
    return takeStep(this.#session, "undo");
  }

  /**
   * Takes the step that was last undone again, as a commit. Any new step ends that chance, also one
   * that is made of pending changes now.
   *
   * @returns False if there is no step to redo.
   * @throws {SoilError} `corrupt` if the step is damaged, and `type` inside a transaction.
   */
  redo(): boolean {
    return takeStep(this.#session, "redo");
  }

  /**
   * Drops all changes since the last commit.
   *
   * @throws {SoilError} `type` inside a transaction, which rolls back by throwing.
   */
  rollback(): void {
    this.#session.rollback();
  }

  /**
   * Commits what is pending, runs `fn`, and commits that too, or rolls it back if it throws.
   *
   * @param fn A synchronous function.
   * @param options The label of its step in the history, or that it joins the step before.
   * @returns What `fn` returns.
   * @throws {SoilError} `locked` if a shared volume gets no turn within `timeout`, `type` if `fn`
   *   returns a promise, and the errors of `commit`.
   * @example
   * ```ts
   * import { open, t } from "soil";
   *
   * const Account = t.struct("Account", { balance: t.i32({ min: 0 }) });
   * using volume = open("bank.soil");
   * const from = volume.create(Account, { balance: 10 }), to = volume.create(Account);
   * volume.transaction(() => {
   *   to.balance += 8;
   *   from.balance -= 8;
   * });
   * ```
   */
  transaction<T, Then = never>(fn: Synchronous<T, Then>, options?: CommitOptions): T {
    const step = commitOptions("transaction", options, this.#checksOptions);
    return this.#transactions.run(fn as () => T, step);
  }

  /**
   * As `transaction`, but the waits for other writers and for the disk do not block the event loop.
   * Calls run in order, each as a commit of its own, and those that queue together share one sync.
   *
   * @param fn A synchronous function. It runs later, when its turn has come.
   * @returns Its result, once its commit is durable.
   * @throws {SoilError} Rejects with `locked` if a shared volume gets no turn within `timeout`.
   * @example
   * ```ts
   * import { open, t } from "soil";
   *
   * const Counter = t.struct("Counter", { hits: t.u32() });
   * using volume = open("site.soil", { shared: true });
   * const hits = await volume.transactionAsync(() => ++volume.toc.ensure("hits", Counter).hits);
   * ```
   */
  transactionAsync<T, Then = never>(fn: Synchronous<T, Then>, options?: CommitOptions): Promise<T> {
    return this.#session.queue.transaction(fn as () => T, options);
  }

  /**
   * Calls `listener` after each commit that this volume makes or moves to. Several commits may arrive
   * as one call. The first listener costs one walk over all blocks. It keeps no process alive.
   *
   * @param listener Gets the ids of the blocks that were created, changed and freed.
   * @returns A function that stops it.
   */
  onCommit(listener: (event: CommitEvent) => void): () => void {
    const { follower } = this.#session, stop = follower.listeners.add(listener);
    follower.watch();
    return stop;
  }

  /** Moves a reader or a shared volume to the newest commit. */
  refresh(): void {
    this.#session.refresh();
  }

  /**
   * Writes the present state, pending changes included, to a new file, and goes on there with the
   * same handles. The old file stays at its last commit.
   *
   * @param path Where the new file goes.
   * @throws {SoilError} `io` if there is a file at `path` already. Nothing has changed then.
   */
  saveAs(path: string | URL): void {
    this.#session.saveAs(pathFrom(path));
  }

  /**
   * Commits and closes. A second call does nothing.
   *
   * @throws {SoilError} `no-space` if the disk is full. The volume then stays open.
   */
  close(): void {
    this.#session.close();
  }

  /** Commits and closes, however the `using` block was left. */
  [Symbol.dispose](): void {
    this.close();
  }

  /**
   * A block of zero bytes with no spec.
   *
   * @param size Its length in bytes.
   * @throws {SoilError} `range` if that is negative or no integer, `limit` from about 2 GiB, and
   *   `no-space` if the disk is full.
   */
  alloc(size: number): Block {
    return this.#creator.alloc(size);
  }

  /**
   * Makes a block. A spec that the volume lacks is added.
   *
   * @param spec The block's type.
   * @param values Some of its fields. The others get their `init` trait, or else zero.
   * @throws {SoilError} `type` or `range` for a value that its field does not take, `unique` for a
   *   duplicate in a unique index, and `spec` if the volume has another version of the spec.
   * @example
   * ```ts
   * import assert from "node:assert/strict";
   * import { open, t } from "soil";
   *
   * const Player = t.struct("Player", { name: t.string(), lives: t.u8({ init: 3 }) });
   * using volume = open("game.soil");
   * assert.equal(volume.create(Player, { name: "Ada" }).lives, 3);
   * ```
   */
  create<S extends Spec>(spec: S, values?: NoInfer<ByField<InputOf<S>>>): BlockOf<S>;
  /** Makes a block that is only a ref. */
  create(spec: "soil_ref_t", values?: Ref<Block> | Block): Ref<Block>;
  /** Makes a block of the stored spec with this name. */
  create(spec: string, values?: unknown): AnyBlock;
  /**
   * Makes a block of a spec or a name. When more than three overloads fail, TypeScript reports only
   * the last, so this one keeps the error for a misspelt field short.
   */
  create<S extends Spec | string>(
    spec: S,
    values?: NoInfer<S extends Spec ? InputOf<S> : unknown>,
  ): S extends Spec ? BlockOf<S> : AnyBlock;
  create(spec: Spec | string, values?: unknown): unknown {
    return this.#creator.create(spec, values);
  }

  /**
   * Iterates the blocks of one spec, oldest first. Any may be freed meanwhile. New ones are left
   * out.
   *
   * @param spec Their spec.
   * @throws {SoilError} `spec` if the volume has another version of it.
   * @example
   * ```ts
   * import assert from "node:assert/strict";
   * import { open, t } from "soil";
   *
   * const Task = t.struct("Task", { done: t.bool() });
   * using volume = open(":memory:");
   * for (const done of [true, false, true]) volume.create(Task, { done });
   * assert.equal(volume.blocks(Task).filter((task) => task.done).toArray().length, 2);
   * ```
   */
  blocks<S extends Spec>(spec: S): SoilIterator<BlockOf<S>>;
  /** Iterates all blocks, or those of the spec with this name. */
  blocks(spec?: string): SoilIterator<AnyBlock>;
  blocks(spec?: Spec | string): SoilIterator<unknown> {
    return blocks(this.#runtime, spec);
  }

  /**
   * Calls `fn` with each block of a spec: the walk of `blocks`, several times faster.
   *
   * @param spec Their spec.
   * @param fn Gets each handle, and may keep it.
   * @throws {SoilError} `spec` if the volume has another version of the spec.
   */
  forEach<S extends Spec>(spec: S, fn: (block: BlockOf<S>) => void): void;
  /** The same, for a spec that is given by its name. */
  forEach(spec: string, fn: (block: AnyBlock) => void): void;
  forEach(spec: Spec | string, fn: (block: never) => void): void {
    forEach(this.#runtime, spec, fn as (block: unknown) => void);
  }

  /** The number of blocks of a spec. It takes the same time at any size. */
  count(spec: Spec | string): number {
    const { catalog, heap } = this.#runtime;
    this.#runtime.assertOpen();
    return heap.counts.of(tagFrom(catalog, spec));
  }

  /** The index of a stored spec that is given by its name. Its blocks have no static type. */
  index(spec: string, fields: string | readonly string[], options?: IndexOptions): Index;
  /**
   * The index of a spec by some of its fields, which is built if the volume lacks it. It is stored,
   * and every program and command keeps it right from then on.
   *
   * @param fields A field, a path such as `"address.city"`, or an array of those. A "-" before one
   * sorts it downwards.
   * @throws {SoilError} `unique` if a unique index meets duplicates, and `type` for a field that
   * cannot be indexed. Nothing has changed then.
   * @example
   * ```ts
   * import { open, t } from "soil";
   *
   * const User = t.struct("User", { email: t.string(), visits: t.u32() });
   * using volume = open("users.soil");
   * const byEmail = volume.index(User, "email", { unique: true });
   * const ada = byEmail.get("ada@example.org") ?? volume.create(User, { email: "ada@example.org" });
   * ada.visits++;
   * ```
   */
  index<S extends Spec, const F extends IndexField<S> | readonly IndexField<S>[]>(
    spec: S,
    fields: F,
    options?: IndexOptions,
  ): Index<BlockOf<S>, F extends readonly unknown[] ? KeyOf<S, F> : KeyOf<S, [F]>>;
  index(spec: Spec | string, fields: unknown, options: IndexOptions = {}): unknown {
    return this.#indexes.ensure(spec, fields, options);
  }

  /** The volume's indexes, oldest first. */
  get indexes(): Index[] {
    return this.#indexes.all();
  }

  /**
   * The block with this id, or `undefined`.
   *
   * @param id What `idOf` gave.
   * @param spec The spec that the block must have. It gives the handle its type.
   * @throws {SoilError} `type` if the block has another spec.
   */
  byId<S extends Spec>(id: number, spec: S): BlockOf<S> | undefined;
  /** The block with this id, with no static type. A spec's name is checked if it is given. */
  byId(id: number, spec?: string): AnyBlock | undefined;
  byId(id: number, spec?: Spec | string): unknown {
    // This is spelt out here because Bun inlines only five calls deep, down to the handle's fields.
    const runtime = this.#runtime, { table } = runtime.heap;
    if (runtime.asleep === true) runtime.wake();
    const at = Number.isInteger(id) && id > 0 ? table.find(id) : 0;
    // A method call that never ran is compiled out, where `undefined` would have the handle allocated.
    if (at === 0) return runtime.noBlock(id);
    const block = runtime.kindOfTag(table.foundTag).handle(id, at);
    return spec === undefined ? block : expectSpec(block, spec);
  }

  /**
   * Calls `handler` when a block of a spec is created. To hear of whole commits, use `onCommit`.
   *
   * @param spec The spec.
   * @param handler Runs as soon as the block is initialised.
   * @param options An owner, and a context for the handler.
   * @returns A function that stops it.
   */
  observe<S extends Spec, Context = undefined>(
    spec: S,
    handler: (event: SoilEvent<BlockOf<S>>, context: Context) => void,
    options?: ObserveOptions<Context>,
  ): () => void;
  /**
   * Calls `handler` when a block is changed, copied, linked or freed.
   *
   * @param target The block, or the name of a spec.
   * @param handler Runs as soon as the operation is complete.
   * @param options An owner, and a context for the handler.
   * @returns A function that stops it.
   * @throws {SoilError} `stale` if the block is gone.
   */
  observe<B extends Block | string, Context = undefined>(
    target: B,
    handler: (event: SoilEvent<B extends string ? AnyBlock : B>, context: Context) => void,
    options?: ObserveOptions<Context>,
  ): () => void;
  observe(target: unknown, handler: unknown, options: ObserveOptions = {}): () => void {
    const stop = observe(this.#runtime, target, handler as () => void, options);
    this.#session.follower.watch();
    return stop;
  }

  /**
   * The context with which `owner` observes a block or a spec.
   *
   * @param target What was given to `observe`.
   * @param owner The `owner` that was given with it.
   */
  contextOf<Context = unknown>(target: Block | string, owner: unknown): Context | undefined {
    return contextOf(this.#runtime, target, owner) as Context | undefined;
  }

  /**
   * Runs `fn`, then frees the blocks that it created and that nothing outside it reaches.
   *
   * @param fn A synchronous function. The blocks in its result are kept.
   * @returns What `fn` returns.
   */
  scope<T>(fn: () => T): T {
    return this.#transactions.withTurn(() => scope(this.#runtime, fn));
  }

  /**
   * Frees every block that cannot be reached from a key, a retained block, or a block of an indexed
   * or kept spec. A handle in a variable does not count.
   *
   * @param options Further roots, or that it only reports.
   * @throws {SoilError} `lossy` if there is no root at all.
   */
  gc(options: GcOptions = {}): GcReport {
    const run = (): GcReport => gc(this.#runtime, options);
    return options?.dryRun ? run() : this.#transactions.withTurn(run);
  }

  /**
   * Commits, closes the gaps between blocks and shrinks the file. Handles stay valid.
   *
   * @param options A function that hears how far it has come.
   * @throws {SoilError} `type` inside a transaction, and the errors of `commit`.
   */
  compact(options: ProgressOptions = {}): void {
    this.#transactions.assertOutside("compact");
    this.#transactions.withTurn(() => compact(this.#runtime, this.#transactions, options));
  }

  /**
   * Checks every page and every invariant. Damage is reported in the result, and not thrown.
   *
   * @param options A function that hears how far it has come.
   */
  verify(options: ProgressOptions = {}): Verdict {
    this.#runtime.assertOpen();
    return this.#runtime.heap.pager.probe(() => verify(this.#runtime, options));
  }

  /**
   * Copies the last commit to a new file, also beside a running writer.
   *
   * @param path Where the copy goes.
   * @throws {SoilError} `io` if there is a file at `path` already, and `corrupt` if the volume is
   *   damaged.
   */
  backup(path: string | URL): void {
    this.#runtime.assertOpen();
    this.#runtime.heap.pager.backup(pathFrom(path));
  }

  /** Sizes and counts. It takes the same time at any size. */
  stats(): Stats {
    this.#runtime.assertOpen();
    return statsOf(this.#runtime.heap);
  }
}

/**
 * Opens the volume at `path`, and creates it if it is missing.
 *
 * @param path A path or a file URL. `":memory:"` gives a new volume that leaves nothing behind.
 * @param options How to open it.
 * @throws {SoilError} `locked` if another program is writing to it; `not-found`, `not-a-volume`,
 *   `version` or `corrupt` if the file cannot be used; `lossy` or `spec` if its blocks cannot be
 *   converted to `specs`.
 * @example
 * ```ts
 * import { open, t } from "soil";
 *
 * const Counter = t.struct("Counter", { runs: t.u32() });
 * using volume = open("counter.soil", { specs: [Counter] });
 * console.log(++volume.toc.ensure("counter", Counter).runs);
 * ```
 */
export function open(path: string | URL, options: OpenOptions = {}): Volume {
  return openVolume(path, options, {});
}

/** `open`, with what only tests and tools may choose. */
export function openVolume(
  path: string | URL,
  options: OpenOptions,
  hidden: Pick<PagerOptions, "disk" | "salvage" | "budget">,
): Volume {
  const settings = { ...pagerOptions(options), ...hidden };
  const specs = options.specs === undefined ? [] : specsIn(options.specs);
  closeEarlierRun(pathFrom(path));
  const pager = Pager.open(pathFrom(path), settings);
  try {
    const runtime = pager.probe(() => new Runtime(pager, options.objects));
    const session = new Session(runtime, settings.timeout!);
    prepare(session, specs, pager.readOnly ? undefined : options.history);
    if (options.autosave !== undefined) pager.onPending = autosaver(session, options.autosave);
    return new Volume(session, options.history !== undefined);
  } catch (error) {
    pager.close();
    throw error;
  }
}

/** Commits what `open` was asked to store, unless the volume has all of it already. */
function prepare({ runtime, transactions }: Session, specs: Spec[], history?: number): void {
  const { pager, memory } = runtime.heap, limit = Math.min(history ?? 0, MAX_LIMIT);
  const setsLimit = history !== undefined && limit !== limitOf(memory);
  const store = (): void => {
    if (setsLimit) {
      setLimit(pager, limit);
      runtime.heap.load();
    }
    if (specs.length > 0) adoptSpecs(runtime, specs);
    transactions.commit({ hidden: true });
    // The file's spare room and the log would still hold the steps.
    if (setsLimit && limit === 0) pager.wipeSpareRoom();
  };
  if (setsLimit || !specs.every((spec) => runtime.catalog.has(spec))) transactions.withTurn(store);
  else store();
}

export function internalsOf(volume: Volume): Session {
  const found = sessions.get(volume);
  if (found !== undefined) return found;
  throw new SoilError("type", `expected an open volume, got ${describe(volume)}`);
}
