// Reads a header's declarations. Only types matter: bodies, parameters and initialisers are
// passed over by their brackets.

import { Cursor } from "../cursor.ts";
import { fail, type Warn } from "../diagnostics.ts";
import type { Token } from "../lexer.ts";
import type { Unit } from "../preprocess/preprocessor.ts";
import { unknown, type Value } from "./arithmetic.ts";
import { alignments } from "./attributes.ts";
import { type CType, isFlexible } from "./c-types.ts";
import { declarator, type Declared, startsAsm, typeName } from "./declarators.ts";
import { type Context, Expressions } from "./expressions.ts";
import { initializer } from "./initializers.ts";
import { Scope } from "./scope.ts";
import { type Specifiers, specifiers, startsSpecifiers } from "./specifiers.ts";

/** The state that the functions of this folder share, and their way back up the grammar. */
export class Parser implements Context {
  readonly scope: Scope = new Scope();
  readonly cursor: Cursor;
  readonly expressions: Expressions;
  readonly packs: Unit["packs"];
  readonly warn: Warn;

  constructor({ tokens, source, packs }: Unit, warn: Warn) {
    this.cursor = new Cursor(tokens, { source, at: 0 });
    this.expressions = new Expressions(this.cursor, this);
    this.packs = packs;
    this.warn = warn;
  }

  // declaration*
  parse(): Scope {
    while (!this.cursor.done) if (!this.skipEmptyDeclaration()) this.#declaration();
    return this.scope;
  }

  startsType(ahead: number): boolean {
    return startsSpecifiers(this, ahead);
  }

  specifiers(): Specifiers {
    return specifiers(this);
  }

  typeName(): CType {
    return typeName(this);
  }

  valueOf(name: Token): Value | undefined {
    const value = this.scope.values.get(name.text);
    if (!value || value.value !== undefined) return value;
    return {
      ...value,
      ...unknown(value.type, name, `${name.text} is not a constant in C; use an enum or #define`),
    };
  }

  // ";" | "__extension__" | ("_Static_assert" | "asm") "(" ... ")"
  skipEmptyDeclaration(): boolean {
    const { cursor } = this;
    if (cursor.accept(";") || cursor.accept("__extension__")) return true;
    if (!cursor.is("_Static_assert") && !cursor.is("static_assert") && !startsAsm(this)) {
      return false;
    }
    cursor.next();
    cursor.skipParentheses();
    return true;
  }

  // specifiers (declarator initialiser? ("," ...)*)? ";" | specifiers declarator "{" ... "}"
  #declaration(): void {
    const { cursor } = this;
    if (cursor.is("extern") && cursor.peek(1).kind === "string") {
      fail(cursor.peek(), "Soil reads C, not C++; put this inside #ifdef __cplusplus");
    }
    const base = specifiers(this, true);
    if (cursor.accept(";")) return this.#noteTraits(base);
    do {
      const declared = declarator(this, base, "file");
      if (base.isTypedef) this.scope.defineType(declared.name!, declared.type, declared.traits);
      else this.#declareObject(declared, base);
      if (declared.type.kind === "function" && cursor.is("{")) return cursor.skip();
    } while (cursor.accept(","));
    cursor.expect(";");
  }

  #declareObject({ name, type: written, attributes, traits }: Declared, base: Specifiers): void {
    const earlier = isFlexible(written) ? this.scope.values.get(name!.text)?.type : undefined;
    const type = this.cursor.accept("=")
      ? initializer(this, earlier ?? written)
      : earlier ?? written;
    if (base.isWrittenOut && /pack|align/i.test(name!.text) && written === base.type) {
      this.warn(name!, `as in gcc, ${name!.text} is a variable here; is a macro missing?`);
    }
    const align = [...alignments(attributes), ...base.alignas].sort((a, b) => b - a)[0];
    this.scope.values.set(name!.text, { type, align });
    this.#noteTraits({ ...base, traits });
  }

  /** Outside a struct or typedef, traits can only be those of a struct that is written out. */
  #noteTraits({ type, traits, isWrittenOut }: Specifiers): void {
    for (const trait of traits) {
      if (type.kind === "record" && isWrittenOut) type.entity.traits.push(trait);
      else fail(trait.name, "traits belong on a member, a typedef or a struct");
    }
  }
}
