// The types that `t.structs` infers. `Group` is its argument, in which a ref's name is looked up.
// TypeScript works out a field's type only when it is used, so cycles cost nothing.

import type { Spec } from "../spec.ts";
import type {
  AnyBlock,
  Block,
  Elements,
  Fields,
  Holder,
  HolderKind,
  InputOf,
  ListedIn,
  SpecOfField,
  Target,
  ValueOf,
} from "./values.ts";

/**
 * What `t.structs` takes: for each name, the fields of a struct, or a struct or union itself.
 *
 * @ignore
 */
export type Declarations = { readonly [name: string]: Fields | Spec };

/** The spec of the struct `Name` of a group. */
export interface StructSpec<Name extends keyof Group, Group>
  extends Spec<Struct<Name, Group>, StructInput<Name, Group>> {
  /** The family of types that it belongs to. */
  readonly kind: "struct" | "union";
}

/** The handle of the struct `Name` of a group. */
export type Struct<Name extends keyof Group, Group> = {
  -readonly [K in keyof FieldsOf<Group[Name]>]: Value<SpecOfField<FieldsOf<Group[Name]>[K]>, Group>;
};

/**
 * Values for some of the fields of the struct `Name` of a group.
 *
 * @ignore
 */
export type StructInput<Name extends keyof Group, Group> = {
  -readonly [K in keyof FieldsOf<Group[Name]>]?:
    | Input<SpecOfField<FieldsOf<Group[Name]>[K]>, Group>
    | undefined;
};

/**
 * A struct's field may be named `kind` too, but then it is a spec and no string.
 *
 * @ignore
 */
type FieldsOf<Declaration> = Declaration extends { kind: string; declared?: { fields: infer F } }
  ? F
  : Declaration;

/** The handle for each name or spec in `To`. A name from outside the group gives `Unknown`. */
type Resolved<To, Group, Unknown> = To extends keyof Group ? Struct<To, Group>
  : Target<To, Unknown>;

type NameOf<S> = S extends { declared?: { name: infer Name } } ? Name : never;

/** The group as an embedded struct sees it, whose refs may name that struct too. */
type Around<S, Group> = [NameOf<S>] extends [keyof Group] ? Group
  : Group & Record<NameOf<S> & string, S>;

/** A struct or union that lies inside one of the group. */
type Embedded<F, Group> = { -readonly [K in keyof F]: Value<SpecOfField<F[K]>, Group> };
type EmbeddedInput<F, Group> = {
  -readonly [K in keyof F]?: Input<SpecOfField<F[K]>, Group> | undefined;
};

/** @ignore */
type Value<S, Group> = S extends { kind: "ref"; traits: { to: infer To } }
  ? Resolved<To, Group, AnyBlock> | null
  : S extends { kind: infer Kind extends HolderKind; of: infer Of; key?: infer Key }
    ? Holder<Kind, Value<Of, Group>, Input<Of, Group>, Key>
  : S extends { kind: "optional"; of: infer Of } ? Value<Of, Group> | null
  : "listed" extends keyof S ? Resolved<ListedIn<S>, Group, AnyBlock> | null
  : "declared" extends keyof S ? Embedded<FieldsOf<S>, Around<S, Group>>
  : ValueOf<S>;

type Input<S, Group> = S extends { kind: "ref"; traits: { to: infer To } }
  ? Resolved<To, Group, Block> | null
  : S extends { kind: "map" | "sortedMap"; of: infer Of; key?: infer Key }
    ? Iterable<readonly [InputOf<Key>, Input<Of, Group>]>
  : S extends { kind: HolderKind; of: infer Of } ? Elements<Input<Of, Group>>
  : S extends { kind: "optional"; of: infer Of } ? Input<Of, Group> | null | undefined
  : "listed" extends keyof S ? Resolved<ListedIn<S>, Group, Block> | null
  : "declared" extends keyof S ? EmbeddedInput<FieldsOf<S>, Around<S, Group>>
  : InputOf<S>;
