import type { Suite } from "../harness.ts";

export default {
  title: "Migration: widen x, rename name, add a field, commit",
  contenders: ["soil", "sqlite"],
  rows: [{ name: "migrate, commit", target: 1 }, { name: "scan afterwards" }],
} satisfies Suite;
