// The names that a header declares. Function bodies and parameters are skipped, so there is only
// the scope of the file.

import { fail, type Place } from "../diagnostics.ts";
import type { Token } from "../lexer.ts";
import type { Value } from "./arithmetic.ts";
import {
  type CEnum,
  type CRecord,
  type CType,
  describeType,
  extentOf,
  type Trait,
  withTraits,
} from "./c-types.ts";
import { builtInTypes } from "./type-words.ts";

/** What a header has declared so far. */
export class Scope {
  readonly typedefs: Map<string, CType> = builtInTypes();
  readonly tags: Map<string, CRecord | CEnum> = new Map();
  /** Enumerators, variables and functions. */
  readonly values: Map<string, Value> = new Map();
  /** The structs and unions that have a body, in the order in which each was completed. */
  readonly records: CRecord[] = [];
  readonly #waiting = new Map<CRecord, [name: Token, type: CType, traits: readonly Trait[]][]>();

  /** What `struct tag`, `union tag` or `enum tag` means. It is declared if it is new. */
  tagged(keyword: Token, tag: Token | undefined): CRecord | CEnum {
    const known = tag && this.tags.get(tag.text);
    if (known && known.keyword !== keyword.text) {
      fail(tag, `${tag.text} was declared with '${known.keyword}'`);
    }
    if (known) return known;
    const entity = {
      keyword: keyword.text,
      tag: tag?.text,
      place: keyword,
      typedefs: new Set<string>(),
      traits: [] as Trait[],
    } as CRecord | CEnum;
    if (tag) this.tags.set(tag.text, entity);
    return entity;
  }

  /** Notes that `entity` gets its body at `place`. */
  define(entity: CRecord | CEnum, place: Place): void {
    if (entity.body) {
      const { source, at } = entity.place;
      const first = `${source.path}:${source.locate(at).line}`;
      fail(place, `${entity.keyword} ${entity.tag} is already defined, at ${first}`);
    }
    entity.place = place;
    if (entity.keyword !== "enum") this.records.push(entity);
  }

  /** Finishes the typedefs that aligned `record` before it had a body. They can only raise it. */
  completed(record: CRecord): void {
    for (const [name, type, traits] of this.#waiting.get(record) ?? []) {
      this.typedefs.delete(name.text);
      this.defineType(name, { ...type, align: Math.max(type.align!, record.body!.align) }, traits);
    }
  }

  /** Declares a typedef. The traits of one that names a struct are that struct's own. */
  defineType(name: Token, written: CType, traits: readonly Trait[]): void {
    if (written.align !== undefined && "entity" in written && !written.entity.body) {
      return this.#wait(name, written, written.entity, traits);
    }
    const type = this.#repeated(name, written) ?? this.#realigned(written, name);
    if (type.kind === "record" || type.kind === "enum") type.entity.typedefs.add(name.text);
    if (type.kind === "record") { for (const trait of traits) type.entity.traits.push(trait); }
    this.typedefs.set(name.text, type.kind === "record" ? type : withTraits(type, traits));
  }

  #wait(name: Token, type: CType, entity: CRecord | CEnum, traits: readonly Trait[]): void {
    if (entity.keyword === "enum") fail(name, "list the enum's members before aligning it");
    const waiting = this.#waiting.get(entity) ?? [];
    waiting.push([name, type, traits]);
    this.#waiting.set(entity, waiting);
    this.typedefs.set(name.text, type);
  }

  /** The earlier type of a typedef that is repeated, unless this time it is aligned more strictly. */
  #repeated(name: Token, type: CType): CType | undefined {
    const earlier = this.typedefs.get(name.text);
    if (!earlier) return undefined;
    const isCopy = earlier.kind === "record" && type.kind === "record" && type.entity.body &&
      earlier.entity.body?.members === type.entity.body.members;
    if (!isCopy && describeType(earlier) !== describeType(type)) {
      fail(name, `${name.text} is already a typedef, of ${describeType(earlier)}`);
    }
    return type.align && type.align > extentOf(earlier, name).align ? undefined : earlier;
  }

  /** A typedef that aligns a struct differently makes a struct of its own, as a spec has one. */
  #realigned(type: CType, place: Place): CType {
    if (type.kind !== "record" || !type.entity.body) return type;
    const { keyword, body, traits } = type.entity;
    const { align = body.align } = type;
    if (align === body.align) return type;
    const layout = { ...body.layout, typeAlign: align };
    const entity = {
      keyword,
      place,
      typedefs: new Set<string>(),
      traits: [...traits],
      body: { ...body, align, layout },
    };
    this.records.push(entity);
    return { ...type, entity, bareAlign: type.bareAlign ?? body.align };
  }
}
