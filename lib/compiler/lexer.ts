// Cuts a header into lines of preprocessing tokens. Almost nothing is an error here, because a
// group that #if skips may hold anything.

import { fail, type Place } from "./diagnostics.ts";
import { LIMITS } from "./limits.ts";
import type { Source } from "./source.ts";

/** `header` is the `<name>` of an #include, and `other` is whatever is no C token. */
export type TokenKind =
  | "name"
  | "number"
  | "char"
  | "string"
  | "punct"
  | "header"
  | "other"
  | "end";

/** A token. One that a macro made has the place where the macro was used. */
export interface Token extends Place {
  readonly kind: TokenKind;
  readonly text: string;
  /** White space came before it. */
  readonly spaced: boolean;
  /** It names a macro, but was met inside that macro's expansion, and so never expands. */
  readonly painted: boolean;
}

const NAME = /(?:[\p{XID_Start}_$]|\\u\p{AHex}{4})[\p{XID_Continue}$]*/uy;
const NAME_REST = /(?:[\p{XID_Continue}$]|\\u\p{AHex}{4}){1,4096}/uy;
const NUMBER = /\.?\d(?:[eEpP][+-]|[\w.]){0,4096}/y;
const PUNCT =
  /\.\.\.|<<=?|>>=?|->|\+\+|--|&&|\|\||##|<:|:>|<%|%>|%:(?:%:)?|[-+*/%&|^<>=!]=?|[#()[\]{},;:?~.]/y;
const QUOTE = /(?:u8|[uUL])?["']/y;
const HEADER = /<[^>\n]*>|"[^"\n]*"/y;
const DIGRAPHS = new Map([["<:", "["], [":>", "]"], ["<%", "{"], ["%>", "}"], ["%:", "#"], [
  "%:%:",
  "##",
]]);

// What an ASCII character can be. An UNSURE one may go on with a name, or make it a prefix.
const [OTHER, UNSURE, LETTER, DIGIT, BLANK, ALONE] = [0, 1, 2, 3, 4, 5];
const CLASSES = new Uint8Array(128).fill(LETTER, 65, 91).fill(LETTER, 97, 123).fill(DIGIT, 48, 58);
const LISTED = { "\"'\\": UNSURE, "_$": LETTER, " \t\f\v": BLANK, "()[]{},;?~": ALONE };
for (const [characters, kind] of Object.entries(LISTED)) {
  for (const character of characters) CLASSES[character.charCodeAt(0)] = kind;
}

/** Makes a token. */
export function token(kind: TokenKind, text: string, place: Place, spaced = false): Token {
  return { kind, text, source: place.source, at: place.at, spaced, painted: false };
}

/** A token like `original`, at another place. */
export function moved(
  original: Token,
  place: Place,
  spaced: boolean,
  painted = original.painted,
): Token {
  return {
    kind: original.kind,
    text: original.text,
    source: place.source,
    at: place.at,
    spaced,
    painted,
  };
}

/** Tokens as text, with one space wherever they had any. */
export function spell(tokens: readonly Token[]): string {
  return tokens.map(({ text, spaced }, i) => spaced && i > 0 ? ` ${text}` : text).join("");
}

/** The lines of `source` that have tokens. */
export function tokenize(source: Source): Token[][] {
  const { text } = source;
  const lines: Token[][] = [];
  let line: Token[] = [];
  let count = 0;
  for (let from = 0; from < text.length;) {
    const at = skipBlanks(source, from);
    if (at === text.length) break;
    if (text[at] === "\n") {
      if (line.length > 0) line = [];
      from = at + 1;
      continue;
    }
    if (++count > LIMITS.tokens) tooManyTokens({ source, at });
    if (line.length === 0) lines.push(line);
    const spaced = at > from || line.length === 0;
    from = simpleEnd(text, at);
    if (from > at) {
      const kind = classOf(text, at) === LETTER ? "name" : "punct";
      line.push({ kind, text: text.slice(at, from), source, at, spaced, painted: false });
      continue;
    }
    const [kind, end] = scan(text, at, expectsHeader(line));
    line.push(token(kind, normalize(kind, text.slice(at, end)), { source, at }, spaced));
    from = end;
  }
  return lines;
}

/** Refuses a header that is too long. */
export function tooManyTokens(place: Place): never {
  const problem = `the header and what it includes pass the limit of ${LIMITS.tokens} tokens`;
  return fail(place, `${problem}; compile a smaller part`, "limit");
}

/** The token that `text` is, if it is exactly one. */
export function singleToken(text: string, place: Place, spaced: boolean): Token | undefined {
  const [kind, end] = scan(text, 0, false);
  return end === text.length ? token(kind, normalize(kind, text), place, spaced) : undefined;
}

function classOf(text: string, at: number): number {
  if (at >= text.length) return OTHER;
  const code = text.charCodeAt(at);
  return code < 128 ? CLASSES[code] : code === 0xfeff ? BLANK : UNSURE;
}

/** The end of an ASCII name or a lone bracket, which most tokens are. For any other, `at`. */
function simpleEnd(text: string, at: number): number {
  let kind = classOf(text, at);
  if (kind !== LETTER) return kind === ALONE ? at + 1 : at;
  let end = at;
  while (kind === LETTER || kind === DIGIT) kind = classOf(text, ++end);
  return kind === UNSURE ? at : end;
}

function skipBlanks(source: Source, from: number): number {
  const { text } = source;
  let at = from;
  while (at < text.length) {
    if (classOf(text, at) === BLANK) at++;
    else if (text[at] !== "/") break;
    else if (text[at + 1] === "/") return lineEnd(text, at);
    else if (text[at + 1] !== "*") break;
    else {
      const end = text.indexOf("*/", at + 2);
      at = end < 0 ? fail({ source, at }, "this comment is never closed") : end + 2;
    }
  }
  return at;
}

function lineEnd(text: string, from: number): number {
  const end = text.indexOf("\n", from);
  return end < 0 ? text.length : end;
}

function expectsHeader(line: readonly Token[]): boolean {
  return line.length === 2 && line[0].text === "#" && /^(include|import)/.test(line[1].text);
}

function scan(text: string, at: number, header: boolean): [kind: TokenKind, end: number] {
  if (header && matches(HEADER, text, at)) return ["header", HEADER.lastIndex];
  if (matches(QUOTE, text, at)) return scanQuoted(text, QUOTE.lastIndex);
  if (matches(NAME, text, at)) {
    const end = NAME.lastIndex;
    return [
      "name",
      text[end] === "\\" && matches(NAME_REST, text, end) ? NAME_REST.lastIndex : end,
    ];
  }
  if (matches(NUMBER, text, at)) return ["number", NUMBER.lastIndex];
  if (matches(PUNCT, text, at)) return ["punct", PUNCT.lastIndex];
  return ["other", at + String.fromCodePoint(text.codePointAt(at)!).length];
}

function matches(pattern: RegExp, text: string, at: number): boolean {
  pattern.lastIndex = at;
  return pattern.test(text);
}

function scanQuoted(text: string, from: number): [kind: TokenKind, end: number] {
  const quote = text[from - 1];
  for (let at = from; at < text.length && text[at] !== "\n"; at++) {
    if (text[at] === quote) return [quote === '"' ? "string" : "char", at + 1];
    if (text[at] === "\\") at++;
  }
  return ["other", lineEnd(text, from)];
}

function normalize(kind: TokenKind, text: string): string {
  if (kind === "punct") return DIGRAPHS.get(text) ?? text;
  if (kind !== "name" || !text.includes("\\")) return text;
  return text.replace(/\\u(....)/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
}
