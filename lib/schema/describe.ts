import type { Json } from "./encode.ts";
import type { Field, Spec, Traits, TraitValue } from "./spec.ts";

/**
 * A spec's layout as `soil specs --json` prints it. A trait that JSON has no number for (a large
 * integer, an infinity, NaN) is a string.
 */
export function describeSpec({ name, aliases, kind, size, align, fields, traits }: Spec): Json {
  const own: Json = Object.keys(traits).length > 0 ? { traits: describeTraits(traits) } : {};
  const described = fields.map(describeField);
  return { name, aliases: [...aliases], kind, size, align, ...own, fields: described };
}

function describeField({ name, type, offset, size, bitOffset, bitWidth, traits }: Field): Json {
  const bits: Json = bitWidth === undefined ? {} : { bitOffset: bitOffset!, bitWidth };
  return { name, type, offset, size, ...bits, traits: describeTraits(traits) };
}

function describeTraits(traits: Traits): Json {
  return Object.fromEntries(Object.entries(traits).map(([name, v]) => [name, describeValue(v!)]));
}

function describeValue(value: TraitValue): Json {
  if (typeof value === "bigint") return String(value);
  return typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
}
