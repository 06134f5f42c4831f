// Traits in their normal form. Value traits are rules for a value, and live on the leaf type.
// All others are notes on a field, or on a spec that stands alone.

import { isFloat, isNumeric, isText, memberName, narrow, numberBounds } from "./bounds.ts";
import { checkName, NO_TRAITS, refuse, retrait, show } from "./registry.ts";
import type { Spec, Traits, TraitValue } from "./spec.ts";

type Entry = readonly [name: string, value: TraitValue];

/** Checks a value trait against a type, and gives its normal form, or `undefined` for "not set". */
type Rule = (leaf: Spec, name: string, value: TraitValue) => TraitValue | undefined;

const RULES = new Map<string, Rule>([
  ["min", bound],
  ["max", bound],
  ["init", init],
  ["zterm", (leaf, name, value) => flag(only("chars", leaf, name, value), name) || undefined],
  ["to", (leaf, name, value) => specName(only("ref", leaf, name, value))],
  ["strong", (leaf, name, value) => flag(only("ref", leaf, name, value), name) || undefined],
]);
const ORDER = [...RULES.keys(), "was"];

/** Joins sets of traits into one, in a fixed order. Later ones win. */
export function mergeTraits(...sets: readonly Traits[]): Traits {
  const filled = sets.filter((traits) => traits !== NO_TRAITS);
  return filled.length === 0 ? NO_TRAITS : fromEntries(filled.flatMap(entriesOf));
}

/** Those of `traits` that are rules for a value. */
export function valueTraits(traits: Traits): Traits {
  if (traits === NO_TRAITS) return traits;
  return fromEntries(entriesOf(traits).filter(([name]) => RULES.has(name)));
}

/** Those of `traits` that are not rules for a value. */
export function notes(traits: Traits): Traits {
  if (traits === NO_TRAITS) return traits;
  return fromEntries(entriesOf(traits).filter(([name]) => !RULES.has(name)).map(checkNote));
}

/** `leaf` with these value traits over its own, after checking that they suit it. */
export function constrain(leaf: Spec, rules: Traits): Spec {
  if (rules === NO_TRAITS) return leaf;
  const normal = entriesOf(mergeTraits(leaf.traits, rules)).flatMap(([name, written]): Entry[] => {
    const value = RULES.has(name) ? RULES.get(name)!(leaf, name, written) : written;
    return value === undefined ? [] : [[name, value]];
  });
  const result = retrait(leaf, fromEntries(normal));
  checkRange(result);
  checkTextFits(result);
  return result;
}

/** Refuses a range with nothing in it, and an `init` outside the range. */
export function checkRange(leaf: Spec, bitWidth?: number): void {
  if (!isNumeric(leaf) && leaf.kind !== "enum") return;
  const { min, max } = numberBounds(leaf, bitWidth);
  if (min > max) refuse(`min ${min} is above max ${max}, so no ${leaf.name} fits`);
  const written = leaf.traits.init;
  if (written === undefined) return;
  const value = storedNumber(leaf, written);
  const unbounded = min === -Infinity && max === Infinity;
  if (!unbounded && !(value >= min && value <= max)) {
    refuse(`init ${show(written)} is outside the range from ${min} to ${max}`);
  }
}

function storedNumber(leaf: Spec, value: TraitValue): number | bigint {
  if (typeof value === "string") return leaf.members!.find(([name]) => name === value)![1];
  return leaf.kind === "f32" ? Math.fround(Number(value)) : value as number | bigint;
}

function entriesOf(traits: Traits): Entry[] {
  if (typeof traits !== "object" || traits === null || Array.isArray(traits)) {
    refuse(`traits must be an object such as { min: 0 }, not ${show(traits)}`);
  }
  const entries = Object.entries(traits).filter(([, value]) => value !== undefined) as Entry[];
  for (const [name, value] of entries) {
    if (/^(number|bigint|string|boolean)$/.test(typeof value)) continue;
    refuse(`trait ${show(name)} must be a number, text or boolean, not ${show(value)}`);
  }
  return entries;
}

