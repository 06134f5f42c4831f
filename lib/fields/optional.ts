// A value or none: the value's own bytes, and then a byte that is 1 if it is there. None is all zeros.
// It is staged as `null`, or as its value is.

import { hashWord } from "../base/hashing.ts";
import type { Format } from "../kinds/formats.ts";
import {
  type Copying,
  type Dumped,
  type Environment,
  type Handle,
  type Inlined,
  type Kind,
  type KindFilter,
  Moved,
  type Part,
  type PartVisitor,
  type Place,
  type Retarget,
} from "../kinds/kind.ts";
import { valueError } from "../kinds/value-error.ts";
import { readsAsHandle, type Spec } from "../schema/spec.ts";
import { withTraits } from "../schema/types.ts";
import { Leaf } from "./leaf.ts";

/** A value that is to be moved into an optional. A bare `Moved` would stand for a whole optional. */
export class MovedValue {
  readonly moved: Moved;

  constructor(moved: Moved) {
    this.moved = moved;
  }
}

export class OptionalKind extends Leaf {
  readonly value: Kind;
  readonly #initial: unknown;

  constructor(env: Environment, spec: Spec) {
    super(env, spec);
    const value = this.value = env.kindOf(spec.of!), { init } = spec.traits;
    this.linked = value.linked;
    this.movable = value.movable;
    // Handles into a value have to notice when it goes. They do if it is replaced as a container is.
    this.indirect = value.indirect || readsAsHandle(spec);
    this.constrained = value.constrained;
    this.blank = init === undefined;
    this.#initial = this.blank ? null : env.kindOf(withTraits(value.spec, { init })).initial();
  }

  has(at: number): boolean {
    return this.memory.u8(at + this.value.size) !== 0;
  }

  initial(): unknown {
    return this.#initial;
  }

  accept(value: unknown): unknown {
    return value === null || value === undefined ? null : this.value.accept(value);
  }

  override fromDump(json: unknown): unknown {
    return json === null ? null : this.value.fromDump(json);
  }

  put(at: number, staged: unknown, holder: number): void {
    if (staged === null) return this.memory.zero(at, this.size);
    // The mark comes first, so that `release` finds a value that was written only in part.
    this.mark(at);
    this.value.place(at, staged instanceof MovedValue ? staged.moved : staged, holder);
  }

  /** Text and the like replace their own value, so that storing the same one changes no byte. */
  override set(at: number, staged: unknown, holder: number): void {
    const isNew = staged !== null && !(staged instanceof Moved || staged instanceof MovedValue);
    const isBlob = !this.flat && !readsAsHandle(this.spec);
    if (isNew && isBlob && this.has(at)) this.value.set(at, staged, holder);
    else super.set(at, staged, holder);
  }

  protected mark(at: number): void {
    this.memory.setU8(at + this.value.size, 1);
  }

  take(at: number, retarget?: Retarget): unknown {
    return this.has(at) ? this.value.take(at, retarget) : null;
  }

  /** None comes before every value. */
  compare(a: unknown, b: unknown): number {
    if (a === null || b === null) return Number(a !== null) - Number(b !== null);
    return this.value.compare(a, b);
  }

  hash(staged: unknown, seed: number): number {
    return staged === null ? hashWord(seed, -1) : this.value.hash(staged, seed);
  }

  override render<T>(at: number, format: Format<T>): T {
    return this.has(at) ? this.value.render(at, format) : format.leaf(this, at);
  }

  toPlain(at: number, how?: Copying): unknown {
    return this.has(at) ? this.value.toPlain(at, how) : null;
  }

  override dump(at: number): Dumped {
    return this.has(at) ? this.value.dump(at) : null;
  }

  override get(at: number, parent?: Handle, step?: unknown): unknown {
    return this.has(at) ? this.value.get(at, parent!, step) : null;
  }

  override handle(id: number, at: number, parent?: Handle, step?: unknown): Handle {
    return parent === undefined ? super.handle(id, at) : this.value.handle(id, at, parent, step);
  }

  override unwrap(at: number): Place | undefined {
    return this.has(at) ? { kind: this.value, at } : undefined;
  }

  /** For an optional that is a block of its own. */
  override find(at: number): Place | undefined {
    return this.unwrap(at);
  }

  override inlined(): Inlined | undefined {
    const value = this.value.inlined?.(), mark = `offset + ${this.value.size} | 0`;
    return value && {
      ...value,
      read: `view.getUint8(${mark}) === 0 ? null : ${value.read}`,
      write: `if (value === null) memory.zero(at, ${this.size});
        else { ${value.write}; view.setUint8(${mark}, 1); }`,
    };
  }

  override parts(at: number, wanted: KindFilter, visit: PartVisitor): void {
    if (wanted(this.value) && this.has(at)) visit(this.value, at, 0);
  }

  override partAround(at: number, address: number): Part | undefined {
    const isInside = address >= at && address < at + this.value.size && this.has(at);
    return isInside ? { kind: this.value, at, index: 0 } : undefined;
  }

  override label(): string {
    return "";
  }

  override step(): undefined {
    return undefined;
  }

  override relink(to: number, from: number): void {
    if (this.has(to)) this.value.relink?.(to, from);
  }

  override drop(at: number): void {
    this.memory.zero(at, this.size);
  }

  override check(at: number): void {
    if (this.value.flat || this.has(at)) return;
    if (this.memory.peek(at, this.value.size).every((byte) => byte === 0)) return;
    throw valueError("corrupt", "it is marked as none, but it holds a value");
  }
}
