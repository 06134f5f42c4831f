// The kinds of variable size, and the bitset. docs/container-format.md describes their bytes.

import type { Kind, Realm } from "../reflect/kind.ts";
import type { Spec, SpecKind } from "../schema/spec.ts";
import { BytesKind } from "./bytes.ts";
import { HashKind } from "./hash.ts";
import { StringKind } from "./string.ts";

export { HashKind };

const CLASSES: Partial<Record<SpecKind, new (realm: Realm, spec: Spec) => Kind>> = {
  string: StringKind,
  bytes: BytesKind,
  map: HashKind,
  set: HashKind,
};

export function containerKind(realm: Realm, spec: Spec): Kind {
  return new CLASSES[spec.kind]!(realm, spec);
}
