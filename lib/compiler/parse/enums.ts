// Enums, with the size that gcc gives them.

import { narrow } from "../../schema/bounds.ts";
import { type EnumMember, enumStorage } from "../../schema/types.ts";
import { fail, locating } from "../diagnostics.ts";
import { convert } from "./arithmetic.ts";
import { applyAttributes, type Attribute, attributes } from "./attributes.ts";
import {
  asInteger,
  type CEnum,
  type CType,
  INT,
  type IntegerType,
  integerType,
} from "./c-types.ts";
import type { Parser } from "./parser.ts";

// "enum" attributes tag? (":" specifiers)? ("{" enumerators "}" attributes)?
export function enumSpecifier(parser: Parser): CType {
  const { cursor, scope } = parser;
  const keyword = cursor.next();
  const leading = attributes(parser, true);
  const tag = cursor.is("{") || cursor.is(":") ? undefined : cursor.name("a tag or '{'");
  const entity = scope.tagged(keyword, tag) as CEnum;
  const fixed = fixedType(parser);
  if (!fixed && !cursor.is("{")) return { kind: "enum", entity };
  cursor.expect("{");
  const members = enumerators(parser, fixed);
  scope.define(entity, tag ?? keyword);
  const list = [...leading, ...attributes(parser)];
  const storage = fixed ?? locating(keyword, () => storageOf(members, list));
  for (const [name, written] of members) {
    const value = BigInt(written);
    if (!holds(storage, value)) fail(keyword, `${name} does not fit the type of its enum`);
    scope.values.set(name, { type: !fixed && holds(INT, value) ? INT : storage, value });
  }
  entity.body = { members, storage };
  return { kind: "enum", entity };
}

/** C23's `enum E : uint8_t`. A colon before a number starts a bit-field's width instead. */
function fixedType(parser: Parser): IntegerType | undefined {
  if (!parser.cursor.is(":") || !parser.startsType(1)) return undefined;
  const colon = parser.cursor.next();
  return asInteger(parser.specifiers().type) ?? fail(colon, "an enum's type must be an integer");
}

// name attributes ("=" constant)? ("," ...)* ","? "}"
function enumerators(parser: Parser, fixed: IntegerType | undefined): EnumMember[] {
  const { cursor, scope, expressions } = parser;
  const members: EnumMember[] = [];
  let next = { type: fixed ?? INT, value: 0n };
  do {
    if (members.length > 0 && cursor.is("}")) break;
    const name = cursor.name("an enumerator");
    if (scope.values.has(name.text)) fail(name, `${name.text} is declared twice`);
    attributes(parser);
    const { type, value } = cursor.accept("=") ? expressions.typedInteger() : next;
    if (!holds(type, value)) fail(name, `${name.text} overflows the type of the value before it`);
    next = { type: fixed ?? (holds(INT, value) ? INT : type), value: value + 1n };
    scope.values.set(name.text, { type: next.type, value });
    members.push([name.text, narrow(value)]);
  } while (cursor.accept(","));
  cursor.expect("}");
  return members;
}

// gcc 12 takes `aligned` on an enum, and then ignores it, and any `packed` after it too.
function storageOf(members: readonly EnumMember[], list: readonly Attribute[]): IntegerType {
  const first = list.find(({ name }) => name === "packed" || name === "aligned");
  const kind = enumStorage(members, first?.name === "packed" ? [8, 16, 32, 64] : undefined);
  const natural = integerType(Number(kind.slice(1)) / 8, kind[0] === "i");
  return asInteger(applyAttributes(natural, list, false)) ??
    fail(list[0].place, "an enum must be stored as an integer");
}

function holds(type: IntegerType, value: bigint): boolean {
  return convert({ type, value }, type).value === value;
}
