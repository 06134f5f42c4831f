// Copies values back from ordinary objects, several fields at once.

import { quoteName } from "../base/quote.ts";
import { isPorts } from "../fields/given.ts";
import { type FieldSlot, StructKind } from "../fields/struct.ts";
import { asHandle, isHandle, setAll, throwStale } from "../handles/handle.ts";
import { spreadInto, type StructHandle, WROTE } from "../handles/spread.ts";
import { Collection } from "../kinds/collection.ts";
import type { Edit } from "../kinds/indexing.ts";
import { AT, ENV, type Environment, type Handle, ID, KIND, type Kind } from "../kinds/kind.ts";
import { valueError, within } from "../kinds/value-error.ts";
import type { Bitset, Block, Elements } from "../schema/mod.ts";
import { targetIn } from "./create.ts";

/** What `assign` takes for a handle of type `H`. */
export type Changes<H> = H extends Uint8Array | Date ? H
  : H extends bigint ? bigint | number
  : H extends Bitset ? Bitset | bigint | string
  : H extends string ? string
  : H extends Iterable<infer V>
    ? Elements<V extends unknown[] ? readonly unknown[] : PartChanges<V>>
  : H extends object ? { -readonly [K in keyof H]?: PartChanges<H[K]> }
  : H;

/**
 * The same for a field or an element. An enum that holds only its members takes no other text.
 * JSON, which is known by being read-only, is replaced whole, and so takes no part of a value.
 *
 * @ignore
 */
type PartChanges<V> = [V] extends [string | null] ? V
  : V extends object ? (IsReadonly<V> extends true ? V : Changes<V>)
  : Changes<V>;

/**
 * TypeScript ignores `readonly` unless it has to compare two types as it does here.
 *
 * @ignore
 */
type IsReadonly<V> = (<T>() => T extends V ? 1 : 0) extends (<T>() => T extends Readonly<V> ? 1 : 0)
  ? true
  : false;

/** What an assignment is to do. Addresses are offsets from the start of the handle's value. */
interface Plan {
  readonly root: Handle;
  readonly edits: Edit[];
  /** The structs whose fields change. */
  readonly structs: number[];
  /** The parts that are replaced whole, each with a way to read it and its new value. */
  readonly replaced: [read: () => unknown, value: unknown, kind: Kind][];
}

/**
 * Sets the fields that `values` has, at any depth of nested structs, and leaves the others.
 * An array, a container or JSON is replaced whole. If one value does not fit, none is set.
 * `undefined` leaves a field as it is, unless that is an optional, which it clears. Since that is
 * easily overlooked, it prints a warning if other fields change too. Clear with `null`.
 *
 * @param handle A block, or a part of one.
 * @param values Some of its fields, or the new contents of a container.
 * @returns The handle.
 * @throws {SoilError} `type` for an unknown field or a value of the wrong type, `range` for one
 *   that does not fit, and `unique` for a duplicate in a unique index. It is also a `type` error
 *   if `undefined` would clear one field of a struct and leave another.
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { assign, open, t } from "soil";
 *
 * const Post = t.struct("Post", { title: t.string(), tags: t.vector(t.string()) });
 * using volume = open(":memory:");
 * const post = volume.create(Post, { title: "Hello" });
 * assign(post, { tags: ["news", "short"] });
 * assert.deepEqual([post.title, post.tags.length], ["Hello", 2]);
 * ```
 */
