// Generates the class of a struct's handles. Each struct gets code of its own, so that every call
// site in it sees one shape. Only numbers go into the source: names are passed in as values.

import { DISPLAY } from "./display.ts";
import { gone, isUsable, resolve } from "./handle.ts";
import { AT, type Handle, ID, KIND, type Kind, PARENT, REALM, STEP } from "./kind.ts";

export interface Accessor {
  readonly name: string;
  readonly kind: Kind;
  readonly offset: number;
}

export type MakeHandle = (id: number, at: number, parent?: Handle, step?: unknown) => Handle;
/** Sets a field the long way, with all checks and their messages. */
export type SetField = (handle: Handle, name: string, value: unknown) => void;

/** Runtimes share what they learn between functions of equal source, so each gets a number. */
let classCount = 0;

/** A handle made before a migration keeps its class, and passes everything on to one of these. */
function successor(handle: Handle): Record<string | symbol, unknown> & Handle {
  const { kind, at } = resolve(handle);
  if (kind.spec.kind !== "struct" && kind.spec.kind !== "union") gone(handle);
  return kind.handle(handle[ID], at, handle[PARENT], handle[STEP]) as never;
}

function accessorSource({ kind, offset }: Accessor, i: number): string {
  const inlined = kind.inlined?.();
  const quick = inlined
    ? `if (${inlined.fits}) { ${inlined.write}; return changed(this.#id); }`
    : kind.trySet
    ? `if (kind${i}.trySet(at, value, this.#id)) return changed(this.#id);`
    : "";
  return `
    get [name${i}]() {
      if (this.#epoch !== heap.epoch && !follow(this)) return successor(this)[name${i}];
      const at = this.#at + ${offset};
      return ${inlined?.read ?? `kind${i}.get(at, this, field${i})`};
    }
    set [name${i}](value) {
      if (this.#epoch === heap.epoch || follow(this)) {
        const at = this.#at + ${offset};
        ${quick}
      }
      setField(this, name${i}, value);
    }`;
}

function classSource(fields: readonly Accessor[]): string {
  const constants = fields.map((_, i) =>
    `const field${i} = fields[${i}], { name: name${i}, kind: kind${i} } = field${i};`
  );
  return `"use strict"; // ${classCount++}
    const { kind, fields, resolve, successor, setField, REALM, ID, AT, KIND, PARENT, STEP } = scope;
    const { realm, heap, memory } = kind, { effects } = realm;
    ${constants.join("\n")}
    const changed = (id) => { if (effects.awake) effects.changed(id); };
    const follow = (handle) => Struct.follow(handle);
    class Struct {
      #id; #at; #epoch; #parent; #step;
      constructor(id, at, parent, step) {
        this.#id = id; this.#at = at; this.#epoch = heap.epoch;
        this.#parent = parent; this.#step = step;
      }
      static follow(handle) {
        const place = resolve(handle);
        if (place.kind !== kind) return false;
        handle.#at = place.at;
        handle.#epoch = heap.epoch;
        return true;
      }
      get [REALM]() { return realm; }
      get [ID]() { return this.#id; }
      get [AT]() { return this.#epoch === heap.epoch || follow(this) ? this.#at : successor(this)[AT]; }
      get [KIND]() { return this.#epoch === heap.epoch || follow(this) ? kind : successor(this)[KIND]; }
      get [PARENT]() { return this.#parent; }
      get [STEP]() { return this.#step; }
      ${fields.map(accessorSource).join("")}
    }
    return [Struct.prototype, (id, at, parent, step) => new Struct(id, at, parent, step)];`;
}

/** Lies behind a class's accessors, and meets new fields on old handles, and misspelt ones. */
function backstop(kind: Kind, prototype: object, setField: SetField): object {
  return new Proxy(Object.create(Object.prototype, DISPLAY), {
    get(target, name, self) {
      if (typeof name === "symbol" || self === prototype) return Reflect.get(target, name, self);
      const probing = name === "then" || name in target;
      const current = (probing && !isUsable(self)) || self[KIND] === kind;
      return current ? Reflect.get(target, name, self) : successor(self)[name];
    },
    set(target, name, value, self) {
      if (typeof name === "symbol") return Reflect.set(target, name, value, self);
      setField(self, name, value);
      return true;
    },
  });
}

export function structClass(
  kind: Kind,
  fields: readonly Accessor[],
  setField: SetField,
): MakeHandle {
  const scope = { kind, fields, resolve, successor, setField, REALM, ID, AT, KIND, PARENT, STEP };
  const [prototype, make] = new Function("scope", classSource(fields))(scope);
  // Without its constructor, nobody can make a handle to an address of their choice.
  if (!fields.some(({ name }) => name === "constructor")) delete prototype.constructor;
  for (const { name } of fields) Object.defineProperty(prototype, name, { enumerable: true });
  Object.setPrototypeOf(prototype, backstop(kind, prototype, setField));
  return make;
}
