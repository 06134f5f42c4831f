import { open, t } from "../mod.ts";
const Vec = t.struct("Vec", { x: t.f64(), y: t.f64() });
const Entity = t.struct("Entity", { pos: Vec, vel: Vec, health: t.i32() });
const v = open("/tmp/p/g" + process.pid, { objects: !!process.env.O || undefined }),
  N = 100000,
  DT = 1 / 64;
const es = Array.from(
  { length: N },
  (_, i) => v.create(Entity, { pos: { x: i + .5, y: .5 }, vel: { x: 1.5, y: 2.5 }, health: 1 }),
);
function tick() {
  for (let i = 0; i < N; i++) {
    const e = es[i];
    e.pos.x += e.vel.x * DT;
    e.pos.y += e.vel.y * DT;
  }
}
function move(e) {
  e.pos.x += e.vel.x * DT;
  e.pos.y += e.vel.y * DT;
}
const each = () => v.forEach(Entity, move);
const out = [];
for (const f of [tick, each]) {
  const T = [];
  for (let k = 0; k < 41; k++) {
    const a = performance.now();
    f();
    T.push((performance.now() - a) * 1e6 / N);
  }
  out.push(T.sort((a, b) => a - b)[15].toFixed(0));
}
console.log(out.join(" "));
v.rollback();
v.close();
