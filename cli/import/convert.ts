// Turns cells into values for a field. A cell that the field would alter is refused.

import { Buffer } from "node:buffer";
import type { Spec } from "../../mod.ts";
import { jsonOf } from "../export/json.ts";
import { parseExactly } from "./json.ts";
import {
  fitsDouble,
  integerOf,
  isGrouped,
  type Mark,
  normalized,
  shortNumber,
  unadorned,
} from "./numbers.ts";
import { type Cell, JsonText, shownCell } from "./table.ts";

export type Convert = (cell: Cell) => unknown;

/** Why a cell does not fit. Whoever catches it knows the row and the column. */
export class Misfit extends Error {}

/** How the cells of a column are to be read. */
export interface Manner {
  /** Whether every cell is text, whatever it stands for. */
  readonly isText?: boolean;
  readonly emptyIsMissing?: boolean;
  readonly mark?: Mark;
  /** Whether the user has asked for this type. A float may then be rounded, and `$5` is 5. */
  readonly isAsked?: boolean;
  /** Whether the field is a string that holds JSON. */
  readonly asJsonText?: boolean;
}

const DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d?:\d\d(?::\d\d(?:\.\d{1,3}0*)?)?)(Z|[+-]\d\d:\d\d)?)?$/;
const MOST_MEMBERS = 12;
const BOOLEANS = new Map([
  ...["true", "t", "yes", "y", "1"].map((word) => [word, true] as const),
  ...["false", "f", "no", "n", "0"].map((word) => [word, false] as const),
]);

export function bareOf(spec: Spec): Spec {
  return spec.kind === "optional" ? spec.of! : spec;
}

export function isNumeric(spec: Spec): boolean {
  return /^([iuf]\d+|bigint|bitset)$/.test(bareOf(spec).kind);
}

export function isTextual(spec: Spec): boolean {
  return ["string", "chars"].includes(bareOf(spec).kind);
}

export function converter(spec: Spec, manner: Manner): Convert {
  const bare = bareOf(spec),
    convert = manner.asJsonText ? toJsonText(manner) : valueConverter(bare, manner);
  const takesEmpty = isTextual(bare) || bare.kind === "bytes" || bare.kind === "json";
  const skipsEmpty = manner.isText && (manner.emptyIsMissing || !takesEmpty);
  const takesNull = bare !== spec || ["json", "ref", "source", "sink"].includes(bare.kind);
  return (cell) => {
    if (cell !== null && cell !== undefined && !(skipsEmpty && cell === "")) return convert(cell);
    if (takesNull) return null;
    // Most programs write empty text as an empty cell.
    if (manner.isText && takesEmpty) return convert("");
    throw new Misfit(`the value is missing, and the field's type ${spec.name} is not optional`);
  };
}

function valueConverter(spec: Spec, manner: Manner): Convert {
  const refuse = (cell: Cell, hint = ""): never => {
    throw new Misfit(`${shownCell(cell)} does not fit the type ${spec.name}${hint}`);
  };
  if (isNumeric(spec)) return numberConverter(spec, manner, refuse);
  switch (spec.kind) {
    case "string":
    case "chars":
      return (cell) =>
        typeof cell === "string" ? cell : cell instanceof Uint8Array ? refuse(cell) : jsonOf(cell);
    case "bool":
      return (cell) => BOOLEANS.get(String(cell).toLowerCase()) ?? refuse(cell);
    case "enum": {
      const names = spec.members!.slice(0, MOST_MEMBERS).map(([name]) => shownCell(name));
      const hint = `, which has ${names.join(", ")}${
        spec.members!.length > MOST_MEMBERS ? " and more" : ""
      }`;
      return (cell) => {
        if (spec.members!.some(([name]) => name === cell)) return cell;
        return /^-?\d+$/.test(String(cell))
          ? Number(cell)
          : BOOLEANS.get(String(cell)) ?? refuse(cell, hint);
      };
    }
    case "date":
      return (cell) =>
        dateOf(String(cell)) ?? refuse(cell, ", which takes ISO 8601, as in 2030-01-31");
    case "bytes":
    case "opaque":
      return (cell) => bytesOf(cell) ?? refuse(cell, ", which takes base64");
    case "json":
      return (cell) => {
        const value = manner.isText ? parsedIfJson(cell as string) : cell;
        const isExact = typeof value === "bigint"
          ? Number.isSafeInteger(Number(value))
          : !(value instanceof JsonText || value instanceof Uint8Array);
        return !isExact ? refuse(cell) : typeof value === "bigint" ? Number(value) : value;
      };
    case "ref":
    case "source":
    case "sink":
      return (cell) => refuse(cell, ", since links inside other values cannot be imported");
  }
  const convert = partsConverter(spec, (cell) => refuse(cell, `, which takes ${shapeOf(spec)}`));
  return (cell) => {
    const value = manner.isText ? parsedIfJson(cell as string) : cell;
    return convert(value instanceof JsonText ? JSON.parse(value.text, keepDigits) : value);
  };
}

