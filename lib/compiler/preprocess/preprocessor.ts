// Follows a header's directives, and gives the tokens that the parser reads.

import { basename } from "node:path";
import { Cursor } from "../cursor.ts";
import { fail, locating, type Warn } from "../diagnostics.ts";
import { moved, spell, type Token, token, tokenize, tooManyTokens } from "../lexer.ts";
import { LIMITS } from "../limits.ts";
import { Source } from "../source.ts";
import { headerName, holds, isDefined } from "./condition.ts";
import { Expander, Macros } from "./expander.ts";
import { type Files, type Found, type HeaderFile, isBuiltIn, textFile } from "./files.ts";
import { parseMacro } from "./macro.ts";
import { Pragmas } from "./pragmas.ts";
import { predefinedMacros } from "./predefined.ts";

/** A header with all that it includes. */
export interface Unit {
  readonly source: Source;
  readonly tokens: readonly Token[];
  /** The `#pragma pack` in force at each closing brace that has one, by the brace's index. */
  readonly packs: ReadonlyMap<number, number>;
  /** The header itself, and what it reaches by includes with quotes. */
  readonly own: ReadonlySet<Source>;
}

/** An #if whose #endif has not come yet. */
interface Conditional {
  readonly directive: Token;
  active: boolean;
  /** No later branch can be taken. */
  settled: boolean;
  sawElse: boolean;
}

/** A file that is being read. */
interface Frame extends Found {
  readonly file: HeaderFile;
  readonly conditionals: Conditional[];
  index: number;
  /** What #line adds to __LINE__. */
  lineShift: number;
}

const CONDITIONALS = new Set("if ifdef ifndef elif elifdef elifndef else endif".split(" "));

/** Preprocesses the header at `path`, after the #define lines in `definitions`. */
export function preprocess(path: string, definitions: string, files: Files, warn: Warn): Unit {
  return new Preprocessor(files, warn).run(path, definitions);
}

class Preprocessor {
  readonly #macros = new Macros();
  readonly #frames: Frame[] = [];
  readonly #files: Files;
  readonly #warn: Warn;
  readonly #pragmas: Pragmas;
  #tokensRead = 0;
  #includes = 0;

  constructor(files: Files, warn: Warn) {
    this.#files = files;
    this.#warn = warn;
    this.#pragmas = new Pragmas(this.#macros.defined, warn);
    for (const [name, macro] of predefinedMacros()) this.#macros.defined.set(name, macro);
  }

  run(path: string, definitions: string): Unit {
    const file = this.#files.read(path);
    this.#defineComputed(path);
    this.#enter(file, { path });
    this.#enter(textFile("<command line>", definitions), { path });
    const input = new Expander(this.#macros, [], () => this.#nextLine());
    const tokens: Token[] = [];
    const packs = new Map<number, number>();
    for (let next = input.next(); next; next = input.next()) {
      if (next.text === "}" && this.#pragmas.pack) packs.set(tokens.length, this.#pragmas.pack);
      if (next.text === "_Pragma") this.#pragma(pragmaOperand(input, next));
      else tokens.push(next);
    }
    const own = new Set([file]);
    for (const each of own) each.quoted.forEach((included) => own.add(included));
    return { source: file.source, tokens, packs, own: new Set([...own].map((f) => f.source)) };
  }

  get #frame(): Frame {
    return this.#frames.at(-1)!;
  }

  #enter(file: HeaderFile, found: Found): void {
    this.#frames.push({ ...found, file, conditionals: [], index: 0, lineShift: 0 });
  }

