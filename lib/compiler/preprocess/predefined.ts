// The macros that gcc 12 defines for x86-64 Linux, as far as headers use them. They are the same
// on every host, so a header gives the same specs everywhere.

import { tokenize } from "../lexer.ts";
import { Source } from "../source.ts";
import { type Macro, parseMacro } from "./macro.ts";

const FLAGS = `__SOIL__ __STDC__ __STDC_HOSTED__ __STDC_UTF_16__ __STDC_UTF_32__ __STDC_IEC_559__
  __STDC_IEC_559_COMPLEX__ _LP64 __LP64__ __ELF__ __x86_64 __x86_64__ __amd64 __amd64__ __k8 __k8__
  __linux __linux__ __gnu_linux__ linux __unix __unix__ unix __MMX__ __SSE__ __SSE2__ __FXSR__
  __SSE_MATH__ __SSE2_MATH__ __NO_INLINE__ __GNUC_STDC_INLINE__ __code_model_small__
  __PRAGMA_REDEFINE_EXTNAME __GCC_ATOMIC_TEST_AND_SET_TRUEVAL`;

const VALUES = {
  __STDC_VERSION__: "201710L",
  __STDC_ISO_10646__: "201706L",
  __GNUC__: 12,
  __GNUC_MINOR__: 2,
  __GNUC_PATCHLEVEL__: 0,
  __VERSION__: '"12.2.0"',
  __GXX_ABI_VERSION: 1017,
  __CHAR_BIT__: 8,
  __BIGGEST_ALIGNMENT__: 16,
  __ORDER_LITTLE_ENDIAN__: 1234,
  __ORDER_BIG_ENDIAN__: 4321,
  __ORDER_PDP_ENDIAN__: 3412,
  __BYTE_ORDER__: "__ORDER_LITTLE_ENDIAN__",
  __FLOAT_WORD_ORDER__: "__ORDER_LITTLE_ENDIAN__",
  __FLT_RADIX__: 2,
  __FLT_EVAL_METHOD__: 0,
  __FLT_EVAL_METHOD_TS_18661_3__: 0,
  __DECIMAL_DIG__: 21,
  __FINITE_MATH_ONLY__: 0,
  __GCC_IEC_559: 2,
  __GCC_IEC_559_COMPLEX: 2,
  __USER_LABEL_PREFIX__: "",
  __REGISTER_PREFIX__: "",
  // A clock would make a header's specs change by themselves. These have the real ones' lengths.
  __DATE__: '"??? ?? ????"',
  __TIME__: '"??:??:??"',
  __TIMESTAMP__: '"??? ??? ?? ??:??:?? ????"',
};

const SIZES = {
  SHORT: 2,
  INT: 4,
  LONG: 8,
  LONG_LONG: 8,
  INT128: 16,
  POINTER: 8,
  SIZE_T: 8,
  PTRDIFF_T: 8,
  WCHAR_T: 4,
  WINT_T: 4,
  FLOAT: 4,
  DOUBLE: 8,
  LONG_DOUBLE: 16,
  FLOAT80: 16,
  FLOAT128: 16,
};

/** The widths of the integers of stdint.h, by their names in its macros. Each has a `U` twin. */
export const STDINT_WIDTHS: Readonly<Record<string, number>> = {
  ...Object.fromEntries([8, 16, 32, 64].flatMap((bits) => [
    [`INT${bits}`, bits],
    [`INT_LEAST${bits}`, bits],
    [`INT_FAST${bits}`, bits === 8 ? 8 : 64],
  ])),
  INTPTR: 64,
  INTMAX: 64,
};

const SIGNED = {
  SCHAR: 8,
  SHRT: 16,
  INT: 32,
  LONG: 64,
  LONG_LONG: 64,
  PTRDIFF: 64,
  WCHAR: 32,
  SIG_ATOMIC: 32,
};
const UNSIGNED = { SIZE: 64, WINT: 32, CHAR16: 16, CHAR32: 32 };
const TYPE_NAMES: Record<number, string> = { 8: "char", 16: "short", 32: "int", 64: "long" };