function numberConverter(
  spec: Spec,
  { mark, isAsked }: Manner,
  refuse: (cell: Cell, hint?: string) => never,
): Convert {
  const markCode = (mark ?? ".").charCodeAt(0), isFloat = spec.kind[0] === "f";
  const isWide = !isFloat && (spec.size >= 8 || spec.kind === "bitset");
  const isSingle = spec.kind === "f32" && !isAsked, [least, most] = rangeOf(spec);
  const adorned = (written: string): string => {
    const bare = unadorned(written);
    const needsMark = mark === undefined && (bare.includes(",") || isGrouped(bare, ","));
    if (needsMark) return refuse(written, " until --decimal gives its decimal mark");
    return normalized(bare, mark) ?? refuse(written);
  };
  const general = (cell: Cell): unknown => {
    const written = cell instanceof JsonText
      ? cell.text
      : typeof cell === "object"
      ? ""
      : String(cell).trim();
    if (!isAsked && /^-?0\d/.test(written)) refuse(cell, ", which would drop its first zero");
    if (isFloat && /^(-?Infinity|NaN)$/.test(written)) return Number(written);
    const text = normalized(written, typeof cell === "string" ? mark : undefined) ??
      (isAsked ? adorned(written) : refuse(cell));
    if (!isFloat) {
      const integer = integerOf(text) ?? refuse(cell);
      if (integer < least || integer > most) refuse(cell, `, which holds ${least} to ${most}`);
      return isWide ? integer : Number(integer);
    }
    const value = Number(text);
    const fits = isAsked
      ? Number.isFinite(spec.kind === "f32" ? Math.fround(value) : value)
      : fitsDouble(text) && (!isSingle || fitsSingle(value));
    return fits ? value : refuse(cell, ", which would round it");
  };
  if (isWide || spec.kind === "f32") return general;
  const low = Number(least), high = Number(most);
  return (cell) => {
    let value = typeof cell === "string" ? shortNumber(cell, markCode) : cell;
    if (typeof value === "bigint" && BigInt.asIntN(32, value) === value) value = Number(value);
    const fits = typeof value === "number" && value >= low && value <= high &&
      (isFloat || Number.isInteger(value));
    return fits ? value : general(cell);
  };
}

/** The volume would refuse a number too, but a dry run has no volume to ask. */
function rangeOf({ kind, size }: Spec): [bigint | number, bigint | number] {
  if (!/^[iu]\d/.test(kind)) return [-Infinity, Infinity];
  const count = 1n << BigInt(size * 8);
  return kind[0] === "u" ? [0n, count - 1n] : [-count / 2n, count / 2n - 1n];
}

/** Whether the nearest f32, printed to some number of digits, is `value`. */
function fitsSingle(value: number): boolean {
  const single = Math.fround(value);
  return single === value || [6, 7, 8, 9].some((n) => Number(single.toPrecision(n)) === value);
}

/** For a struct or a container, from the JSON that `soil export` writes for it. */
function partsConverter(spec: Spec, refuse: (cell: Cell) => never): Convert {
  if (spec.kind === "struct" || spec.kind === "union") {
    const fields = new Map(spec.fields.map((it) => [it.name, converter(it.spec, {})]));
    return (cell) => {
      if (typeof cell !== "object" || cell === null || Array.isArray(cell)) return refuse(cell);
      const convert = (
        [name, part]: [string, Cell],
      ) => [name, fields.has(name) ? fields.get(name)!(part) : part];
      return Object.fromEntries(Object.entries(cell).map(convert));
    };
  }
  const item: Convert = spec.of ? converter(spec.of, {}) : (cell) => cell;
  const key = spec.key && converter(spec.key, {});
  const entry = (pair: Cell) =>
    Array.isArray(pair) && pair.length === 2 ? [key!(pair[0]), item(pair[1])] : refuse(pair);
  return (cell) => Array.isArray(cell) ? cell.map(key ? entry : item) : refuse(cell);
}

function shapeOf({ kind, key }: Spec): string {
  if (kind === "struct" || kind === "union") return "a JSON object";
  return key ? "a JSON list of [key, value] pairs" : "a JSON list, in [ and ]";
}

function keepDigits(_name: string, value: unknown, context?: { source?: string }): unknown {
  return typeof value === "number" ? parseExactly(context!.source!) : value;
}

function toJsonText({ isText }: Manner): Convert {
  return (cell) => {
    // This is how SQLite writes an infinity in JSON. In quotes, it would come back as text.
    if (cell === Infinity || cell === -Infinity) return cell > 0 ? "9e999" : "-9e999";
    return jsonOf(isText ? parsedIfJson(cell as string) : cell);
  };
}

function parsedIfJson(text: string): Cell {
  try {
    JSON.parse(text);
  } catch {
    return text;
  }
  return text === text.trim() ? parseExactly(text) : text;
}

/** A time with no zone is taken as UTC, so that a file gives the same dates on every machine. */
function dateOf(text: string): Date | undefined {
  if (new Date(text).toJSON() === text) return new Date(text);
  const [, day, time = "00:00", zone = "Z"] = DATE.exec(text) ?? [];
  // A spreadsheet writes 09:30 as 9:30.
  const date = new Date(`${day}T${time.replace(/^\d:/, "0$&")}${zone}`);
  const isReal = day !== undefined && new Date(day).toJSON()?.startsWith(day);
  return isReal && !Number.isNaN(date.getTime()) ? date : undefined;
}

function bytesOf(cell: Cell): Uint8Array | undefined {
  if (cell instanceof Uint8Array) return cell;
  const isWrapped = typeof cell === "object" && Object.keys(cell!).join() === "base64";
  const text = isWrapped ? (cell as { base64: unknown }).base64 : cell;
  const bytes = typeof text === "string" ? Buffer.from(text, "base64") : undefined;
  return bytes?.toString("base64") === text ? bytes : undefined;
}
