// Single-precision floats as people write them.

/**
 * The shortest decimal that is this f32, such as 0.1 for 0.10000000149011612. Starting at six digits
 * saves time, and finds a longer one only for a subnormal.
 */
export function shortestF32(single: number, fewestDigits = 6): number {
  for (let digits = fewestDigits; digits <= 9 && single !== 0; digits++) {
    const decimal = Number(single.toPrecision(digits));
    if (Math.fround(decimal) === single) return decimal;
  }
  return single;
}
