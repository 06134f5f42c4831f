// Integers, floats and bools, and what enums share with them. Each is staged as the number that its cell holds.

import { shortestF32 } from "../base/floats.ts";
import { hashBigInt, hashNumber } from "../base/hashing.ts";
import { describe } from "../base/quote.ts";
import { initialValue, numberBounds } from "../schema/mod.ts";
import type { Spec } from "../schema/spec.ts";
import { BitCell, type Cell, NumberCell, type NumberKind } from "./cell.ts";
import type { Bits, Dumped, Environment, Inlined } from "../kinds/kind.ts";
import { Leaf } from "./leaf.ts";
import { valueError, wrongType } from "../kinds/value-error.ts";
import { KINDS } from "../schema/kinds.ts";
import { dumpInteger } from "../kinds/formats.ts";

export type Numeric = number | bigint;

const MAX_F32 = 3.4028234663852886e38;

/** How a value is staged, for all but the small integers, whose -0 has to become 0. */
const STAGED: Partial<Record<NumberKind, string>> = {
  f32: "Math.fround(value)",
  f64: "value",
  i64: "value",
  u64: "value",
};

/** The order of numbers: -0 equals 0, and NaN comes last and equals itself. */
export function compareNumbers(a: Numeric, b: Numeric): number {
  return a < b ? -1 : a > b ? 1 : Number(a !== a) - Number(b !== b);
}

/** `soil load` reads a large integer as a bigint, so a large number here had a fraction. */
export function integerFromDump(json: unknown): unknown {
  if (typeof json === "number" && Math.abs(json) > Number.MAX_SAFE_INTEGER) {
    throw valueError("range", `expected an integer, got a number near ${json}`);
  }
  return typeof json === "string" && /^-?\d+$/.test(json) ? BigInt(json) : json;
}

export abstract class Scalar extends Leaf<Numeric> {
  readonly cell: Cell;
  readonly bits: Bits | undefined;
  protected readonly storage: NumberKind;
  protected readonly min: Numeric;
  protected readonly max: Numeric;
  #initial: Numeric = 0;

  constructor(env: Environment, spec: Spec, storage: NumberKind, bits?: Bits) {
    super(env, spec);
    this.cell = bits
      ? new BitCell(this.memory, storage, bits)
      : new NumberCell(this.memory, storage);
    this.bits = bits;
    this.storage = storage;
    this.size = this.cell.size;
    ({ min: this.min, max: this.max } = numberBounds(spec, bits?.width));
    this.constrained = spec.traits.min !== undefined || spec.traits.max !== undefined;
  }

