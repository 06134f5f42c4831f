// The pragmas that matter to a layout. gcc ignores those it does not know, and so does this.

import { Cursor, tooDeep } from "../cursor.ts";
import { fail, type Warn } from "../diagnostics.ts";
import { spell, type Token } from "../lexer.ts";
import { LIMITS } from "../limits.ts";
import { numberLiteral } from "../parse/literals.ts";
import type { Macro } from "./macro.ts";

const OTHER_LAYOUT =
  /^(ms_struct on|scalar_storage_order big|options align|GCC optimize.*(pack-struct|short-enums))/;

/** The state that pragmas keep. */
export class Pragmas {
  /** The `#pragma pack` in force. */
  pack: number | undefined;
  readonly #packs: { label?: string; pack?: number }[] = [];
  readonly #pushed = new Map<string, (Macro | undefined)[]>();
  readonly #macros: Map<string, Macro>;
  readonly #warn: Warn;

  constructor(macros: Map<string, Macro>, warn: Warn) {
    this.#macros = macros;
    this.#warn = warn;
  }

  /** Acts on the tokens after `#pragma`. */
  run(line: readonly Token[]): void {
    if (line.length === 0) return;
    const cursor = new Cursor(line, line[0]);
    const text = spell(line);
    if (cursor.accept("pack")) cursor.parenthesized(() => this.#changePack(cursor));
    else if (/^(push|pop)_macro\b/.test(text)) this.#moveMacro(cursor);
    else if (text.startsWith("GCC error")) fail(line[0], spell(line.slice(1)));
    else if (OTHER_LAYOUT.test(text)) {
      fail(line[0], "this pragma asks for a layout other than gcc's, which Soil does not have");
    }
  }

  // size? | "show" | "push" ("," label)? ("," size)? ("," label)? | "pop" ("," label)?
  #changePack(cursor: Cursor): void {
    const action = cursor.peek();
    if (cursor.accept("push")) {
      const [label, pack] = [this.#label(cursor), this.pack];
      if (cursor.accept(",")) this.pack = packSize(cursor);
      this.#packs.push({ label: label ?? this.#label(cursor), pack });
      if (this.#packs.length > LIMITS.nesting) tooDeep(action);
    } else if (cursor.accept("pop")) this.#pop(action, this.#label(cursor));
    else if (!cursor.accept("show")) this.pack = cursor.is(")") ? undefined : packSize(cursor);
  }

  #label(cursor: Cursor): string | undefined {
    if (!cursor.is(",") || cursor.peek(1).kind !== "name") return undefined;
    cursor.next();
    const label = cursor.next();
    if (this.#macros.has(label.text)) {
      this.#warn(label, `as in gcc, ${label.text} is a label here, and is not expanded`);
    }
    return label.text;
  }

  #pop(place: Token, label: string | undefined): void {
    const index = this.#packs.findLastIndex((each) => label === undefined || each.label === label);
    if (index < 0) this.#warn(place, "this pop has no matching push");
    const [restored] = this.#packs.splice(index);
    if (restored) this.pack = restored.pack;
  }

  // ("push_macro" | "pop_macro") "(" string ")"
  #moveMacro(cursor: Cursor): void {
    const pushing = cursor.next().text === "push_macro";
    const name = cursor.parenthesized(() => cursor.next()).text.slice(1, -1);
    const stack = this.#pushed.get(name) ?? [];
    this.#pushed.set(name, stack);
    if (pushing) return void stack.push(this.#macros.get(name));
    if (stack.length === 0) return;
    const macro = stack.pop();
    if (macro) this.#macros.set(name, macro);
    else this.#macros.delete(name);
  }
}

function packSize(cursor: Cursor): number | undefined {
  const size = cursor.peek().kind === "number" ? Number(numberLiteral(cursor.peek()).value) : NaN;
  if (![0, 1, 2, 4, 8, 16].includes(size)) {
    cursor.expected("1, 2, 4, 8 or 16 (gcc expands no macro in this pragma)");
  }
  cursor.next();
  return size || undefined;
}
