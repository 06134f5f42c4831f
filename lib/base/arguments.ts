// Checks on the arguments of public functions.

import { SoilError } from "./errors.ts";
import { describe, quote } from "./quote.ts";

/** Throws unless `value` is a whole number from 0 to `most`. */
export function checkSize(what: string, value: unknown, most = Infinity): number {
  if (typeof value !== "number") {
    throw new SoilError("type", `${what} must be a number, not ${describe(value)}`);
  }
  if (Number.isInteger(value) && value >= 0 && value <= most) return value;
  const range = most === Infinity ? "of at least 0" : `from 0 to ${most}`;
  throw new SoilError("range", `${what} must be a whole number ${range}, not ${value}`);
}

export function checkFunction(caller: string, value: unknown): void {
  if (typeof value === "function") return;
  throw new SoilError("type", `${caller} takes a function, not ${describe(value)}`);
}

/** Refuses a misspelt option, since `dryrun: true` must not turn into a real run. */
export function checkOptions(caller: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== "object" || options === null) {
    throw new SoilError("type", `${caller} takes an object of options, not ${describe(options)}`);
  }
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new SoilError(
    "type",
    `${caller} has no option ${quote(unknown)}, only ${known.join(", ")}`,
  );
}

/** Refuses a function that would go on after `caller` has ended. */
export function checkSynchronous(caller: string, fn: unknown): void {
  checkFunction(caller, fn);
  if (Object.prototype.toString.call(fn) === "[object AsyncFunction]") throw notAsync(caller);
}

/** Calls `fn`, and refuses a promise as its result. */
export function callSynchronously<T>(caller: string, fn: () => T): T {
  const result = fn();
  if (result instanceof Promise) throw notAsync(caller);
  return result;
}

function notAsync(caller: string): SoilError {
  return new SoilError("type", `${caller} cannot wait for a promise; await before or after it`);
}