export function assign<H extends Block>(handle: H, values: NoInfer<Changes<H>>): H {
  const value: StructHandle = asHandle(handle), kind = value[KIND], { env } = kind;
  const plan: Plan = { root: value, edits: [], structs: [], replaced: [] };
  const read = (): unknown => kind.unwrap ? kind.get(value[AT], value, undefined) : value;
  try {
    gather(plan, kind, 0, read, kind.spec.kind === "ref" ? targetIn(values) : values);
  } catch (error) {
    throw within(quoteName(kind.spec.name), error);
  }
  if (value[KIND] !== kind) throwStale(value);
  const at = value[AT], change = env.keeper.change();
  for (const [read, item, part] of plan.replaced) {
    if (part instanceof Collection) {
      if (part.holdsMovables) change.empty(read() as Handle).refill(item, read() as Handle);
    } else change.overwrite(() => [read()], item).store([item], () => [read()]);
  }
  const edits = plan.edits.map(([part, offset, staged]): Edit => [part, at + offset, staged]);
  const update = env.indexes.any ? env.indexes.prepare(value[ID], edits) : undefined;
  setAll(edits, value);
  update?.finish();
  change.finish();
  if (!env.keeper.objects) { for (const offset of plan.structs) env.partWrites.note(at + offset); }
  value[WROTE]?.();
  env.effects.changed(value[ID]);
  return handle;
}

function gather(plan: Plan, kind: Kind, offset: number, read: () => unknown, value: unknown): void {
  // Links are no part of a value, so copying one block's fields to another leaves them alone.
  if (isPorts(kind) && isHandle(value) && value[KIND].spec.kind === kind.spec.kind) return;
  const isNone = value === null || value === undefined;
  const inner = isNone ? undefined : kind.unwrap?.(plan.root[AT] + offset);
  if (inner?.kind instanceof StructKind) {
    gather(plan, inner.kind, offset, read, value);
    // A getter among the values may have cleared the optional meanwhile.
    if (kind.unwrap!(plan.root[AT] + offset) === undefined) throwStale(plan.root);
    return;
  }
  if (kind instanceof StructKind) plan.structs.push(offset);
  if (kind instanceof StructKind && !isTakenWhole(kind, value)) {
    kind.eachGiven(value, (slot, item) => {
      if (item === undefined && slot.kind.unwrap?.(plan.root[AT] + offset + slot.offset)) {
        checkClearing(kind, slot, value as Record<string, unknown>);
      }
      const readField = (): unknown => {
        const struct = read() as Handle;
        return slot.kind.get(struct[AT] + slot.offset, struct, slot);
      };
      gather(plan, slot.kind, offset + slot.offset, readField, item);
    });
    return;
  }
  plan.edits.push([kind, offset, kind.accept(value)]);
  // A struct and a bitset change in place, so their handles have nothing to give way to.
  const isInPlace = kind instanceof StructKind || kind.spec.kind === "bitset";
  if (kind.movable && !isInPlace) plan.replaced.push([read, value, kind]);
}

/** The volumes that have warned of `undefined`. */
const warned = new WeakSet<Environment>();

/**
 * `undefined` is about to clear an optional. A caller who has given it for another field too, which
 * it leaves as it is, does not mean that. One who changes other fields as well may not.
 */
function checkClearing(kind: StructKind, slot: FieldSlot, values: Record<string, unknown>): void {
  const given = kind.fields.filter(({ name }) => Object.hasOwn(values, name));
  const left = given.find((it) =>
    it.kind.spec.kind !== "optional" && values[it.name] === undefined
  );
  const advice = "give null to clear it, or omit it to keep its value";
  if (left !== undefined) {
    const other = quoteName(left.name);
    const problem = `undefined would clear this optional, but leave ${other} as it is`;
    throw valueError("type", `${problem}; ${advice}`);
  }
  if (given.length === 1 || warned.has(kind.env)) return;
  warned.add(kind.env);
  const field = quoteName(kind.spec.name) + slot.label;
  const problem = `assign was given undefined for ${field}, which clears it`;
  console.warn(`soil: warning: ${problem}; ${advice}`);
}

/** A handle to plain bytes is copied in one go, and so is one whose value has left its place. */
function isTakenWhole(kind: StructKind, value: unknown): boolean {
  const isFormer = (handle: Handle): boolean =>
    handle[ENV].keeper.formerValue(handle, kind) !== undefined;
  if (isHandle(value)) return isFormer(value) || (value[KIND] === kind && kind.flat);
  return typeof value === "object" && value !== null && spreadInto(value).some(isFormer);
}
