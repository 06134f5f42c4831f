// Numbers and tables for people to read.

import { uncoloured } from "./terminal.ts";

/** 1234567 as 1,234,567. `toLocaleString` would cost more than the rest of `soil info`. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function byteSize(bytes: number): string {
  if (bytes < 1024) return counted(bytes, "byte");
  const power = Math.floor(Math.log2(bytes) / 10);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${"KMGT"[power - 1]}iB`;
}

/** The columns that `text` takes, but for wide characters. */
export function widthOf(text: string): number {
  return text.includes("\x1b") ? uncoloured(text).length : text.length;
}

/** A cell wider than this pushes its own row along, and leaves the others be. */
const WIDEST_COLUMN = 48;

/** Lines up rows. `sides` has an `r` for each column that is flush right. */
export function table(rows: readonly (readonly string[])[], sides = ""): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.map(widthOf).forEach((width, i) => {
      widths[i] = Math.max(widths[i] ?? 0, width > WIDEST_COLUMN ? 0 : width);
    });
  }
  const padded = (cell: string, i: number): string => {
    const gap = " ".repeat(Math.max(0, widths[i] - widthOf(cell)));
    return sides[i] === "r" ? gap + cell : cell + gap;
  };
  return rows.map((row) => row.map(padded).join("  ").trimEnd());
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
