// The expression of an #if.

import { Cursor } from "../cursor.ts";
import { fail } from "../diagnostics.ts";
import { spell, type Token, token } from "../lexer.ts";
import { Expressions } from "../parse/expressions.ts";
import { Expander, type Macros } from "./expander.ts";
import { FEATURE_TESTS } from "./features.ts";

/** The header that an #include or __has_include names. */
export interface HeaderName {
  readonly name: string;
  readonly quoted: boolean;
}

/** Whether a header can be found; with `next`, by #include_next. */
export type HasHeader = (header: HeaderName, next: boolean) => boolean;

/** Whether `#ifdef name` holds. */
export function isDefined(macros: Macros, name: string): boolean {
  return macros.defined.has(name) || FEATURE_TESTS.has(name) || isIncludeTest(name);
}

/** Evaluates the tokens after `directive`. */
export function holds(
  directive: Token,
  line: readonly Token[],
  macros: Macros,
  hasHeader: HasHeader,
): boolean {
  const input = new Expander(macros, line);
  const answer = (name: Token): boolean | number => {
    if (name.text === "defined") return isDefined(macros, definedOperand(input, name));
    if (isIncludeTest(name.text)) {
      const header = headerName(name, operand(input, name), macros);
      return hasHeader(header, name.text.endsWith("next"));
    }
    const test = FEATURE_TESTS.get(name.text);
    if (!test) return false;
    return test(new Expander(macros, operand(input, name)).rest().map(({ text }) => text).join(""));
  };
  const tokens: Token[] = [];
  for (let next = input.next(); next; next = input.next()) {
    tokens.push(next.kind === "name" ? token("number", `${+answer(next)}`, next) : next);
  }
  const cursor = new Cursor(tokens, directive);
  const value = new Expressions(cursor).integer();
  if (cursor.is("(")) fail(cursor.peek(-1), "no macro of this name takes arguments");
  if (!cursor.done) cursor.expected("an operator");
  return value !== 0n;
}

/** Reads `"name"` or `<name>`, or macros that give one. */
export function headerName(place: Token, written: readonly Token[], macros: Macros): HeaderName {
  const tokens = written[0]?.kind === "name" ? new Expander(macros, written).rest() : written;
  const [, quoted, angled] = /^(?:"([^"]+)"|<([^>]+)>)/.exec(spell(tokens)) ??
    fail(written[0] ?? place, 'expected "name.h" or <name.h>');
  return { name: quoted ?? angled, quoted: quoted !== undefined };
}

function isIncludeTest(name: string): boolean {
  return name === "__has_include" || name === "__has_include_next";
}

// "defined" (name | "(" name ")")
function definedOperand(input: Expander, place: Token): string {
  const first = input.raw();
  const name = first?.text === "(" ? input.raw() : first;
  if (name?.kind === "name" && (name === first || input.raw()?.text === ")")) return name.text;
  return fail(place, "defined needs the name of a macro");
}

function operand(input: Expander, test: Token): Token[] {
  const next = () => input.raw() ?? fail(test, `${test.text} needs an operand in parentheses`);
  if (next().text !== "(") fail(test, `${test.text} needs an operand in parentheses`);
  const tokens: Token[] = [];
  for (let depth = 0;;) {
    const each = next();
    if (each.text === "(") depth++;
    if (each.text === ")" && depth-- === 0) return tokens;
    tokens.push(each);
  }
}