/** For each floating type: its literals' suffix, its significant bits and its largest exponent. */
const FLOATS = { FLT: ["F", 24, 128], DBL: ["", 53, 1024], LDBL: ["L", 64, 16384] } as const;

const MEMORY_ORDERS = ["RELAXED", "CONSUME", "ACQUIRE", "RELEASE", "ACQ_REL", "SEQ_CST"];
const LOCK_FREE = "BOOL CHAR CHAR16_T CHAR32_T WCHAR_T SHORT INT LONG LLONG POINTER";

let macros: ReadonlyMap<string, Macro> | undefined;

/** The macros that are defined before a header's first line. */
export function predefinedMacros(): ReadonlyMap<string, Macro> {
  return macros ??= new Map(
    tokenize(new Source("<predefined>", definitions().join("\n")))
      .map((line) => parseMacro(line[0], line)),
  );
}

function definitions(): string[] {
  return [
    ...FLAGS.split(/\s+/).map((name) => `${name} 1`),
    ...Object.entries(VALUES).map(([name, value]) => `${name} ${value}`),
    ...Object.entries(SIZES).map(([name, size]) => `__SIZEOF_${name}__ ${size}`),
    ...Object.entries({ ...SIGNED, ...STDINT_WIDTHS }).flatMap(([n, bits]) =>
      integer(n, bits, true)
    ),
    ...Object.entries(STDINT_WIDTHS).flatMap(([name, bits]) => integer(`U${name}`, bits, false)),
    ...Object.entries(UNSIGNED).flatMap(([name, bits]) => integer(name, bits, false)),
    ...Object.entries(FLOATS).flatMap(([name, format]) => floating(name, format)),
    ...MEMORY_ORDERS.map((name, i) => `__ATOMIC_${name} ${i}`),
    ...LOCK_FREE.split(" ").map((name) => `__GCC_ATOMIC_${name}_LOCK_FREE 2`),
    ...[1, 2, 4, 8].map((size) => `__GCC_HAVE_SYNC_COMPARE_AND_SWAP_${size} 1`),
  ];
}

function integer(name: string, bits: number, signed: boolean): string[] {
  const suffix = (signed || bits < 32 ? "" : "U") + (bits === 64 ? "L" : "");
  const max = `${2n ** BigInt(signed ? bits - 1 : bits) - 1n}${suffix}`;
  return [
    `__${name}_TYPE__ ${signed ? "signed" : "unsigned"} ${TYPE_NAMES[bits]}`,
    `__${name}_WIDTH__ ${bits}`,
    `__${name}_MAX__ ${max}`,
    `__${name}_MIN__ ${signed ? `(-${max} - 1)` : `0${suffix}`}`,
    `__${name}_C(c) c${suffix && ` ## ${suffix}`}`,
  ];
}

function floating(name: string, [suffix, bits, top]: readonly [string, number, number]): string[] {
  const bottom = 3 - top;
  const digits = Math.log10(2);
  return Object.entries({
    MANT_DIG: bits,
    DIG: Math.floor((bits - 1) * digits),
    DECIMAL_DIG: Math.ceil(bits * digits + 1),
    MAX_EXP: top,
    MIN_EXP: `(${bottom})`,
    MAX_10_EXP: Math.floor(top * digits),
    MIN_10_EXP: `(${Math.ceil((bottom - 1) * digits)})`,
    MAX: `0x${(2n ** BigInt(bits) - 1n).toString(16)}p${top - bits}${suffix}`,
    MIN: `0x1p${bottom - 1}${suffix}`,
    DENORM_MIN: `0x1p${bottom - bits}${suffix}`,
    EPSILON: `0x1p${1 - bits}${suffix}`,
    HAS_DENORM: 1,
    HAS_INFINITY: 1,
    HAS_QUIET_NAN: 1,
  }).map(([fact, value]) => `__${name}_${fact}__ ${value}`);
}
