// The type of a block's handle.

import type { Ref, ValueOf } from "../schema/mod.ts";

/** A number, a text or bytes that are a block of their own. */
export type Box<V> = { value: V };

type Leaf = number | bigint | string | boolean | Uint8Array;

/** The handle of a block whose spec is `S`. */
export type BlockOf<S> = unknown extends ValueOf<S> ? Record<string, unknown>
  : null extends ValueOf<S> ? Ref<NonNullable<ValueOf<S>>>
  : [ValueOf<S>] extends [Leaf] ? Box<ValueOf<S>>
  : ValueOf<S>;
