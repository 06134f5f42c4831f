// A macro's definition.

import { Cursor } from "../cursor.ts";
import { fail } from "../diagnostics.ts";
import type { Token } from "../lexer.ts";

/** What #define says. */
export interface Macro {
  /** Absent on an object-like macro. */
  readonly parameters?: ReadonlyMap<string, number>;
  /** The last parameter takes all remaining arguments. */
  readonly variadic: boolean;
  readonly body: readonly Token[];
  /** Gives the body of a macro such as __LINE__. */
  readonly compute?: (use: Token) => Token;
}

/** Reads what follows `#define`. */
export function parseMacro(directive: Token, line: readonly Token[]): [name: string, Macro] {
  const cursor = new Cursor(line, directive);
  const name = cursor.name("a macro's name").text;
  const head = cursor.is("(") && !cursor.peek().spaced ? parameters(cursor) : { variadic: false };
  const body = line.slice(cursor.index);
  const edge = [body[0], body.at(-1)].find((each) => each?.text === "##");
  if (edge) fail(edge, "'##' needs a token on each side");
  return [name, { ...head, body }];
}

// "(" (name ("," name)*)? ("," "..." | "...")? ")"
function parameters(cursor: Cursor): Pick<Macro, "parameters" | "variadic"> {
  const parameters = new Map<string, number>();
  let variadic = false;
  cursor.expect("(");
  while (!variadic && !cursor.is(")") && (parameters.size === 0 || cursor.accept(","))) {
    const place = cursor.peek();
    const name = cursor.is("...") ? "__VA_ARGS__" : cursor.name("a parameter's name").text;
    if (parameters.has(name)) fail(place, `the parameter ${name} is named twice`);
    parameters.set(name, parameters.size);
    variadic = cursor.accept("...");
  }
  cursor.expect(")");
  return { parameters, variadic };
}
