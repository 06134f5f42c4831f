// The values of fields as plain data, for a row.

import { shortestF32 } from "../../lib/inspect/mod.ts";
import { type AnyBlock, type Field, idOf, type Spec, specOf, type Volume } from "../../mod.ts";
import { parseExactly } from "../import/json.ts";

type Fields = Record<string, unknown>;

export class Values {
  /** The fields of the key of each spec that has just one unique index. */
  readonly #keys = new Map<string, string[]>();
  /** The blocks whose keys are being written. A key may be a ref, and lead back to one of them. */
  readonly #within: number[] = [];

  constructor(volume: Volume) {
    const uniques = Map.groupBy(volume.indexes.filter((it) => it.unique), (it) => it.spec.name);
    for (const [name, all] of uniques) if (all.length === 1) this.#keys.set(name, all[0].fields);
  }

  field(holder: unknown, { name, spec, traits }: Field): unknown {
    const value = this.#plain((holder as Fields)[name], spec);
    return traits.jsonText === true && typeof value === "string" ? parsed(value) : value;
  }

  #plain(value: unknown, spec: Spec): unknown {
    if (typeof value === "number" && (spec.of ?? spec).kind === "f32") return shortestF32(value);
    if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
    switch (spec.kind) {
      case "optional":
        return this.#plain(value, spec.of!);
      case "json":
        return value;
      case "date":
        return (value as Date).toISOString();
      case "ref":
        return this.#keyOf(value as AnyBlock);
      case "bitset":
        return (value as { toBigInt(): bigint }).toBigInt();
      case "source":
      case "sink":
        return null;
      case "struct":
      case "union":
        return new Map(spec.fields.map((field) => [field.name, this.field(value, field)]));
    }
    const { key } = spec, of = spec.of!;
    if (key === undefined) {
      return Array.from(value as Iterable<unknown>, (it) => this.#plain(it, of));
    }
    return Array.from(
      value as Map<unknown, unknown>,
      ([k, v]) => [this.#plain(k, key), this.#plain(v, of)],
    );
  }

  #keyOf(block: AnyBlock): unknown {
    const spec = specOf(block), paths = spec && this.#keys.get(spec.name), id = idOf(block);
    if (!paths || this.#within.includes(id)) return id;
    this.#within.push(id);
    const key = paths.map((path) => this.#at(block, spec, path));
    this.#within.pop();
    // None is not unique, and so tells no block from another.
    return key.includes(null) ? id : key.length === 1 ? key[0] : key;
  }

  /** The value at an index's path, such as "-address.city". A field's own name comes first. */
  #at(holder: unknown, spec: Spec, path: string): unknown {
    if (holder === null) return null;
    const { fields } = spec.kind === "optional" ? spec.of! : spec;
    const whole = fields.find(({ name }) => name === path);
    if (whole) return this.field(holder, whole);
    const first = fields.find(({ name }) => path.startsWith(`${name}.`));
    if (!first) return this.#at(holder, spec, path.slice("-".length));
    return this.#at((holder as Fields)[first.name], first.spec, path.slice(first.name.length + 1));
  }
}

/** A program may have stored any text in a field that `soil import` made for JSON. */
function parsed(text: string): unknown {
  try {
    JSON.parse(text);
  } catch {
    return text;
  }
  return parseExactly(text.trim());
}
