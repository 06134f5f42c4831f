// Specs that several tests use.

import { t } from "../../mod.ts";

const Point = t.struct("Point", {
  x: t.f32({ min: -1, max: 1, init: 0.1 }),
  y: t.f32({ init: 0.1, max: 1, min: -1 }),
});

/** What tests/compiler/headers/game.h declares. */
export const GAME = [
  Point,
  t.struct("Entity", {
    name: t.chars(32, { init: "nobody" }),
    code: t.chars(4, { zterm: false }),
    state: t.enum("State", { IDLE: 0, WALKING: 4, DEAD: -1 }, { init: "WALKING" }),
    at: t.field(Point, { was: "position" }),
    weights: t.array(t.array(t.u16({ min: 1 }), 3), 2, { unit: "kg" }),
    id: t.u64({ max: 2n ** 64n - 2n }),
    alive: t.bool({ bits: 1, init: true }),
    ...t.padding(t.u32(), 2),
    level: t.i32({ bits: 5 }),
    ...t.inline(t.union({ colour: t.u32(), channels: t.array(t.u8(), 4) })),
    target: t.ref("Entity", { strong: true }),
    anything: t.ref(),
    inputs: t.array(t.sink(), 2),
    output: t.source(),
    story: t.string(),
    picture: t.bytes(),
    gold: t.bigint(),
    path: t.vector(Point),
    delays: t.deque(t.f32(), { min: 0 }),
    friends: t.list(t.ref("Entity")),
    tags: t.set(t.chars(8, { zterm: false })),
    times: t.sortedSet(t.i64()),
    scores: t.map(t.string(), t.vector(t.i32())),
    heights: t.sortedMap(Point, t.f64()),
    cpus: t.bitset(256),
    keys: t.bitset(10),
  }),
];

/** Names that mean something to JavaScript, TypeScript or a terminal. */
export const HOSTILE_NAMES = [
  ..."__proto__ constructor toString length then spec kind t ValueOf class type require".split(" "),
  ..."Symbol Array undefined string async of namespace module declare asserts 1st".split(" "),
  ...['a"; throw 1; //', "a\nb", "*/", "${a}`", "\\", "\u2028\x1b[2J", "é😀", "a b", "a_b"],
];

/** For each hostile name, a struct in which it is the name of everything. */
export const HOSTILE = HOSTILE_NAMES.map((name) =>
  t.struct(
    name,
    {
      [name]: t.enum(name, { [name]: 1 }, { init: name, [name]: name }),
      text: t.string({ init: name, was: name }),
      self: t.ref(name),
      odd: t.f64({ min: -Infinity, init: -0, note: NaN, large: 2n ** 70n }),
    },
    { [name]: true },
    { aliases: [`${name}!`] },
  )
);
