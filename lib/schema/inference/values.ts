// The types that TypeScript infers from specs. Nothing here exists at run time.

import type {
  ArrayMethods,
  Brackets,
  Deque,
  List,
  SoilIterator,
  SoilMap,
  SoilSet,
  SortedMap,
  SortedSet,
  Vector,
} from "./container-types.ts";
import type { ContainerKind } from "../kinds.ts";
import type { Spec, Traits } from "../spec.ts";

/** What reading a value of spec `S` gives. For a struct, its handle. */
export type ValueOf<S> = S extends Spec<infer Value, unknown> ? Value : never;

/** What `create` and `assign` take for spec `S`. */
export type InputOf<S> = S extends Spec<unknown, infer Input> ? Input : never;

/**
 * The same type, field by field. Only in this form does TypeScript tell a `new Map(…)` or
 * `new Set(…)` in a field which type is wanted, while it is still inferring the spec.
 *
 * @ignore
 */
export type ByField<Input> = { [K in keyof Input]: Input[K] };

/** Any handle. */
export type Block = object;

/** A handle whose spec TypeScript does not know. */
export type AnyBlock = Record<string, unknown>;

/** A ref that is a block of its own. */
export type Ref<Target = AnyBlock> = { target: Target | null };

/** An outgoing port. */
export type Source = {
  readonly block: AnyBlock;
  readonly path: string;
  /** The sinks linked to it, in the order they were linked. */
  sinks(): SoilIterator<Sink>;
};

/** An incoming port. */
export type Sink = {
  readonly block: AnyBlock;
  readonly path: string;
  readonly source: Source | null;
};

/** An array of fixed length, inside its block. */
export type FixedArray<V, I = V> = ArrayMethods<V, Brackets<V>, I> & {
  set(index: number, value: I): void;
  fill(value: I, start?: number, end?: number): FixedArray<V, I>;
  reversed(): SoilIterator<V>;
  [index: number]: V;
};

/** A field with traits or a place of its own, from `t.field`. */
export interface Placed<S extends Spec = Spec> {
  /** The field's type. */
  readonly spec: S;
}

/** The fields of a struct or union, by name. */
export type Fields = { readonly [name: string]: Spec | Placed };

/** The spec of a ref to blocks of the spec named `To`. */
export interface RefSpec<To extends string> extends Spec<AnyBlock | null, Block | null> {
  /** The family of types that it belongs to. */
  readonly kind: "ref";
  /** Its traits, with the target's name in `to`. */
  readonly traits: Traits & { readonly to: To };
}

/** The spec of a ref to blocks of several specs. `To` is a union of names and specs. */
export interface RefListSpec<To>
  extends Spec<Target<To, AnyBlock> | null, Target<To, Block> | null> {
  /** The family of types that it belongs to. */
  readonly kind: "ref";
  /** Carries the type for inference; never present at run time. */
  readonly listed?: { readonly to: To };
}

/**
 * The handle of a ref's spec, or `Unknown` if it has only the name.
 *
 * @ignore
 */
export type Target<To, Unknown> = To extends string ? Unknown : ValueOf<To>;

/** The spec of a value that may be none. */
export interface OptionalSpec<Of extends Spec>
  extends Spec<ValueOf<Of> | null, InputOf<Of> | null | undefined> {
  /** The family of types that it belongs to. */
  readonly kind: "optional";
  /** The type of the value. */
  readonly of: Of;
}

/** What JSON can hold, as a `t.json()` field gives it: frozen. */
export type JsonValue = null | boolean | number | string | readonly JsonValue[] | {
  readonly [key: string]: JsonValue;
};

/**
 * `T` with every property read-only, at any depth.
 *
 * @ignore
 */
export type Frozen<T> = JsonValue extends T ? T : { readonly [K in keyof T]: Frozen<T[K]> };

/** The spec of a JSON value of type `T`. */
export interface JsonSpec<T = JsonValue> extends Spec<Frozen<T>, Frozen<T>> {
  /** The family of types that it belongs to. */
  readonly kind: "json";
}

/** @ignore */
export type HolderKind = ContainerKind | "array";

/** @ignore */
export type Holder<Kind extends HolderKind, V, I, Key> = {
  array: FixedArray<V, I>;
  vector: Vector<V, I>;
  deque: Deque<V, I>;
  list: List<V, I>;
  set: SoilSet<V, I>;
  sortedSet: SortedSet<V, I>;
  map: SoilMap<ValueOf<Key>, V, InputOf<Key>, I>;
  sortedMap: SortedMap<ValueOf<Key>, V, InputOf<Key>, I>;
}[Kind];

/**
 * What a container is filled from. A string is iterable too, but is refused.
 *
 * @ignore
 */
export type Elements<T> = Iterable<T> & object;

/** @ignore */
type HolderInput<Kind, Of, Key> = Elements<
  Kind extends "map" | "sortedMap" ? readonly [InputOf<Key>, InputOf<Of>] : InputOf<Of>
>;

/** The spec of an array or container. */
export interface HolderSpec<
  Kind extends HolderKind,
  Of extends Spec,
  Key extends Spec = Spec,
> extends Spec<Holder<Kind, ValueOf<Of>, InputOf<Of>, Key>, HolderInput<Kind, Of, Key>> {
  /** The family of types that it belongs to. */
  readonly kind: Kind;
  /** The type of an element, or of a map's value. */
  readonly of: Of;
  /** The type of a map's key. */
  readonly key?: Key;
}

/** @ignore */
export type SpecOfField<F> = F extends Placed<infer S> ? S : F;

/**
 * `ValueOf<S>`, where refs to `Name` give that struct's own handle.
 *
 * @ignore
 */
type FieldValue<S, Name, F> = S extends { kind: "ref"; traits: { to: Name } }
  ? Handle<Name, F> | null
  : S extends { kind: infer Kind extends HolderKind; of: infer Of; key?: infer Key }
    ? Holder<Kind, FieldValue<Of, Name, F>, InputOf<Of>, Key>
  : S extends { kind: "optional"; of: infer Of } ? FieldValue<Of, Name, F> | null
  : "listed" extends keyof S ? OwnTarget<ListedIn<S>, Name, F> | null
  : ValueOf<S>;

/** The names and specs that a `RefListSpec` was given. */
export type ListedIn<S> = S extends { listed?: { to: infer To } } ? To : never;

type OwnTarget<To, Name, F> = To extends Name ? Handle<Name, F> : Target<To, AnyBlock>;

/** The handle of the struct or union `Name`, whose fields are `F`. */
export type Handle<Name, F> = { -readonly [K in keyof F]: FieldValue<SpecOfField<F[K]>, Name, F> };

/**
 * Values for some of the fields `F`.
 *
 * @ignore
 */
export type FieldInputs<F> = { -readonly [K in keyof F]?: InputOf<SpecOfField<F[K]>> | undefined };

/** The spec of a struct or union. `Name` is `never` for an anonymous one. */
export interface RecordSpec<Name extends string, F> extends Spec<Handle<Name, F>, FieldInputs<F>> {
  /** The family of types that it belongs to. */
  readonly kind: "struct" | "union";
  /** Carries the types for inference; never present at run time. */
  readonly declared?: { readonly name: Name; readonly fields: F };
}
