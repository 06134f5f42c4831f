// One index of a volume: its tree, and the changes to it. All that it knows lies in the heap.

import { SoilError } from "../base/errors.ts";
import { describe, quoteName } from "../base/quote.ts";
import { Nodes } from "../containers/btree/nodes.ts";
import { PackedKey } from "../containers/btree/packed-key.ts";
import { Tree } from "../containers/btree/tree.ts";
import type { StructKind } from "../fields/struct.ts";
import { CHUNK_HEADER, UNIT } from "../heap/chunk.ts";
import type { IndexDefinition } from "../heap/catalog-text.ts";
import type { Heap } from "../heap/heap.ts";
import { ROOT } from "../heap/root.ts";
import type { Edit } from "../kinds/indexing.ts";
import { valueError } from "../kinds/value-error.ts";
import { t } from "../schema/mod.ts";
import { Batch } from "./batch.ts";
import { buildTree } from "./build.ts";
import { Cursor } from "./cursor.ts";
import { Keys } from "./keys.ts";

/** An index's header is a container's, with a serial number that a migration keeps. */
export const HEADER_SIZE = 24;
export const SERIAL = 16;

const ENTRY = t.u64();
const MOST_ENTRIES = 2 ** 32 - 1;

/** The keys of a spec's blocks up to an id, which are all of them unless the batch is full. */
interface Gathered {
  readonly batch: Batch;
  readonly sorted: Uint32Array;
  readonly lastId: number;
}

export class StoredIndex {
  readonly definition: IndexDefinition;
  readonly struct: StructKind;
  readonly tag: number;
  readonly keys: Keys;
  readonly tree: Tree;
  /** For a search that is over before anything else can run. */
  readonly cursor: Cursor;
  /** Equal for two indexes whose packed keys mean the same. */
  readonly format: string;
  /** Its place among the volume's indexes. */
  position = 0;
  /** Goes up whenever a cursor may have become invalid. */
  changes = 0;
  /** The key that a block is about to get, which `plan` expects its caller to have packed. */
  readonly newKey: PackedKey = new PackedKey();
  readonly #oldKey = new PackedKey();
  /** Where `plan` has made room, and the level at which the old entry lies in the last descent. */
  readonly #arrival: Cursor;
  #oldLevel = -1;
  readonly #heap: Heap;

  /** Throws `type` if the definition does not fit the struct. */
  constructor(struct: StructKind, tag: number, definition: IndexDefinition) {
    this.definition = definition;
    this.struct = struct;
    this.tag = tag;
    this.#heap = struct.heap;
    this.keys = new Keys(struct, tag, definition);
    this.format = `${definition.unique} ${this.keys.fields.map(({ format }) => format)}`;
    const nodes = new Nodes(struct.env.kindOf(ENTRY), this.keys, UNIT, true);
    this.tree = new Tree(nodes, () => struct.heap.broken(`${this.name} is malformed`));
    this.cursor = new Cursor(this.tree);
    this.#arrival = new Cursor(this.tree);
  }

  /** What messages call it. */
  get name(): string {
    const { spec, fields, unique } = this.definition;
    const by = fields.map(describe).join(", ");
    return `the ${unique ? "unique " : ""}index of ${quoteName(spec)} by ${by}`;
  }

  /** The address of its header. */
  get at(): number {
    return this.#heap.memory.u48(ROOT.indexes) + this.position * HEADER_SIZE;
  }

  get serial(): number {
    return this.#heap.memory.u48(this.at + SERIAL);
  }

  /** Enters a block that has its values. A new one has no id that the program could know. */
  add(id: number, block: number, isNew = true): void {
    const { at, tree, newKey } = this, { descent } = tree;
    this.keys.pack(newKey, id, block);
    this.#makeRoom(at, isNew ? undefined : id);
    this.#insert(at, id, descent.path, descent.ranks);
  }

  /** Takes a block out, if it is in. */
  remove(id: number, block: number): void {
    const { at, tree } = this, level = this.#find(at, id, this.keys.pack(this.#oldKey, id, block));
    if (level < 0) return;
    this.changes++;
    tree.removeAt(at, level, tree.descent.path, tree.descent.ranks);
  }

  has(id: number, block: number): boolean {
    return this.#find(this.at, id, this.keys.pack(this.#oldKey, id, block)) >= 0;
  }

  isEditedBy(edits: readonly Edit[], block: number): boolean {
    const { fields } = this.keys;
    for (let i = 0; i < fields.length; i++) if (fields[i].isEditedBy(edits, block)) return true;
    return false;
  }

