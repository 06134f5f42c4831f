// Volumes for the tests to dump.

import { link, t, type Volume, write } from "../../mod.ts";

export const MARKUP = `</script><img src=x onerror="document.title='hit'">&amp;\\N`;
export const CONTROLS = "\x1b[31m\x07\x9b\u202e\r\nforged";

export const Node = t.struct("Node", {
  name: t.string(),
  inputs: t.array(t.sink(), 2),
  output: t.source(),
  next: t.ref(),
});

export const Everything = t.struct("Everything", {
  big: t.u64(),
  small: t.i64(),
  floats: t.array(t.f64(), 5),
  single: t.f32(),
  flag: t.bool(),
  bits: t.u32({ bits: 3 }),
  mood: t.enum("Mood", { Calm: 0, Wild: 5 }),
  label: t.chars(8),
  either: t.union("Either", { whole: t.u32(), real: t.f32() }),
  text: t.string(),
  bytes: t.bytes(),
  huge: t.bigint(),
  cpus: t.bitset(70),
  queue: t.deque(t.i16()),
  chain: t.list(t.string()),
  tags: t.set(t.string()),
  ranks: t.sortedMap(t.i32(), t.vector(t.ref())),
  ports: t.map(t.string(), t.sink()),
  child: t.ref("Node", { strong: true }),
});

/** Nodes a, b and c, in a cycle of refs, with links from a. `lonely` has no key. */
export function addGraph(volume: Volume) {
  const [a, b, c, lonely] = ["a", "b", "c", "lonely"].map((name) => volume.create(Node, { name }));
  [a.next, b.next, c.next] = [b, c, a];
  link(b.inputs.at(1), a.output);
  link(b.inputs.at(0), a.output);
  volume.toc.set("start", a);
  return { a, b, c, lonely };
}

/** The graph, and a value of every kind, with all that JSON does not hold by itself. */
export function addEverything(volume: Volume) {
  const { a, b, c } = addGraph(volume), long = "k".repeat(100);
  const all = volume.create(Everything, {
    big: 2n ** 64n - 1n,
    small: -(2n ** 53n) - 1n,
    floats: [NaN, -0, Infinity, 5e-324, 0.1],
    single: 0.1,
    flag: true,
    bits: 5,
    mood: "Wild",
    either: { whole: 0x7fc00001 },
    text: `${MARKUP}${CONTROLS} é😀`,
    bytes: Uint8Array.of(0, 255, 128),
    huge: -(10n ** 40n),
    cpus: 1n << 69n | 5n,
    queue: [1, -2],
    chain: ["x", ""],
    tags: ["z", "a", "m"],
    ranks: [[2, [a, null]], [-1, []]],
    ports: [[`${long}1`, null], [`${long}2`, null]],
    child: c,
  });
  link(all.ports.get(`${long}2`), b.output);
  link(all.ports.get(`${long}1`), c.output);
  const raw = volume.alloc(100), notText = volume.create(t.struct("Chars", { text: t.chars(4) }));
  write(raw, new TextEncoder().encode("raw bytes\xff"));
  write(notText, Uint8Array.of(0xff, 0xfe, 0x41));
  volume.create(t.vector(t.i32()), [1, 2, 3]);
  volume.create(t.vector(t.i32({ min: 0 })), [4]);
  volume.create("soil_ref_t", raw);
  volume.create(t.struct(`<b>${CONTROLS}`, { [MARKUP]: t.u8(), ["__proto__"]: t.u8({ init: 7 }) }));
  for (const key of ["all", "10", "__proto__", MARKUP, CONTROLS]) volume.toc.set(key, all);
  volume.toc.set("raw", raw);
  volume.commit();
  return all;
}
