import { open, t } from "../mod.ts";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { idAt, ORDER } from "./sharing/work.ts";
const Counter = t.struct("Counter", { n: t.u32(), name: t.chars(32) });
const N = +(process.env.N ?? 1600), P = +(process.env.P ?? 4);
const now = () => performance.timeOrigin + performance.now();
if (process.argv[2]) {
  const [path, k] = process.argv.slice(2),
    v = open(path, { shared: true, specs: [Counter], timeout: 60000 });
  const T = new Float64Array(2 * N);
  let a = 0;
  const add = (id) =>
    v.transaction(() => {
      a = now();
      v.byId(id, Counter).n++;
    });
  for (let i = 0; i < 1000; i++) add(idAt(i));
  console.log("r");
  await once(process.stdin, "data");
  for (let i = 0; i < N; i++) {
    add(idAt(k * N + i));
    T[2 * i] = a;
    T[2 * i + 1] = now();
  }
  writeFileSync(path + k, T);
  process.stdin.destroy();
  v.close();
} else {
  const d = mkdtempSync("/work/tmpb-"), path = d + "/c", keep = open(path, { shared: true });
  keep.transaction(() => ORDER.forEach((i) => keep.create(Counter, { name: `counter ${i}` })));
  await 0;
  const cs = [];
  for (let k = 0; k < P; k++) {
    const c = spawn(process.execPath, [
      ...(process.versions.deno ? ["run", "-A"] : process.execArgv),
      import.meta.filename,
      path,
      "" + k,
    ], { stdio: ["pipe", "pipe", "inherit"] });
    await once(c.stdout, "data");
    cs.push(c);
  }
  await Promise.all(cs.map((c) => (c.stdin.write("g\n"), once(c, "exit"))));
  const E = [];
  for (let k = 0; k < P; k++) {
    const T = new Float64Array(new Uint8Array(readFileSync(path + k)).buffer);
    for (let i = 0; i < N; i++) E.push({ k, s: T[2 * i], e: T[2 * i + 1] });
  }
  E.sort((a, b) => a.s - b.s);
  let hand = 0, gap = 0, first = 0, rest = [], inner = 0;
  for (let i = 1; i < E.length; i++) {
    const e = E[i], p = E[i - 1];
    if (e.k != p.k) {
      hand++;
      gap += e.s - p.e;
      first += e.e - e.s;
    } else {
      rest.push(e.e - e.s);
      inner += e.s - p.e;
    }
  }
  rest.sort((a, b) => a - b);
  const u = (x) => (x * 1000 / E.length).toFixed(0),
    q = (f) => (rest[Math.floor(rest.length * f)] * 1000).toFixed(0);
  console.log(
    "total",
    u(E.at(-1).e - E[0].s),
    "handoffs",
    hand,
    "gap",
    u(gap),
    "first",
    u(first),
    "rest",
    u(rest.reduce((a, b) => a + b, 0)),
    "between",
    u(inner),
    "p10/50/90/99",
    q(.1),
    q(.5),
    q(.9),
    q(.99),
  );
  keep.close();
  rmSync(d, { recursive: true });
}
