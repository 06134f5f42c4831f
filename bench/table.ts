// Results as a Markdown table.

import type { Row, Suite } from "./harness.ts";

/** By row, and then by contender. */
export type Medians = Record<string, Record<string, number>>;

const DIVISORS = { ns: 1, µs: 1e3, ms: 1e6, bytes: 1 };

/** Soil's speed over its fastest peer, or for an `atMost` row its cost. */
export function ratio(suite: Suite, row: Row, medians: Medians): number | undefined {
  const values = medians[row.name] ?? {}, own = values[suite.contenders[0]];
  const peers = (row.peers ?? ["sqlite", "lmdb"]).flatMap((peer) => values[peer] ?? []);
  if (own === undefined || peers.length === 0) return undefined;
  return row.atMost ? own / Math.min(...peers) : Math.min(...peers) / own;
}

export function figure(value: number): string {
  return value.toFixed(value < 1 ? 2 : value < 20 ? 1 : 0);
}

function verdict({ target, atMost }: Row, found: number | undefined): string[] {
  if (found === undefined) return ["", ""];
  if (target === undefined) return [`${figure(found)}×`, ""];
  const missed = atMost ? found > target : found < target;
  return [`${figure(found)}×`, `${atMost ? "≤ " : ""}${target}×${missed ? ", missed" : ""}`];
}

export function table(suite: Suite, contenders: readonly string[], medians: Medians): string {
  const head = ["Work", ...contenders, "Ratio", "Target"];
  const body = suite.rows.map((row) => {
    const { name, unit = "ns" } = row, values = contenders.map((it) => medians[name]?.[it]);
    const cells = values.map((value) => value === undefined ? "" : figure(value / DIVISORS[unit]));
    return [`${name} (${unit})`, ...cells, ...verdict(row, ratio(suite, row, medians))];
  });
  const widths = head.map((_, i) => Math.max(...[head, ...body].map((line) => line[i].length)));
  return [head, widths.map((width) => "-".repeat(width)), ...body]
    .map((line) => `| ${line.map((cell, i) => cell.padEnd(widths[i])).join(" | ")} |`).join("\n");
}
