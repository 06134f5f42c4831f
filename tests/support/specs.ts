// Specs that many tests share.

import { t } from "../../mod.ts";

export const Entity = t.struct("Entity", {
  x: t.f32({ min: -1, max: 1, init: 0 }),
  y: t.f32({ min: -1, max: 1, init: 0.5 }),
  name: t.chars(32),
  target: t.ref("Entity"),
});

export const Item = t.struct("Item", {
  n: t.i32(),
  weak: t.ref("Item"),
  owned: t.ref("Item", { strong: true }),
});

export const Node = t.struct("Node", {
  n: t.i32(),
  inputs: t.array(t.sink(), 2),
  output: t.source(),
});
