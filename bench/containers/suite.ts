import type { Suite } from "../harness.ts";

const inMemory = { atMost: true, peers: ["plain"] };

export default {
  title: "Containers",
  contenders: ["soil", "sqlite", "lmdb", "plain"],
  rows: [
    { name: "map set, short keys", target: 2 },
    { name: "map get, short keys", target: 2 },
    { name: "map set, long keys", target: 2 },
    { name: "map get, long keys", target: 2 },
    { name: "sortedMap set, integer keys", target: 2 },
    { name: "sortedMap set, short keys", target: 2 },
    { name: "sortedMap set, long keys", target: 2 },
    { name: "sortedMap get, long keys" },
    { name: "sortedMap scan, long keys" },
    { name: "vector push", ...inMemory },
    { name: "vector at", ...inMemory },
    { name: "borrowed vector, update and sum", target: 1.2, ...inMemory },
    { name: "bitset xor and count, per 32 bits", ...inMemory },
  ],
} satisfies Suite;
