// Expands macros in a stream of tokens. A macro is switched off while the tokens that replaced it
// are being read, which is how C keeps a macro from expanding inside itself.

import { tooDeep } from "../cursor.ts";
import { fail } from "../diagnostics.ts";
import { moved, type Token } from "../lexer.ts";
import { LIMITS } from "../limits.ts";
import type { Macro } from "./macro.ts";
import { substitute } from "./substitute.ts";

/** The macros of one header, and the work that they have caused. */
export class Macros {
  readonly defined: Map<string, Macro> = new Map();
  readonly active: Set<Macro> = new Set();
  #spent = 0;

  spend(amount: number, use: Token): void {
    this.#spent += amount;
    if (this.#spent <= LIMITS.expansion) return;
    const problem = `macros expand to more than the limit of ${LIMITS.expansion} tokens`;
    fail(use, `${problem}; look for one that multiplies its input`, "limit");
  }
}

interface Frame {
  readonly tokens: readonly Token[];
  readonly macro?: Macro;
  index: number;
}

/** Reads `tokens`, and after them whatever `more` gives. */
export class Expander {
  readonly #macros: Macros;
  readonly #frames: Frame[];
  readonly #more: (() => readonly Token[] | undefined) | undefined;
  readonly #depth: number;

  constructor(
    macros: Macros,
    tokens: readonly Token[],
    more?: () => readonly Token[] | undefined,
    depth = 0,
  ) {
    this.#macros = macros;
    this.#frames = [{ tokens, index: 0 }];
    this.#more = more;
    this.#depth = depth;
  }

  /** The next token that is not a macro to expand. */
  next(): Token | undefined {
    for (;;) {
      const next = this.raw();
      if (next?.kind !== "name" || next.painted) return next;
      const macro = this.#macros.defined.get(next.text);
      if (!macro || (macro.parameters && !this.#acceptParenthesis())) return next;
      if (macro.compute) return macro.compute(next);
      this.#expand(macro, next);
    }
  }

  /** All the remaining tokens, expanded. */
  rest(): Token[] {
    const tokens: Token[] = [];
    for (let next = this.next(); next; next = this.next()) tokens.push(next);
    return tokens;
  }

  /** The next token, not expanded. */
  raw(): Token | undefined {
    const frame = this.#frame();
    const next = frame?.tokens[frame.index++];
    const { active, defined } = this.#macros;
    if (next?.kind !== "name" || active.size === 0) return next;
    return active.has(defined.get(next.text)!) ? moved(next, next, next.spaced, true) : next;
  }

  /** The frame that has the next token. */
  #frame(): Frame | undefined {
    for (;;) {
      const frame = this.#frames.at(-1);
      if (frame && frame.index < frame.tokens.length) return frame;
      if (frame) {
        this.#frames.pop();
        if (frame.macro) this.#macros.active.delete(frame.macro);
        continue;
      }
      const tokens = this.#more?.();
      if (!tokens) return undefined;
      this.#frames.push({ tokens, index: 0 });
    }
  }

  #acceptParenthesis(): boolean {
    const frame = this.#frame();
    if (frame?.tokens[frame.index].text !== "(") return false;
    frame.index++;
    return true;
  }

  #expand(macro: Macro, name: Token): void {
    const args = macro.parameters ? this.#arguments(macro, name) : [];
    const done: (readonly Token[])[] = [];
    const tokens = substitute({
      macro,
      name,
      args,
      expanded: (index) => done[index] ??= this.#expandArgument(args[index] ?? [], name),
      spend: (amount) => this.#macros.spend(amount, name),
    });
    this.#macros.active.add(macro);
    this.#frames.push({ tokens, macro, index: 0 });
  }

  #expandArgument(tokens: readonly Token[], name: Token): Token[] {
    if (this.#depth >= LIMITS.nesting) tooDeep(name);
    return new Expander(this.#macros, tokens, undefined, this.#depth + 1).rest();
  }

  #arguments(macro: Macro, name: Token): Token[][] {
    const wanted = macro.parameters!.size;
    const args: Token[][] = [[]];
    for (let depth = 0;;) {
      const next = this.raw() ?? fail(name, `the arguments of ${name.text} are never closed`);
      this.#macros.spend(1, name);
      if (next.text === "(") depth++;
      if (next.text === ")" && depth-- === 0) break;
      const takesRest = macro.variadic && args.length === wanted;
      if (next.text === "," && depth === 0 && !takesRest) args.push([]);
      else args.at(-1)!.push(next);
    }
    const least = macro.variadic ? wanted - 1 : wanted;
    if (least === 0 && args.length === 1 && args[0].length === 0) return [];
    if (args.length >= least && args.length <= wanted) return args;
    return fail(name, `${name.text} takes ${least} arguments, but is given ${args.length}`);
  }
}
