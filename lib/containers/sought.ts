// Values that are only looked for, and not stored.

import { stage } from "../reflect/handle.ts";
import type { Handle, Kind } from "../reflect/kind.ts";
import { isMisfit } from "../reflect/misfit.ts";

/** As `stage`, but a value of the right type that is out of range is just absent: undefined. */
export function stageSought(handle: Handle, kind: Kind, value: unknown): unknown {
  try {
    return stage(handle, kind, value);
  } catch (error) {
    if (isMisfit(error) && error.code === "range") return undefined;
    throw error;
  }
}
