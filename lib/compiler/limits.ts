/** What one header may take, with all that it includes. Real headers stay far below each. */
export const LIMITS = {
  /** The bytes of one file. */
  fileSize: 16 * 2 ** 20,
  /** Files included inside each other. */
  includeDepth: 200,
  /** `#include` lines followed. */
  includes: 50_000,
  /** Tokens read from files. */
  tokens: 5_000_000,
  /** Tokens handled in expanding macros. A token made by `#` or `##` counts by its length. */
  expansion: 3_000_000,
  /** Brackets, declarators, derived types, macro arguments and pushed packs inside each other. */
  nesting: 256,
  /** The specifiers of one declaration, and the attributes or traits in one run of them. */
  specifiers: 256,
  /** The bytes of a C type, used in a spec or not. Its size in bits must fit a double. */
  typeSize: 2 ** 48,
} as const;
