// A set of whole numbers, such as ids or addresses, at one bit each. Unlike `Set`, it has no limit.

const PAGE = 2 ** 14;

export class NumberSet {
  size = 0;
  readonly #pages = new Map<number, Int32Array>();

  has(value: number): boolean {
    const page = this.#pages.get(Math.floor(value / PAGE));
    return page !== undefined && (page[value % PAGE >>> 5] & 1 << value) !== 0;
  }

  /** Returns whether the value is new. */
  add(value: number): boolean {
    const key = Math.floor(value / PAGE), word = value % PAGE >>> 5;
    let page = this.#pages.get(key);
    if (page === undefined) this.#pages.set(key, page = new Int32Array(PAGE / 32));
    if (page[word] & 1 << value) return false;
    page[word] |= 1 << value;
    this.size++;
    return true;
  }

  /** Returns whether the value was there. */
  delete(value: number): boolean {
    if (!this.has(value)) return false;
    this.#pages.get(Math.floor(value / PAGE))![value % PAGE >>> 5] &= ~(1 << value);
    this.size--;
    return true;
  }

  *[Symbol.iterator](): IterableIterator<number> {
    for (const [key, page] of this.size > 0 ? this.#pages : []) {
      for (let i = 0; i < PAGE; i++) if (page[i >>> 5] & 1 << i) yield key * PAGE + i;
    }
  }
}
