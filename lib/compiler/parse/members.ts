// Finds a member by its name, for `.`, `->` and offsetof.

import { memberAlign } from "../../schema/layout.ts";
import { fail } from "../diagnostics.ts";
import type { Token } from "../lexer.ts";
import { unknown, type Value } from "./arithmetic.ts";
import { type CRecord, type CType, describeType, naturalExtent } from "./c-types.ts";

interface Found {
  readonly type: CType;
  readonly offset: number;
  readonly align: number;
  readonly bits?: number;
}

const indexes = new WeakMap<CRecord, Map<string, Found>>();

/** The member `name` of the struct or union `object`. */
export function selectMember(object: Value, name: Token): Value {
  const { type, address } = object;
  const complete = type.kind === "record" && type.entity.body;
  const found = (complete ? indexOf(type.entity).get(name.text) : undefined) ??
    fail(name, `${describeType(type)} has no member ${name.text} here`);
  if (found.bits !== undefined) fail(name, "a bit-field has no size or address of its own");
  const member = { ...unknown(found.type, name), align: found.align };
  return address === undefined ? member : { ...member, address: address + BigInt(found.offset) };
}

function indexOf(record: CRecord): Map<string, Found> {
  const index = indexes.get(record) ?? new Map(membersOf(record, 0));
  indexes.set(record, index);
  return index;
}

function membersOf({ body }: CRecord, start: number): [string, Found][] {
  return body!.members.flatMap((member, i): [string, Found][] => {
    const { name, type, bits } = member;
    const offset = start + body!.positions[i] / 8;
    if (name === undefined) return type.kind === "record" ? membersOf(type.entity, offset) : [];
    const align = memberAlign({ ...member, spec: naturalExtent(type)! }, body!.layout);
    return [[name, { type, offset, align, bits }]];
  });
}
