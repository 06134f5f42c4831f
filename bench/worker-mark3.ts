import { open, t } from "../mod.ts";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { median, shuffled } from "./harness.ts";
const d = mkdtempSync("/work/tmpb-"),
  size = 1e6,
  keys = shuffled(size),
  N = +(process.env.N ?? 1000);
const mk = (history) => {
  const v = open(d + "/a" + history, { history, durability: process.env.D ?? "full" }),
    map = v.toc.ensure("map", t.map(t.i32(), t.i32()));
  for (let i = 0; i < size; i++) map.set(i, i);
  v.commit();
  return { v, map, T: [] };
};
const S = (process.env.H ?? "0,1000").split(",").map((h) => mk(+h));
function edits(s, from, n) {
  for (let i = from; i < from + n; i++) {
    const a = performance.now();
    s.map.set(keys[i], s.map.get(keys[i]) + 1);
    s.v.commit({ label: "Edit" });
    s.T.push((performance.now() - a) * 1000);
  }
}
for (const s of S) edits(s, 0, 1000), s.T = [];
for (let k = 0; k < N; k += 100) for (const s of S) edits(s, 1000 + k, 100);
console.log(
  S.map((s) =>
    median(s.T).toFixed(0) + " mean " + (s.T.reduce((a, b) => a + b) / N).toFixed(0) + " log " +
    (s.v.stats().logSize / 2 ** 20).toFixed(1)
  ).join("   "),
  S[1] && (median(S[1].T) / median(S[0].T)).toFixed(2),
);
S.forEach((s) => s.v.close());
rmSync(d, { recursive: true });
