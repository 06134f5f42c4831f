// Generates `accept` and `put` for a struct whose fields do not overlap.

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
  const own = `fields[${i}].kind`;
  return `
    value = staged[${i}], at = start + ${offset};
    if (value instanceof Moved) ${own}.place(at, value, holder);
    else ${kind.inlined?.()?.write ?? `${own}.put(at, value, holder)`};`;
}

export function structCodec(name: string, fields: readonly Accessor[]): Codec {
  const variables = fields.map((_, i) => `v${i}`).join();
  const cases = fields.map(({ name }, i) => `case ${literal(name)}: v${i} = given[key]; break;`);
  const source = `
    function accept(kind, given) {
      if (typeof given !== "object" || given === null) return;
      if (Object.getPrototypeOf(given) !== Object.prototype) return;
      let index = 0, value, ${variables};
      for (const key in given) switch (key) { ${cases.join(" ")} default: return; }
      const { fields } = kind;
      try { ${fields.map(acceptSource).join("")} }
      catch (error) { throw within(fields[index].label, error); }
      return [${variables}];
    }
    function put({ fields, memory }, start, staged, holder) {
      let value, at; ${fields.map(putSource).join("")}
    }
    return { accept, put };`;
  return generate(name, source, { Moved, within });
}
