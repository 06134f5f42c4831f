import type { Suite } from "../harness.ts";

export default {
  title: "Starting dist/soil",
  contenders: ["info", "version"],
  rows: [{ name: "one run", target: 1.5, atMost: true, peers: ["version"], unit: "ms" }],
} satisfies Suite;
