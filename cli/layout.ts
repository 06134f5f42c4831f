// A struct's bytes from first to last: its fields, and the padding between them.

import type { Field, Spec } from "../mod.ts";
import { counted } from "./format.ts";
import { quoted, shownName } from "./terminal.ts";

/** A field, or with no name, padding. Places are in bits. */
export interface Stretch {
  readonly start: number;
  readonly length: number;
  readonly name?: string;
  readonly type?: string;
  readonly traits?: string;
}

export function layoutOf(spec: Spec): Stretch[] {
  const stretches: Stretch[] = [];
  let covered = 0;
  const padTo = (end: number): void => {
    const byteEnd = Math.min(end, Math.ceil(covered / 8) * 8);
    for (const stop of [byteEnd, end]) {
      if (stop > covered) stretches.push({ start: covered, length: stop - covered });
      covered = Math.max(covered, stop);
    }
  };
  for (const stretch of spec.fields.map(stretchOf).sort((a, b) => a.start - b.start)) {
    padTo(stretch.start);
    stretches.push(stretch);
    covered = Math.max(covered, stretch.start + stretch.length);
  }
  if (spec.fields.length > 0) padTo(spec.size * 8);
  return stretches;
}

function stretchOf({ name, type, offset, size, bitOffset, bitWidth, traits }: Field): Stretch {
  const written = Object.entries(traits).map(([trait, value]) => {
    if (value === true) return shownName(trait);
    return `${shownName(trait)}=${typeof value === "string" ? quoted(value) : value}`;
  });
  return {
    start: bitOffset ?? offset * 8,
    length: bitWidth ?? size * 8,
    name: shownName(name),
    type: shownName(type),
    traits: written.join(" "),
  };
}

/** A place in bytes, and in bits after a colon if it is inside one. */
export function offsetText({ start }: Stretch): string {
  return start % 8 === 0 ? `${start / 8}` : `${Math.floor(start / 8)}:${start % 8}`;
}

export function sizeText({ start, length }: Stretch): string {
  return (start | length) % 8 === 0 ? `${length / 8}` : counted(length, "bit");
}
