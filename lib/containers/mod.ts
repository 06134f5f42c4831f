// The kinds of variable size, and the bitset. docs/container-format.md describes their bytes.

import type { Kind, Realm } from "../reflect/kind.ts";
import type { Spec, SpecKind } from "../schema/spec.ts";
import { BigIntKind } from "./bigint.ts";
import { BitsetKind } from "./bitset.ts";
import { BytesKind } from "./bytes.ts";
import { DequeKind } from "./deque.ts";
import { HashKind } from "./hash.ts";
import { ListKind } from "./list.ts";
import { SortedKind } from "./sorted.ts";
import { StringKind } from "./string.ts";
import { VectorKind } from "./vector.ts";

export { HashKind };
export { PairKind } from "./pair.ts";
export { keepIdentity } from "./sequence.ts";

const CLASSES: Partial<Record<SpecKind, new (realm: Realm, spec: Spec) => Kind>> = {
  string: StringKind,
  bytes: BytesKind,
  bigint: BigIntKind,
  bitset: BitsetKind,
  vector: VectorKind,
  deque: DequeKind,
  list: ListKind,
  map: HashKind,
  set: HashKind,
  sortedMap: SortedKind,
  sortedSet: SortedKind,
};

export function containerKind(realm: Realm, spec: Spec): Kind {
  return new CLASSES[spec.kind]!(realm, spec);
}
