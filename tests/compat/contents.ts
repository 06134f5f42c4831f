// What the stored volumes hold. Those files never change, so nothing here may either: add beside it.

import { link, t, write } from "../../mod.ts";

const Point = t.struct("Point", { x: t.i16(), y: t.i16({ init: 7 }) }, {}, { aliases: ["SPoint"] });
const Word = t.union("Word", { float: t.f32(), bits: t.u32() });

/** The version of `Everything` that a migration has replaced. */
export const Earlier = t.struct("Everything", { byte: t.u8() });

export const Everything = t.struct("Everything", {
  i8: t.i8(),
  u8: t.u8({ was: "byte" }),
  i16: t.i16({ min: -9, max: 9, unit: "mm" }),
  u16: t.u16(),
  i32: t.i32(),
  u32: t.u32(),
  i64: t.i64(),
  u64: t.u64(),
  f32: t.f32(),
  f64: t.f64(),
  bool: t.bool(),
  low: t.u8({ bits: 3 }),
  high: t.i32({ bits: 11 }),
  enum: t.enum("Colour", { Red: 0, Blue: 5 }),
  chars: t.chars(8),
  opaque: t.opaque("void *", 8, 8),
  array: t.array(Point, 2),
  union: Word,
  weak: t.ref("Everything"),
  strong: t.ref({ strong: true }),
  source: t.source(),
  sinks: t.array(t.sink(), 2),
  short: t.string(),
  long: t.string(),
  bytes: t.bytes(),
  bigint: t.bigint(),
  bitset: t.bitset(70),
  vector: t.vector(Point),
  deque: t.deque(t.string()),
  list: t.list(t.vector(t.u8())),
  set: t.set(t.f64()),
  map: t.map(t.string(), t.i64()),
  byPoint: t.map(Point, t.bytes()),
  sortedSet: t.sortedSet(t.string()),
  sortedMap: t.sortedMap(t.i32(), Point),
});

const upTo = (count) => Array.from({ length: count }, (_, i) => i);

/** The plain values of the block with the key "everything", but for its refs and ports. */
export const VALUES = {
  i8: -128,
  u8: 255,
  i16: -9,
  u16: 65535,
  i32: -(2 ** 31),
  u32: 2 ** 32 - 1,
  i64: -(2n ** 63n),
  u64: 2n ** 64n - 1n,
  f32: -0,
  f64: NaN,
  bool: true,
  low: 5,
  high: -1000,
  enum: "Blue",
  chars: "aé😀",
  opaque: Uint8Array.from(upTo(8)),
  array: [{ x: 1, y: 2 }, { x: 3, y: 7 }],
  union: { float: 1, bits: 0x3f800000 },
  short: "inline",
  long: "too long to lie in its header, 世界",
  bytes: Uint8Array.from(upTo(200)),
  bigint: -(7n ** 99n),
  bitset: 1n << 69n | 5n,
  vector: upTo(20).map((x) => ({ x, y: -x || 0 })),
  deque: upTo(20).map((n) => "d".repeat(n)),
  list: upTo(5).map(upTo),
  set: new Set([0.5, NaN, -3, 2 ** 60]),
  map: new Map(upTo(60).map((n) => [`key ${"é".repeat(n % 12)}${n}`, BigInt(n) << 40n])),
  byPoint: new Map(upTo(9).map((x) => [{ x, y: 1 }, Uint8Array.of(x)])),
  sortedSet: new Set(["", "a", "b", "😀"]),
  sortedMap: new Map(upTo(700).map((n) => [n - 350, { x: n, y: 0 }])),
};

/** Fills an empty volume. Run it once for each new format, and add the file to this folder. */
export function fill(volume) {
  volume.specs.import(Earlier);
  volume.specs.import(Everything);
  const gap = volume.alloc(500), raw = volume.alloc(3), other = volume.create(Everything);
  const block = volume.create(Everything, { ...VALUES, weak: other, strong: raw });
  write(raw, Uint8Array.of(1, 2, 3));
  link(other.sinks[1], block.source);
  link(block.sinks[0], block.source);
  volume.toc.set("everything", block).set("ref", volume.create("soil_ref_t", block));
  volume.toc.set("gap", gap).delete("gap");
  volume.gc();
}
