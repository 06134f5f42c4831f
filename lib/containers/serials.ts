// Finds an element of a sequence by its serial.

import type { Heap } from "../heap/heap.ts";

/** How a handle finds its element again. The position is only where it last was. */
export class SerialStep {
  constructor(readonly serial: number, public position: number) {}
}

interface Serials {
  readonly heap: Heap;
  capacity(at: number): number;
  serialAt(at: number, position: number): number;
}

/** An insertion or a removal moves most elements only this far. */
const NEARBY = 16;
/** Searches of one unchanged sequence after which a table is worth its cost. */
const PATIENCE = 8;
/** A Map cannot be much larger. */
const MOST_TABULATED = 2 ** 23;

export class SerialFinder {
  readonly #serials: Serials;
  // A sort moves every element, and a search for each of their handles would take quadratic time.
  #table: WeakRef<Map<number, number>> | undefined;
  #searches = 0;
  #at = 0;
  #epoch = 0;

  constructor(serials: Serials) {
    this.#serials = serials;
  }

  locate(at: number, step: SerialStep): boolean {
    const position = this.#search(at, step, NEARBY) ?? this.#searchFar(at, step);
    if (position !== undefined) step.position = position;
    return position !== undefined;
  }

  /** Looks outwards from where the element last was. */
  #search(at: number, { serial, position }: SerialStep, reach: number): number | undefined {
    const serials = this.#serials, capacity = serials.capacity(at);
    const start = Math.min(position, capacity - 1);
    for (let far = 0; far <= reach; far++) {
      const below = start - far, above = start + far + 1;
      if (below >= 0 && serials.serialAt(at, below) === serial) return below;
      if (above < capacity && serials.serialAt(at, above) === serial) return above;
    }
    return undefined;
  }

  #searchFar(at: number, step: SerialStep): number | undefined {
    const capacity = this.#serials.capacity(at), { epoch } = this.#serials.heap;
    if (at !== this.#at || epoch !== this.#epoch) {
      [this.#at, this.#epoch, this.#searches, this.#table] = [at, epoch, 0, undefined];
    }
    if (++this.#searches <= PATIENCE || capacity > MOST_TABULATED) {
      return this.#search(at, step, capacity);
    }
    return (this.#table?.deref() ?? this.#tabulate(at, capacity)).get(step.serial);
  }

  #tabulate(at: number, capacity: number): Map<number, number> {
    const table = new Map<number, number>();
    for (let i = 0; i < capacity; i++) table.set(this.#serials.serialAt(at, i), i);
    this.#table = new WeakRef(table);
    return table;
  }
}
