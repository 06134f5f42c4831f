// The binary search inside a tree node, where sorted containers spend their time.

import type { Kind } from "../reflect/kind.ts";
import type { Nodes } from "./nodes.ts";
import { StringKind } from "./string.ts";

/** The rank of a key in a node; or, if it is not there, `~rank` for the rank that it would get. */
export type Ranker = (node: number, key: unknown) => number;

export function rankerFor(kind: Kind, nodes: Nodes): Ranker {
  const compareAt = kind instanceof StringKind
    ? (slot: number, key: unknown) => kind.compareAt(slot, key as string)
    : (slot: number, key: unknown) => kind.compare(kind.take(slot), key);
  return (node, key) => {
    let low = 0, high = nodes.count(node);
    while (low < high) {
      const middle = (low + high) >> 1, order = compareAt(nodes.slot(node, middle), key);
      if (order === 0) return middle;
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return ~low;
  };
}
