// The way from a volume to its workings.

import type { Runtime } from "../runtime.ts";
import { internalsOf, type Volume } from "../volume.ts";

/** Brackets a transaction that may span awaits. */
export interface Brackets {
  begin(): void;
  end(ok: boolean): void;
}

export function transactionsOf(volume: Volume): Brackets {
  return internalsOf(volume).transactions;
}

export function realmOf(volume: Volume): Runtime {
  const { runtime } = internalsOf(volume);
  runtime.assertOpen();
  return runtime;
}
