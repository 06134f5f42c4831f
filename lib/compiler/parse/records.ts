// Structs and unions.

import { layOut, type RecordLayout } from "../../schema/layout.ts";
import { fail, type Place } from "../diagnostics.ts";
import {
  alignments,
  type Attribute,
  attributes,
  isPacked,
  startsStandardAttribute,
} from "./attributes.ts";
import {
  asInteger,
  checkSize,
  type CMember,
  type CRecord,
  type CType,
  describeType,
  extentOf,
  hasAskedAlign,
  isFlexible,
  naturalExtent,
  withTraits,
} from "./c-types.ts";
import { declarator, type Declared } from "./declarators.ts";
import type { Parser } from "./parser.ts";
import type { Specifiers } from "./specifiers.ts";
import { traits } from "./traits.ts";

// ("struct" | "union") (attributes | traits)* (tag | tag? "{" member* "}" attributes)
export function recordSpecifier(parser: Parser): CType {
  const { cursor, scope } = parser;
  const keyword = cursor.next();
  const isStandard = startsStandardAttribute(parser);
  const leading = attributes(parser, true);
  const ownTraits = cursor.is("__traits") ? traits(parser, []) : [];
  const before = [...leading, ...attributes(parser, true)];
  const tag = cursor.is("{") ? undefined : cursor.name("a tag or '{'");
  const entity = scope.tagged(keyword, tag) as CRecord;
  for (const trait of ownTraits) entity.traits.push(trait);
  if (cursor.accept("{")) {
    const members = memberList(parser);
    const pack = parser.packs.get(cursor.index - 1);
    scope.define(entity, tag ?? keyword);
    complete(entity, members, recordLayout([...before, ...attributes(parser)], pack));
    scope.completed(entity);
  } else if (isStandard && leading.length > 0) {
    fail(leading[0].place, `put this attribute on the definition of ${tag!.text}`);
  }
  return { kind: "record", entity };
}

function recordLayout(list: readonly Attribute[], pack: number | undefined): RecordLayout {
  const other = list.find(({ name }) => name !== "packed" && name !== "aligned");
  if (other) fail(other.place, `${other.name} does not apply to a struct or union`);
  return { packed: isPacked(list), aligned: alignments(list).at(-1), pack };
}

function complete(record: CRecord, members: readonly CMember[], layout: RecordLayout): void {
  members.forEach(({ type, place }, i) => {
    if (!isFlexible(type) || (record.keyword === "struct" && i === members.length - 1)) return;
    fail(place, "an array with no length can only be the last member of a struct");
  });
  const slots = members.map((member) => ({ ...member, spec: naturalExtent(member.type)! }));
  const { size, align, positions } = layOut(record.keyword, slots, layout);
  checkSize(size, record.place);
  const askedAlign = layout.aligned !== undefined ||
    members.some(({ aligned, type }) => aligned !== undefined || hasAskedAlign(type));
  record.body = { members, layout, size, align, positions, askedAlign };
}

// (";" | static-assert | specifiers (declarator ("," declarator)*)? ";")* "}"
function memberList(parser: Parser): CMember[] {
  const { cursor } = parser;
  const members: CMember[] = [];
  while (!cursor.accept("}")) {
    if (cursor.done) cursor.expected("'}'");
    if (parser.skipEmptyDeclaration()) continue;
    const start = cursor.peek();
    const base = parser.specifiers();
    if (cursor.is(";") || cursor.is("}")) members.push(...anonymousMember(parser, base, start));
    else {
      do members.push(member(declarator(parser, base, "member"), base, start)); while (
        cursor.accept(",")
      );
    }
    // gcc lets the last semicolon go.
    if (!cursor.is("}")) cursor.expect(";");
  }
  return members;
}

function anonymousMember(parser: Parser, base: Specifiers, place: Place): CMember[] {
  const { type, traits, isWrittenOut } = base;
  if (type.kind === "record" && isWrittenOut && type.entity.tag === undefined) {
    // With no declarator to take them, gcc drops the attributes among the specifiers.
    return [member({ type, traits, attributes: [] }, base, place)];
  }
  if (type.kind !== "enum") parser.warn(place, "this has no name, so as in gcc it is no member");
  return [];
}

function member(declared: Declared, base: Specifiers, start: Place): CMember {
  const { name, type, bits, attributes, traits } = declared;
  const place = name ?? start;
  const { align } = isFlexible(type) ? naturalExtent(type)! : extentOf(type, place);
  if (bits !== undefined) checkWidth(type, bits, place);
  const asked = [...alignments(attributes), ...base.alignas];
  return {
    place,
    name: name?.text,
    type: withTraits(type, traits),
    bits,
    packed: isPacked(attributes),
    aligned: asked.length > 0 ? asked.reduce((a, b) => Math.max(a, b)) : undefined,
    typeAlign: align,
  };
}

function checkWidth(type: CType, bits: number, place: Place): void {
  const integer = asInteger(type) ?? fail(place, `${describeType(type)} cannot be a bit-field`);
  if (bits > integer.size * 8) fail(place, `${describeType(type)} does not have ${bits} bits`);
}
