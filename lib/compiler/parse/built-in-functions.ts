// The functions of gcc that headers use inside constants.

import type { Token } from "../lexer.ts";
import { convert, isTrue, type Value } from "./arithmetic.ts";
import { DOUBLE, INT, integerType, LONG } from "./c-types.ts";

/** Each takes its operand's binary digits, highest first. Zero has no defined clz or ctz. */
const BIT_COUNTS: Record<string, (digits: string) => number> = {
  clz: (digits) => digits.indexOf("1"),
  ctz: (digits) => digits.includes("1") ? digits.length - 1 - digits.lastIndexOf("1") : -1,
  ffs: (digits) => BIT_COUNTS.ctz(digits) + 1,
  popcount: (digits) => digits.replaceAll("0", "").length,
};

/** The result of calling `name`, if it is a built-in function with a constant result. */
export function callBuiltIn({ text }: Token, args: readonly Value[]): Value | undefined {
  const name = text.slice("__builtin_".length);
  if (/^(inf|huge_val)[fl]?$/.test(name)) return { type: DOUBLE, value: Infinity };
  if (/^nan[fl]?$/.test(name)) return { type: DOUBLE, value: NaN };
  const value = args[0]?.value;
  if (name === "constant_p") return { type: INT, value: BigInt(value !== undefined) };
  if (value === undefined) return undefined;
  if (name === "expect") return convert(args[0], LONG);
  if (name === "choose_expr") return args[isTrue(value) ? 1 : 2];
  return typeof value === "bigint" ? onBits(name, value) : undefined;
}

function onBits(name: string, value: bigint): Value | undefined {
  const digits = (bits: number) => BigInt.asUintN(bits, value).toString(2).padStart(bits, "0");
  const [, width] = /^bswap(16|32|64)$/.exec(name) ?? [];
  if (width) {
    const swapped = digits(Number(width)).match(/.{8}/g)!.reverse().join("");
    return { type: integerType(Number(width) / 8, false), value: BigInt(`0b${swapped}`) };
  }
  const [, operation, long] = /^(clz|ctz|ffs|popcount)(l{0,2})$/.exec(name) ?? [];
  const count = operation ? BIT_COUNTS[operation](digits(long ? 64 : 32)) : -1;
  return count < 0 ? undefined : { type: INT, value: BigInt(count) };
}
