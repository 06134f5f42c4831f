import type { Suite } from "../harness.ts";

export default {
  title: "Entities",
  contenders: ["soil", "soil-busy", "soil-mixed", "sqlite", "lmdb", "json"],
  rows: [
    { name: "create, commit", target: 2.5 },
    { name: "set refs, commit", target: 2.5 },
    { name: "read by random id", target: 8 },
    { name: "first scan" },
    { name: "scan and sum", target: 4 },
    { name: "follow refs", target: 3 },
    { name: "update all, commit", target: 3 },
    { name: "one small commit", target: 0.8, unit: "µs" },
    { name: "find by string key", target: 2 },
    { name: "open, read one value", target: 1, unit: "µs" },
    { name: "file size per entity", target: 2, atMost: true, peers: ["sqlite"], unit: "bytes" },
    { name: "peak memory per entity", atMost: true, unit: "bytes" },
  ],
} satisfies Suite;
