// Making blocks.

import { checkSize } from "../base/arguments.ts";
import { quoteName } from "../base/quote.ts";
import { RAW_TAG } from "../heap/heap.ts";
import { isHandle } from "../reflect/handle.ts";
import type { Handle, Kind } from "../reflect/kind.ts";
import { within } from "../reflect/misfit.ts";
import type { Runtime } from "../runtime.ts";
import type { Spec } from "../schema/spec.ts";
import { specFrom } from "./lookup.ts";

/** As malloc's, so that any typed array or C struct can lie in a raw block. */
export const RAW_ALIGN = 16;

/** How to make blocks of one spec, until the catalog changes. */
interface Recipe {
  readonly given: unknown;
  readonly spec: Spec;
  readonly kind: Kind;
  readonly version: number;
  /** 0 while the volume lacks the spec. */
  readonly tag: number;
}

export class Creator {
  readonly #runtime: Runtime;
  readonly #recipes = new WeakMap<object, Recipe>();
  #last: Recipe | undefined;

  constructor(runtime: Runtime) {
    this.#runtime = runtime;
  }

  alloc(size: number): Handle {
    const runtime = this.#runtime, { heap } = runtime;
    runtime.assertWritable();
    const at = heap.create(checkSize("a block's size", size), RAW_ALIGN, RAW_TAG);
    return runtime.kindOfTag(RAW_TAG).handle(heap.lastId, at);
  }

  create(given: unknown, values: unknown): Handle {
    const runtime = this.#runtime, { heap, catalog, effects } = runtime;
    runtime.assertWritable();
    const recipe = this.#recipe(given), { spec, kind } = recipe;
    const staged = values === undefined ? kind.initial() : accept(kind, values);
    // A getter among the values may have done anything to the volume.
    runtime.assertWritable();
    const isKnown = recipe.tag !== 0 && recipe.version === catalog.version;
    const at = heap.create(spec.size, spec.align, isKnown ? recipe.tag : catalog.ensure(spec));
    const id = heap.lastId;
    try {
      if (values !== undefined || !kind.blank) kind.fill(at, staged, id);
    } catch (error) {
      heap.destroy(id, at);
      throw error;
    }
    const block = kind.handle(id, at);
    if (effects.awake) {
      effects.emit("alloc", id, undefined, spec.name);
      effects.settle();
    }
    return block;
  }

  #recipe(given: unknown): Recipe {
    const { catalog } = this.#runtime, last = this.#last;
    if (last !== undefined && last.given === given && last.version === catalog.version) return last;
    const known = this.#recipes.get(given as object);
    if (known?.version === catalog.version) return this.#last = known;
    const spec = specFrom(catalog, given), tag = catalog.find(spec);
    const recipe = { given, spec, kind: this.#runtime.kindOf(spec), version: catalog.version, tag };
    if (given === spec) this.#recipes.set(spec, recipe);
    return this.#last = recipe;
  }
}

function accept(kind: Kind, values: unknown): unknown {
  try {
    return kind.accept(kind.spec.kind === "ref" ? targetIn(values) : values);
  } catch (error) {
    throw within(quoteName(kind.spec.name), error);
  }
}

/** A ref that is a block of its own takes `{ target }`, or the target itself. */
export function targetIn(values: unknown): unknown {
  const isRecord = typeof values === "object" && values !== null && !isHandle(values);
  return isRecord && "target" in values ? values.target : values;
}
