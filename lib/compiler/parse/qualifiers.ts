// const, volatile and _Atomic, which in gcc can move a member.

import { type CType, naturalExtent } from "./c-types.ts";

const [CONST, VOLATILE, RESTRICT, ADDRESS_SPACE, ATOMIC] = [1, 2, 4, 8, 16];

/** The sizes that the processor can swap at once. gcc aligns an atomic of one to that size. */
const SWAPPABLE = [2, 4, 8, 16];

/** Each qualifier's bit, by its spellings. */
export const QUALIFIERS: ReadonlyMap<string, number> = new Map([
  ...Object.entries({ const: CONST, volatile: VOLATILE, restrict: RESTRICT }).flatMap(
    ([word, bit]) => [word, `__${word}`, `__${word}__`].map((each) => [each, bit] as const),
  ),
  ["__seg_fs", ADDRESS_SPACE],
  ["__seg_gs", ADDRESS_SPACE],
  ["_Atomic", ATOMIC],
]);

/** `type` with the qualifiers among `words`. */
export function qualify(type: CType, words: Iterable<string>): CType {
  const had = type.qualifiers ?? 0;
  const qualifiers = [...words].reduce((all, word) => all | (QUALIFIERS.get(word) ?? 0), had);
  if (qualifiers === 0) return type;
  const { size = 0, align = 0 } = naturalExtent(type) ?? {};
  const raised = qualifiers !== had && qualifiers & ATOMIC && type.kind !== "array" &&
    SWAPPABLE.includes(size) && size > (type.align ?? align);
  // gcc builds an array first and qualifies it afterwards. If the element came qualified, it is
  // stripped for that of all that typedefs gave it, its alignment too.
  const elementAlign = had === 0 ? type.align : type.bareAlign;
  const stripped = type.kind === "array" && had !== 0 && qualifiers !== had;
  const own = stripped ? undefined : type.align;
  return { ...type, qualifiers, elementAlign, align: raised ? size : own };
}