  /**
   * Does all that can fail in moving a block to `newKey`, while the block still has its old values:
   * a search reads the blocks, so it could not find the old entry afterwards. Returns whether `move`
   * has to follow the write.
   */
  plan(id: number, block: number): boolean {
    const { at } = this, oldKey = this.keys.pack(this.#oldKey, id, block);
    if (oldKey.compare(this.newKey) === 0) return false;
    this.#makeRoom(at, id);
    this.#arrival.follow(at);
    if ((this.#oldLevel = this.#find(at, id, oldKey)) >= 0) return true;
    throw this.#heap.broken(`${this.name} lacks block #${id}`);
  }

  move(id: number): void {
    const { at, tree } = this, { path, ranks } = tree.descent, arrival = this.#arrival;
    this.#insert(at, id, arrival.path, arrival.ranks);
    if (this.#oldLevel === 0 && path[0] === arrival.path[0] && arrival.ranks[0] <= ranks[0]) {
      ranks[0]++;
    }
    tree.removeAt(at, this.#oldLevel, path, ranks);
  }

  /** The most bytes that moving some entries can allocate. */
  roomToMove(count: number): number {
    const { at, tree } = this, { nodes } = tree, height = nodes.level(tree.root(at)) + 1;
    // Each move splits at most one node of each level, and no node is ever less than half full.
    const most = Math.min(count * (height + 2), Math.ceil(tree.count(at) / nodes.half) + 2);
    return (most + 1) * (nodes.sizeFor(1) + CHUNK_HEADER + UNIT);
  }

  /** Reads and sorts the keys of its spec's blocks, for `fill`. It writes nothing, and may throw `unique`. */
  gather(): Gathered {
    const batch = new Batch(), { keys, newKey } = this;
    let lastId = 0;
    this.#heap.walk(this.tag, (id, block) => {
      if (!batch.isFull) batch.add(lastId = id, keys.pack(newKey, id, block));
    });
    return { batch, lastId, sorted: batch.sorted((id, older) => this.duplicate(id, older)) };
  }

  /** Enters every block of its spec anew. If it throws, some are missing. */
  fill({ batch, sorted, lastId }: Gathered = this.gather()): void {
    this.clear();
    this.tree.adopt(this.at, buildTree(this.tree.nodes, batch, sorted), batch.count);
    if (batch.isFull) this.#heap.walk(this.tag, (id, block) => this.add(id, block, false), lastId);
  }

  /** Frees the tree's nodes. It reads no block. */
  clear(): void {
    const { at } = this, { allocator, memory } = this.#heap, nodes: number[] = [];
    this.tree.chunks(at, (node) => nodes.push(node));
    for (const node of nodes) allocator.release(node);
    memory.zero(at, SERIAL);
    this.changes++;
  }

  /** Throws `corrupt` unless it has each of its spec's blocks once, in order. */
  check(blocks: number): void {
    const { at, tree } = this;
    // Its keys then differ and come from blocks of its spec, so only their number can be wrong.
    tree.check(at);
    if (tree.count(at) === blocks) return;
    throw valueError("corrupt", `it has ${tree.count(at)} entries for ${blocks} blocks`);
  }

  /** The error for two blocks that would have one key. The first has no `id` if it is new. */
  duplicate(id: number | undefined, other: number): SoilError {
    const block = id === undefined ? "a new block" : `block #${id}`;
    const problem = `${block} would have the same key as block #${other} in ${this.name}`;
    const at = this.keys.addressOf(other), key = this.keys.fields.map((field) => field.shown(at));
    return new SoilError(
      "unique",
      `${problem} (the key is ${key.join(", ")}); give one of them another key`,
    );
  }

  /** Leaves the last descent at a leaf that has room for `newKey`. */
  #makeRoom(at: number, id: number | undefined): void {
    const { tree } = this;
    if (tree.count(at) === MOST_ENTRIES) {
      throw new SoilError("limit", `an index holds at most ${MOST_ENTRIES} blocks; split the data`);
    }
    do {
      const level = tree.descend(at, this.newKey);
      if (level >= 0) throw this.duplicate(id, this.idFound(level));
      this.changes++;
    } while (tree.makeRoom(at));
  }

  #insert(at: number, id: number, path: number[], ranks: number[]): void {
    const { tree } = this, { nodes } = tree, leaf = path[0];
    this.#heap.memory.setU48(nodes.slot(leaf, nodes.count(leaf)), id);
    nodes.open(leaf, ranks[0], this.newKey);
    tree.recount(at, path, ranks, 1);
  }

  /** The level of a block's entry in the last descent, or -1. */
  #find(at: number, id: number, key: PackedKey): number {
    const level = this.tree.descend(at, key);
    return level >= 0 && this.idFound(level) === id ? level : -1;
  }

  /** The block whose entry the last descent has found at a level. */
  idFound(level: number): number {
    const { nodes, descent: { path, ranks } } = this.tree;
    return this.#heap.memory.u48(nodes.slot(path[level], ranks[level]));
  }
}