// Object.fromEntries defines its keys, so a trait named __proto__ is an ordinary one.
function fromEntries(entries: readonly Entry[]): Traits {
  if (entries.length === 0) return NO_TRAITS;
  const rank = (name: string) => ORDER.includes(name) ? ORDER.indexOf(name) : ORDER.length;
  const sorted = [...new Map(entries)].sort(([a], [b]) => rank(a) - rank(b) || (a < b ? -1 : 1));
  return Object.freeze(Object.fromEntries(sorted));
}

function checkNote([name, value]: Entry): Entry {
  if (name === "bits") refuse("bits is for an integer, bool or enum field of a struct");
  if (name === "was" && typeof value !== "string") refuse(`was must be a name, not ${show(value)}`);
  return [name, typeof value === "bigint" ? narrow(value) : value];
}

function misplaced(leaf: Spec, name: string): never {
  return refuse(`the trait ${name} makes no sense on ${leaf.name}`);
}

function only(kind: string, leaf: Spec, name: string, value: TraitValue): TraitValue {
  return leaf.kind === kind ? value : misplaced(leaf, name);
}

function specName(value: TraitValue): TraitValue {
  checkName("the spec that a ref points to", value);
  return value;
}

function flag(value: TraitValue, name: string): boolean {
  if (typeof value !== "string" && (Number(value) === 0 || Number(value) === 1)) return !!value;
  return refuse(`${name} must be true or false, not ${show(value)}`);
}

function bound(leaf: Spec, name: string, value: TraitValue): TraitValue {
  if (!isNumeric(leaf)) misplaced(leaf, name);
  if (Number.isNaN(value)) refuse(`${name} must not be NaN`);
  return number(leaf, name, value);
}

function number(leaf: Spec, name: string, value: TraitValue): number | bigint {
  if (typeof value !== "number" && typeof value !== "bigint") {
    refuse(`${name} must be a number, not ${show(value)}`);
  }
  if (isFloat(leaf)) return Number(value);
  if (typeof value === "bigint" || Number.isInteger(value)) return narrow(BigInt(value));
  return refuse(`${name} must be a whole number for ${leaf.name}, not ${value}`);
}

function init(leaf: Spec, name: string, value: TraitValue): TraitValue {
  if (leaf.kind === "bool") return flag(value, name);
  if (leaf.kind === "enum") return enumInit(leaf, value);
  if (isText(leaf)) return textInit(leaf, value);
  if (!isNumeric(leaf)) misplaced(leaf, name);
  const result = number(leaf, name, value);
  if (leaf.kind === "f32" && Number.isFinite(result)) {
    if (!Number.isFinite(Math.fround(Number(result)))) refuse(`init ${result} does not fit an f32`);
  }
  return result;
}

function enumInit(leaf: Spec, value: TraitValue): TraitValue {
  if (typeof value !== "string") {
    const numeric = number(leaf, "init", value);
    return memberName(leaf, numeric) ?? numeric;
  }
  if (leaf.members!.some(([name]) => name === value)) return value;
  return refuse(`init ${show(value)} is not a member of ${leaf.name}`);
}

function textInit(leaf: Spec, value: TraitValue): string {
  if (typeof value !== "string") refuse(`init must be text for ${leaf.name}, not ${show(value)}`);
  if (!value.isWellFormed()) refuse(`init ${show(value)} is not valid Unicode`);
  if (leaf.kind === "chars" && value.includes("\0")) refuse("init must not hold a zero byte");
  return value;
}

function checkTextFits({ kind, name, size, traits }: Spec): void {
  if (kind !== "chars" || traits.init === undefined) return;
  const room = traits.zterm ? size - 1 : size;
  const bytes = new TextEncoder().encode(traits.init as string).length;
  if (bytes > room) refuse(`init takes ${bytes} bytes, and this ${name} has room for ${room}`);
}
