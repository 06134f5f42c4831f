// The class for each kind of spec. A new kind of field is entered here.

import { containerKind } from "./containers/mod.ts";
import { ArrayKind } from "./reflect/array.ts";
import { OpaqueKind } from "./reflect/bytes.ts";
import { type Bits, isNumberKind } from "./reflect/cell.ts";
import { CharsKind } from "./reflect/chars.ts";
import type { Kind, Realm } from "./reflect/kind.ts";
import { BoolKind, EnumKind, FloatKind, IntegerKind } from "./reflect/scalars.ts";
import { StructKind } from "./reflect/struct.ts";
import { SinkKind, SourceKind } from "./refs/ports.ts";
import { RefKind } from "./refs/ref.ts";
import type { Spec } from "./schema/spec.ts";

export function makeKind(realm: Realm, spec: Spec, bits?: Bits): Kind {
  switch (spec.kind) {
    case "f32":
    case "f64":
      return new FloatKind(realm, spec);
    case "bool":
      return new BoolKind(realm, spec, bits);
    case "enum":
      return new EnumKind(realm, spec, bits);
    case "chars":
      return new CharsKind(realm, spec);
    case "opaque":
      return new OpaqueKind(realm, spec);
    case "array":
      return new ArrayKind(realm, spec);
    case "struct":
    case "union":
      return new StructKind(realm, spec, (field, bits) => makeKind(realm, field, bits));
    case "ref":
      return new RefKind(realm, spec);
    case "source":
      return new SourceKind(realm, spec);
    case "sink":
      return new SinkKind(realm, spec);
    default:
      return isNumberKind(spec.kind)
        ? new IntegerKind(realm, spec, bits)
        : containerKind(realm, spec);
  }
}
