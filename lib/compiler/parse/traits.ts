// The syntax of __traits. Whether a trait suits its field is the schema's to say.

import { shortestF32 } from "../../base/floats.ts";
import { narrow } from "../../schema/bounds.ts";
import { checkSpecifiers } from "../cursor.ts";
import { fail } from "../diagnostics.ts";
import type { Token } from "../lexer.ts";
import type { CType, Trait } from "./c-types.ts";
import { stringText } from "./literals.ts";
import type { Parser } from "./parser.ts";

/** Traits whose value must be a constant, and so is never a bare word. */
const COMPUTED = new Set(["min", "max", "init", "zterm", "strong", "bitset", "membersOnly"]);

/** Reads a list of traits, and gives it after those that the declaration already has. */
// "__traits" "(" "(" (trait ("," trait)* ","?)? ")" ")"
export function traits(parser: Parser, earlier: readonly Trait[]): Trait[] {
  const { cursor } = parser;
  const found = new Map(earlier.map((each) => [each.name.text, each]));
  cursor.next();
  cursor.parenthesized(() => {
    if (!cursor.is("(")) cursor.expected("a second '(', as in __traits((min=0))");
    cursor.parenthesized(() => {
      do {
        if (cursor.is(")")) break;
        const name = cursor.name("a trait");
        if (found.has(name.text)) fail(name, `the trait ${name.text} is given twice`);
        checkSpecifiers(found.set(name.text, trait(parser, name)).size, name);
      } while (cursor.accept(","));
    });
  });
  return [...found.values()];
}

// name ("=" (type-name | targets | string+ | word | constant))?
function trait(parser: Parser, name: Token): Trait {
  const { cursor, expressions } = parser;
  if (/^(of|key|to|was|min|max|init)$/.test(name.text)) cursor.expect("=");
  else if (!cursor.accept("=")) return { name, value: true };
  if (name.text === "of" || name.text === "key") return { name, type: elementType(parser) };
  if (name.text === "to") return { name, targets: targets(parser) };
  if (name.text === "was") return { name, value: specName(parser) };
  if (cursor.peek().kind === "string") return { name, value: stringText(expressions.strings()) };
  const word = loneWord(parser);
  if (word && !parser.valueOf(word)) {
    if (/^(true|false)$/.test(word.text)) return { name, value: cursor.next().text === "true" };
    if (!COMPUTED.has(name.text)) return { name, value: cursor.next().text };
  }
  const { type, value } = expressions.constant();
  if (typeof value === "bigint") return { name, value: narrow(value), enumerator: word?.text };
  return { name, value: type.kind === "float" && type.size === 4 ? shortestF32(value, 1) : value };
}

// spec-name ("|" spec-name)*
function targets(parser: Parser): string[] {
  const names = [specName(parser)];
  while (parser.cursor.accept("|")) names.push(specName(parser));
  return names;
}

// string+ | ("struct" | "union")? name
function specName({ cursor, expressions }: Parser): string {
  if (cursor.peek().kind === "string") return stringText(expressions.strings());
  if (cursor.is("struct") || cursor.is("union")) cursor.next();
  return cursor.name().text;
}

/** The next token, if it is a name that is the whole value. */
function loneWord({ cursor }: Parser): Token | undefined {
  const alone = cursor.peek().kind === "name" && (cursor.is(",", 1) || cursor.is(")", 1));
  return alone ? cursor.peek() : undefined;
}

/** A C compiler never sees a trait, so its type may be one that is declared further down. */
function elementType(parser: Parser): CType {
  if (!loneWord(parser) || parser.startsType(0)) return parser.typeName();
  return { kind: "later", name: parser.cursor.next() };
}
