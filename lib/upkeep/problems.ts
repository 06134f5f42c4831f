// What `verify` finds.

import { SoilError } from "../base/errors.ts";

/** One thing that is wrong, with as much of its place as is known. */
export interface Problem {
  /** A sentence that names the place too. */
  readonly message: string;
  /** The id of the block that it lies in. */
  readonly block?: number;
  /** Where in that block, such as `items[3].owner`. */
  readonly path?: string;
  /** The number of the file's 4 KiB page. */
  readonly page?: number;
}

/** Past this, a volume is a case for salvage, and more problems would only fill memory. */
const MAX_PROBLEMS = 100_000;

export class Problems {
  readonly list: Problem[] = [];

  get full(): boolean {
    return this.list.length >= MAX_PROBLEMS;
  }

  add(what: string, place: Omit<Problem, "message"> = {}): void {
    if (this.full) return;
    const { block, path } = place;
    const where = block === undefined ? "" : `block #${block}${path ? `, ${path}` : ""}: `;
    this.list.push({ message: where + what, ...place });
  }

  /** Runs a check, and notes what it throws. Returns whether it passed. */
  attempt(check: () => void, place?: () => Omit<Problem, "message">): boolean {
    try {
      check();
      return true;
    } catch (error) {
      if (!(error instanceof SoilError) || error.code === "closed") throw error;
      this.add(error.message, place?.());
      return false;
    }
  }
}