  /** Ends a subclass's constructor, since it needs `accept`. */
  protected initialise(): void {
    this.#initial = this.accept(initialValue(this.spec));
    this.blank = Object.is(Number(this.#initial), 0);
  }

  initial(): Numeric {
    return this.#initial;
  }

  put(at: number, staged: Numeric): void {
    this.cell.store(at, staged);
  }

  take(at: number): Numeric {
    return this.cell.load(at);
  }

  override isInOwnBytes(): boolean {
    return this.bits === undefined;
  }

  override takeFrom(view: DataView, offset: number): Numeric {
    return view[`get${KINDS[this.storage].typed as "Float64"}`](offset, true);
  }

  toPlain(at: number): unknown {
    return this.cell.load(at);
  }

  // This repeats `Leaf.get`, so that the call in it sees only scalars and stays fast.
  override get(at: number): unknown {
    return this.toPlain(at);
  }

  override move(to: number, from: number): void {
    if (this.bits) this.put(to, this.take(from));
    else super.move(to, from);
  }

  compare(a: Numeric, b: Numeric): number {
    return compareNumbers(a, b);
  }

  hash(staged: Numeric, seed: number): number {
    return typeof staged === "number" ? hashNumber(seed, staged) : hashBigInt(seed, staged);
  }

  override check(at: number): void {
    if (this.constrained) this.bounded(this.take(at));
  }

  protected bounded<N extends Numeric>(value: N, written: Numeric = value): N {
    if (value >= this.min && value <= this.max) return value;
    throw valueError("range", `${describe(written)} is outside ${this.min} to ${this.max}`);
  }

  protected integer(value: unknown): Numeric {
    if (typeof value === "number" && !Number.isSafeInteger(value)) {
      const wide = Number.isInteger(value) && this.bounded(value);
      const problem = wide ? "is beyond exact numbers; write a bigint" : "is not an integer";
      throw valueError("range", `${value} ${problem}`);
    }
    if (typeof value !== "number" && typeof value !== "bigint") throw wrongType("a number", value);
    this.bounded(value);
    return this.storage === "i64" || this.storage === "u64" ? BigInt(value) : Number(value) + 0;
  }

  /** Source for a whole cell that holds `value` as it is, within the bounds given. */
  protected source(test: string, min: Numeric, max: Numeric): Inlined | undefined {
    if (this.bits) return undefined;
    const name = KINDS[this.storage].typed;
    return {
      read: `view.get${name}(offset, true)`,
      fits: `${test} && value >= ${min} && value <= ${max}`,
      staged: STAGED[this.storage] ?? "value + 0",
      write: `view.set${name}(offset, ${this.storage in STAGED ? "value" : "value | 0"}, true)`,
    };
  }
}

export class IntegerKind extends Scalar {
  constructor(env: Environment, spec: Spec, bits?: Bits) {
    super(env, spec, spec.kind as NumberKind, bits);
    this.initialise();
  }

  accept(value: unknown): Numeric {
    return this.integer(value);
  }

  override inlined(): Inlined | undefined {
    if (this.spec.size < 8) return this.source("Number.isInteger(value)", this.min, this.max);
    const source = this.source(`typeof value === "bigint"`, 0, 0);
    const fits = `typeof value === "bigint" && value >= ${this.min}n && value <= ${this.max}n`;
    return source && { ...source, fits };
  }

  override dump(at: number): Dumped {
    return dumpInteger(this.take(at));
  }

  override fromDump(json: unknown): Numeric {
    return this.accept(integerFromDump(json));
  }
}

const SPECIAL_FLOATS = new Map<unknown, number>([
  ["NaN", NaN],
  ["Infinity", Infinity],
  ["-Infinity", -Infinity],
  ["-0", -0],
]);

export class FloatKind extends Scalar {
  constructor(env: Environment, spec: Spec) {
    super(env, spec, spec.kind as NumberKind);
    this.initialise();
  }

  accept(value: unknown): number {
    if (typeof value !== "number") throw wrongType("a number", value);
    const rounded = this.size === 4 ? Math.fround(value) : value;
    if (Number.isFinite(value) && !Number.isFinite(rounded)) {
      throw valueError("range", `${value} is too large for an f32`);
    }
    return this.constrained ? this.bounded(rounded, value) : rounded;
  }

  override inlined(): Inlined | undefined {
    const most = this.size === 4 ? MAX_F32 : Infinity;
    const min = Math.max(Number(this.min), -most), max = Math.min(Number(this.max), most);
    const fits = `typeof value === "number"`, source = this.source(fits, min, max);
    return source && min === -Infinity && max === Infinity ? { ...source, fits } : source;
  }

  /** An f32 gets the shortest decimal that reads back as itself. */
  override dump(at: number): Dumped {
    const value = this.take(at) as number;
    if (Object.is(value, -0)) return "-0";
    if (!Number.isFinite(value)) return String(value);
    return this.size === 4 ? shortestF32(value) : value;
  }

  override fromDump(json: unknown): number {
    return this.accept(typeof json === "bigint" ? Number(json) : SPECIAL_FLOATS.get(json) ?? json);
  }
}

export class BoolKind extends Scalar {
  constructor(env: Environment, spec: Spec, bits?: Bits) {
    super(env, spec, "u8", bits);
    this.initialise();
  }

  accept(value: unknown): number {
    if (typeof value !== "boolean") throw wrongType("true or false", value);
    return Number(value);
  }

  override toPlain(at: number): boolean {
    return this.take(at) !== 0;
  }

  /** A raw write can leave any byte in a bool, and a dump keeps it. */
  override dump(at: number): Dumped {
    const byte = this.take(at) as number;
    return byte > 1 ? byte : byte === 1;
  }

  override fromDump(json: unknown): number {
    const isByte = typeof json === "number" && json > 1 && (json & 255) === json && !this.bits;
    return isByte ? json : this.accept(json);
  }
}
