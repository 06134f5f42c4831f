// The one door through which specs come to exist, and what is known of each without a walk.

import { SoilError } from "../base/errors.ts";
import { MAX_ALIGN, MAX_BLOCK_SIZE, MAX_DEPTH, type Spec, type Traits } from "./spec.ts";

/** What holds for a spec as a whole. */
interface Facts {
  readonly depth: number;
  /** The name of a type in it whose bytes are a header that only Soil may write. */
  readonly managed: string | undefined;
  /** It is numbers and characters throughout, and none share their bytes. */
  readonly plain: boolean;
}

/** A spec before it is checked and frozen. */
export type Draft = Pick<Spec, "name" | "kind" | "size" | "align"> & Partial<Spec>;

const MANAGED = /^(ref|source|sink|string|bytes|bigint|vector|deque|list|set|map|sorted.*)$/;
const UNCOMPARABLE = /^(union|opaque|bitset)$/;
const NOTHING: readonly never[] = Object.freeze([]);
const registry = new WeakMap<object, Facts>();

/** The traits of a spec or field that has none. */
export const NO_TRAITS: Traits = Object.freeze({});

/** Throws a `spec` error. */
export function refuse(message: string): never {
  throw new SoilError("spec", message);
}

/** Runs `make`, and puts `place` before the message of any SoilError from it. */
export function within<T>(place: string, make: () => T): T {
  try {
    return make();
  } catch (error) {
    if (!(error instanceof SoilError)) throw error;
    throw new SoilError(error.code, `${place}: ${error.message}`);
  }
}

/** A user's value as it can stand in a message. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 80));
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** Whether `value` is a spec made by the builder, the compiler or a volume. */
export function isSpec(value: unknown): value is Spec {
  return registry.has(value as object);
}

/** Gives `value` back if it is a spec. */
export function checkSpec(value: unknown): Spec {
  return isSpec(value) ? value : refuse(`expected a spec such as t.f32(), not ${show(value)}`);
}

/** What holds for `spec` as a whole. */
export function factsOf(spec: Spec): Facts {
  return registry.get(spec)!;
}

/** Refuses what is not a whole number of at least `least`. */
export function checkCount(what: string, value: number, least: number): void {
  if (Number.isInteger(value) && value >= least) return;
  refuse(`${what} must be a whole number of at least ${least}, not ${show(value)}`);
}

/** Refuses what is not text of at least one character. */
export function checkName(what: string, name: unknown): void {
  if (typeof name !== "string" || name === "") refuse(`${what} must be text, not ${show(name)}`);
}

/** Refuses what cannot be an alignment. */
export function checkAlign(align: number): void {
  checkCount("an alignment", align, 1);
  if (align > MAX_ALIGN) {
    throw new SoilError("limit", `an alignment of ${align} is past the limit of ${MAX_ALIGN}`);
  }
  if ((align & (align - 1)) !== 0) refuse(`an alignment must be a power of two, not ${align}`);
}

/** Checks the limits and freezes `draft`. `parts` are the specs that it is made of. */
export function register(draft: Draft, parts: readonly Spec[]): Spec {
  const facts = combine(draft, parts.map(factsOf));
  if (draft.size > MAX_BLOCK_SIZE || (draft.length ?? 0) > MAX_BLOCK_SIZE * 8) {
    const problem = `${draft.name} is larger than the limit of ${MAX_BLOCK_SIZE} bytes`;
    throw new SoilError("limit", `${problem}; keep that much data in a vector`);
  }
  if (facts.depth > MAX_DEPTH) {
    refuse(`types nest more than ${MAX_DEPTH} deep; hold the inner ones through a ref`);
  }
  const { name, aliases = NOTHING, kind, size, align, fields = NOTHING, ...rest } = draft;
  const spec = { name, aliases, kind, size, align, fields, traits: NO_TRAITS, ...rest };
  registry.set(spec, facts);
  return Object.freeze(spec);
}

/** A copy of `spec` that differs only in its own traits. */
export function retrait(spec: Spec, traits: Traits): Spec {
  const copy = Object.freeze({ ...spec, traits });
  registry.set(copy, factsOf(spec));
  return copy;
}

function combine({ kind, name }: Draft, parts: readonly Facts[]): Facts {
  const managed = MANAGED.test(kind) ? name : parts.find((part) => part.managed)?.managed;
  return {
    depth: parts.reduce((deepest, part) => Math.max(deepest, part.depth + 1), 0),
    managed,
    plain: !managed && !UNCOMPARABLE.test(kind) && parts.every((part) => part.plain),
  };
}