  /** The next line that is neither a directive nor skipped. The first file is never left. */
  #nextLine(): readonly Token[] | undefined {
    for (;;) {
      const frame = this.#frame;
      const open = frame.conditionals.at(-1);
      const line = frame.file.lines[frame.index++];
      if (!line) {
        if (open) fail(open.directive, `this #${open.directive.text} has no #endif`);
        if (this.#frames.length === 1) return undefined;
        this.#frames.pop();
        continue;
      }
      const active = open?.active ?? true;
      this.#tokensRead += active ? line.length : 1;
      if (this.#tokensRead > LIMITS.tokens) tooManyTokens(line[0]);
      if (line[0].text !== "#") {
        if (active) return line;
      } else if (line.length > 1 && !this.#conditional(line, active) && active) {
        this.#directive(line[1], line.slice(2));
      }
    }
  }

  /** Acts on the line if it is part of a conditional, and says whether it was. */
  #conditional(line: readonly Token[], active: boolean): boolean {
    const directive = line[1];
    const { text } = directive;
    if (!CONDITIONALS.has(text)) return false;
    const { conditionals } = this.#frame;
    if (text.startsWith("if")) {
      conditionals.push({ directive, active: false, settled: !active, sawElse: false });
    }
    const open = conditionals.at(-1) ?? fail(directive, `this #${text} has no #if`);
    if (text === "endif") return conditionals.pop() === open;
    if (open.sawElse) fail(directive, `this #${text} comes after #else`);
    open.sawElse = text === "else";
    open.active = !open.settled && (open.sawElse || this.#test(directive, line.slice(2)));
    open.settled ||= open.active;
    return true;
  }

  #test(directive: Token, rest: readonly Token[]): boolean {
    if (directive.text.endsWith("def")) {
      return isDefined(this.#macros, macroName(directive, rest)) !==
        directive.text.endsWith("ndef");
    }
    return holds(
      directive,
      rest,
      this.#macros,
      (header, next) => this.#files.find({ ...header, from: this.#frame, next }) !== undefined,
    );
  }

  #directive(directive: Token, rest: readonly Token[]): unknown {
    switch (directive.text) {
      case "define":
        return this.#macros.defined.set(...parseMacro(directive, rest));
      case "undef":
        return this.#macros.defined.delete(macroName(directive, rest));
      case "include":
      case "include_next":
      case "import":
        return this.#include(directive, rest);
      case "pragma":
        return this.#pragma(rest);
      case "error":
        return fail(directive, `#error ${spell(rest)}`);
      case "warning":
        return this.#warn(directive, spell(rest));
      case "line":
        return this.#renumber(directive, new Expander(this.#macros, rest).next());
      case "ident":
      case "sccs":
        return;
      default:
        if (directive.kind === "number") return this.#renumber(directive, directive);
        return fail(directive, `there is no directive #${directive.text}`);
    }
  }

  #include(directive: Token, rest: readonly Token[]): void {
    const header = headerName(directive, rest, this.#macros);
    const [place, from] = [rest[0], this.#frame];
    const found = this.#files.find({ ...header, from, next: directive.text === "include_next" }) ??
      fail(place, `cannot find ${header.name}; add its folder with -I (or include)`, "not-found");
    if (this.#frames.length > LIMITS.includeDepth) {
      const problem = `includes nest deeper than the limit of ${LIMITS.includeDepth}`;
      fail(place, `${problem}; headers that include each other need #pragma once`, "limit");
    }
    if (++this.#includes > LIMITS.includes) {
      fail(place, `more than ${LIMITS.includes} includes; give headers #pragma once`, "limit");
    }
    const file = locating(place, () => this.#files.read(found.path));
    if (header.quoted && !isBuiltIn(found.path)) from.file.quoted.add(file);
    if (!file.once) this.#enter(file, found);
    if (directive.text === "import") file.once = true;
  }

  #pragma(line: readonly Token[]): void {
    if (line[0]?.text === "once") this.#frame.file.once = true;
    else this.#pragmas.run(line);
  }

  #renumber(directive: Token, line: Token | undefined): void {
    if (!line || !/^\d{1,10}$/.test(line.text)) fail(line ?? directive, "expected a line number");
    this.#frame.lineShift = Number(line.text) - directive.source.locate(directive.at).line - 1;
  }

  #defineComputed(mainPath: string): void {
    let counter = 0;
    const values: Record<string, (use: Token) => number | string> = {
      __LINE__: (use) => use.source.locate(use.at).line + this.#frame.lineShift,
      __COUNTER__: () => counter++,
      // The first header counts as included, as it is in a program.
      __INCLUDE_LEVEL__: () => this.#frames.length,
      __FILE__: (use) => use.source.path,
      __FILE_NAME__: (use) => basename(use.source.path),
      __BASE_FILE__: () => mainPath,
    };
    for (const [name, valueAt] of Object.entries(values)) {
      const compute = (use: Token) => {
        const value = valueAt(use);
        const kind = typeof value === "number" ? "number" : "string";
        return token(kind, JSON.stringify(value), use, use.spaced);
      };
      this.#macros.defined.set(name, { variadic: false, body: [], compute });
    }
  }
}

function macroName(directive: Token, rest: readonly Token[]): string {
  return new Cursor(rest, directive).name("a macro's name").text;
}

// "_Pragma" "(" string ")"
function pragmaOperand(input: Expander, place: Token): Token[] {
  const [open, string, close] = [input.next(), input.next(), input.next()];
  if (open?.text !== "(" || string?.kind !== "string" || close?.text !== ")") {
    fail(place, "_Pragma needs one string in parentheses");
  }
  const text = string.text.slice(string.text.indexOf('"') + 1, -1).replace(/\\(["\\])/g, "$1");
  const [line = []] = tokenize(new Source(place.source.path, text));
  return line.map((each) => moved(each, place, each.spaced));
}
