// The constructor of structs and unions. A spec remembers its declaration, so that it can be
// stored, and laid out again when a type inside it changes.

import { layOut, type MemberLayout, type RecordLayout } from "./layout.ts";
import {
  checkAlign,
  checkCount,
  checkName,
  checkSpec,
  factsOf,
  NO_TRAITS,
  refuse,
  register,
  show,
  within,
} from "./registry.ts";
import { type Field, isIntegerKind, leafOf, type Spec, type Traits } from "./spec.ts";
import { checkRange, mergeTraits, notes, valueTraits } from "./traits.ts";
import { splitNotes, withValueTraits } from "./types.ts";

/** A member as declared. With no name, it is an anonymous struct or union, or padding bits. */
export interface Member extends MemberLayout {
  readonly name?: string;
  readonly spec: Spec;
  readonly bits?: number;
  readonly traits?: Traits;
}

/** A struct or union as declared. With no name, it is anonymous. */
export interface Declaration extends RecordLayout {
  readonly kind: "struct" | "union";
  readonly name?: string;
  readonly aliases?: readonly string[];
  readonly members: readonly Member[];
  readonly traits?: Traits;
}

const declarations = new WeakMap<Spec, Declaration>();

/** How a struct or union was declared. Its members' traits are only their notes. */
export function declarationOf(spec: Spec): Declaration {
  return declarations.get(spec)!;
}

/** Checks and lays out a struct or union. */
export function recordSpec(written: Declaration): Spec {
  const { kind, name = kind, aliases = [] } = written;
  for (const each of [name, ...aliases]) checkName(`a ${kind}'s name`, each);
  const members = written.members.map((member) =>
    within(`${name}.${member.name ?? "(unnamed)"}`, () => checkMember(member, kind))
  );
  const traits = within(name, () => checkOwn(written));
  const { size, align, positions } = layOut(kind, members, written);
  const fields = members.flatMap((member, i) => fieldsOf(member, positions[i], size));
  checkDistinct(name, fields);
  const spec = register({
    name,
    aliases: Object.freeze([...aliases]),
    kind,
    size,
    align,
    fields: Object.freeze(fields.map((field) => Object.freeze(field))),
    traits,
    ...(written.name === undefined && { anonymous: true }),
  }, members.map((member) => member.spec));
  declarations.set(spec, { ...written, members, traits });
  return spec;
}

/** Checks a member, and moves its value traits to its type and its type's notes to it. */
export function checkMember(member: Member, parent: Declaration["kind"]): Member {
  const { name, bits, traits: written = NO_TRAITS } = member;
  const [bare, inherited] = splitNotes(checkSpec(member.spec));
  const spec = withValueTraits(bare, valueTraits(written));
  const traits = mergeTraits(inherited, notes(written));
  checkAligns(member.aligned, member.typeAlign);
  if (bits !== undefined) checkBits(spec, bits, name !== undefined);
  else if (name === undefined && !spec.anonymous) {
    refuse("only a struct or union with no name, or a bit-field, can be an unnamed member");
  }
  if (name === undefined && traits !== NO_TRAITS) refuse("an unnamed member takes no traits");
  const { managed } = factsOf(spec);
  if (parent === "union" && managed) {
    refuse(`a union cannot hold ${managed}, as another member could overwrite it; use a struct`);
  }
  return { ...member, spec, traits };
}

function checkOwn({ kind, name, traits = NO_TRAITS, ...layout }: Declaration): Traits {
  checkAligns(layout.aligned, layout.pack, layout.typeAlign);
  const [rule] = Object.keys(valueTraits(traits));
  if (rule !== undefined) refuse(`the trait ${rule} makes no sense on a ${kind}`);
  const own = notes(traits);
  if (name === undefined && own !== NO_TRAITS) {
    refuse(`a ${kind} with no name takes no traits; put them on its field`);
  }
  return own;
}

function checkAligns(...aligns: (number | undefined)[]): void {
  for (const align of aligns) if (align !== undefined) checkAlign(align);
}

function checkBits(spec: Spec, bits: number, named: boolean): void {
  if (!isIntegerKind(spec.kind) && spec.kind !== "bool" && spec.kind !== "enum") {
    refuse(`a bit-field must be an integer, bool or enum, not ${spec.name}`);
  }
  checkCount("the width of a bit-field", bits, named ? 1 : 0);
  const widest = spec.kind === "bool" ? 1 : spec.size * 8;
  if (bits > widest) refuse(`${bits} bits are more than the ${widest} of ${spec.name}`);
  if (named) checkRange(spec, bits);
}

function checkDistinct(record: string, fields: readonly Field[]): void {
  const seen = new Set<string>();
  for (const { name } of fields) {
    if (seen.has(name)) refuse(`${record} has two fields named ${show(name)}`);
    seen.add(name);
  }
}

function fieldsOf(member: Member, position: number, recordSize: number): Field[] {
  const { name, spec, bits } = member;
  if (name === undefined) return spec.fields.map((field) => shift(field, position));
  const traits = mergeTraits(valueTraits(leafOf(spec).traits), member.traits!);
  const place = bits === undefined ? { offset: position / 8, size: spec.size } : {
    ...storageUnit(spec.size, position, bits, recordSize),
    bitOffset: position,
    bitWidth: bits,
  };
  return [{ name, type: spec.name, spec, ...place, traits }];
}

/** The bytes around a bit-field. They cover its bits, and never pass the end of its record. */
function storageUnit(size: number, position: number, bits: number, recordSize: number) {
  const first = Math.floor(position / 8);
  const end = Math.ceil((position + bits) / 8);
  const offset = first - first % size;
  const fits = end <= offset + size && offset + size <= recordSize;
  return fits ? { offset, size } : { offset: first, size: end - first };
}

function shift(field: Field, bits: number): Field {
  const moved = { ...field, offset: field.offset + bits / 8 };
  return field.bitOffset === undefined ? moved : { ...moved, bitOffset: field.bitOffset + bits };
}
