// Generates `accept` and `put` for a struct whose fields do not overlap.

import { IN_WINDOW } from "../storage/memory.ts";
import { type Accessor, generate, literal } from "./generated.ts";
import { type Kind, Moved } from "./kind.ts";
import { within } from "./misfit.ts";

export interface Codec {
  /** Gives `undefined` for all but a plain object whose keys are fields. */
  accept(kind: Kind, given: unknown): unknown[] | undefined;
  put(kind: Kind, start: number, staged: unknown[], holder: number): void;
}

function acceptSource({ kind }: Accessor, i: number): string {
  const inlined = kind.inlined?.();
  return `
    value = v${i};
    if (value === undefined) v${i} = kind.initial()[${i}];
    ${inlined ? `else if (${inlined.fits}) v${i} = ${inlined.staged};` : ""}
    else v${i} = fields[index = ${i}].kind.accept(value);`;
}

function putSource({ kind, offset }: Accessor, i: number): string {
  const own = `fields[${i}].kind`, inlined = kind.inlined?.();
  const write = inlined
    ? `view = memory.writing(at, ${kind.size}), offset = at & ${IN_WINDOW}, ${inlined.write}`
    : `${own}.put(at, value, holder)`;
  const move = inlined || kind.spec.kind === "chars"
    ? `memory.copy(at, value.from, ${kind.size})`
    : `${own}.place(at, value, holder)`;
  return `
    value = staged[${i}], at = start + ${offset};
    if (typeof value === "object" && value instanceof Moved) ${move};
    else ${write};`;
}

export function structCodec(name: string, fields: readonly Accessor[]): Codec {
  const each = (source: (field: Accessor, i: number) => string, glue = ""): string =>
    fields.map(source).join(glue);
  const source = `
    function accept(kind, given) {
      if (typeof given !== "object" || given === null) return;
      if (Object.getPrototypeOf(given) !== Object.prototype) return;
      let index = 0, value, ${each(({ name }, i) => `v${i} = given[${literal(name)}]`, ",")};
      if (Object.keys(given).length !== ${each((_, i) => `(v${i} === undefined ? 0 : 1)`, "+")}) {
        return;
      }
      const { fields } = kind;
      try { ${each(acceptSource)} }
      catch (error) { throw within(fields[index].label, error); }
      return [${each((_, i) => `v${i}`, ",")}];
    }
    function put({ fields, memory }, start, staged, holder) {
      let value, at, view, offset; ${each(putSource)}
    }
    return { accept, put };`;
  return generate(name, source, { Moved, within });
}
