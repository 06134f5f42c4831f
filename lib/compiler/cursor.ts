import { fail, type Place } from "./diagnostics.ts";
import { type Token, token } from "./lexer.ts";
import { LIMITS } from "./limits.ts";

const CLOSERS = new Map([["(", ")"], ["[", "]"], ["{", "}"]]);

/** A position in a list of tokens. */
export class Cursor {
  index = 0;
  readonly #tokens: readonly Token[];
  readonly #end: Token;
  #depth = 0;

  /** `empty` is where errors point if there is no token at all. */
  constructor(tokens: readonly Token[], empty: Place) {
    this.#tokens = tokens;
    this.#end = token("end", "", tokens.at(-1) ?? empty);
  }

  get done(): boolean {
    return this.index >= this.#tokens.length;
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.index + ahead] ?? this.#end;
  }

  next(): Token {
    return this.done ? this.#end : this.#tokens[this.index++];
  }

  is(text: string, ahead = 0): boolean {
    return this.peek(ahead).text === text;
  }

  accept(text: string): boolean {
    if (!this.is(text)) return false;
    this.index++;
    return true;
  }

  expect(text: string): Token {
    return this.is(text) ? this.next() : this.expected(`'${text}'`);
  }

  name(what = "a name"): Token {
    return this.peek().kind === "name" ? this.next() : this.expected(what);
  }

  expected(what: string): never {
    const found = this.peek();
    if (found.kind === "end") fail(found, `expected ${what}, but the text ends here`);
    if (found.text === "\ufffd") fail(found, "this is not UTF-8; save the header as UTF-8");
    return fail(found, `expected ${what}, but found ${shown(found.text)}`);
  }

  /** Parses something between parentheses. */
  parenthesized<T>(parse: () => T): T {
    this.expect("(");
    const result = this.nested(parse);
    this.expect(")");
    return result;
  }

  /** Runs a parser that may call itself, within the limit that protects the stack. */
  nested<T>(parse: () => T): T {
    if (++this.#depth > LIMITS.nesting) tooDeep(this.peek());
    const result = parse();
    this.#depth--;
    return result;
  }

  /** Passes one token, or one bracket with all that is in it. */
  skip(): void {
    const open: Token[] = [];
    do {
      const { kind, text } = this.peek();
      if (kind === "end" && open.length > 0) fail(open.at(-1)!, "this bracket is never closed");
      if (CLOSERS.has(text)) open.push(this.peek());
      else if (kind === "end" || kind === "other" || text === ")" || text === "]" || text === "}") {
        const wanted = CLOSERS.get(open.pop()?.text ?? "") ?? ";";
        if (text !== wanted) this.expected(`'${wanted}'`);
      }
      this.index++;
    } while (open.length > 0);
  }

  /** Passes a pair of parentheses with all that is in it. */
  skipParentheses(): void {
    if (!this.is("(")) this.expected("'('");
    this.skip();
  }
}

/** A stray character gets its number too, as it may look like a space or a quote. */
function shown(text: string): string {
  const code = text.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
  return `'${text.slice(0, 60)}'${/^[^ -~]$/u.test(text) ? ` (U+${code})` : ""}`;
}

/** Refuses too many specifiers, attributes or traits, which every declarator would go through. */
export function checkSpecifiers(count: number, place: Place): void {
  if (count <= LIMITS.specifiers) return;
  const problem = `more than the limit of ${LIMITS.specifiers} specifiers, attributes or traits`;
  fail(place, `this declaration has ${problem}`, "limit");
}

/** Refuses nesting past the limit. */
export function tooDeep(place: Place): never {
  return fail(place, `this nests deeper than the limit of ${LIMITS.nesting}`, "limit");
}
