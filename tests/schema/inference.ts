// Never run: inference.test.ts passes it to the type checker.

import { t } from "../../lib/schema/mod.ts";
import type { AnyBlock, Block, InputOf, Spec, ValueOf } from "../../lib/schema/mod.ts";

type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true
  : false;
declare function is<Expected>(): <Actual>(value: Actual, ok: Equal<Actual, Expected>) => void;
declare function create<S extends Spec>(spec: S, values?: InputOf<S>): ValueOf<S>;

const Point = t.struct("Point", { x: t.f32(), y: t.f32() });
const Entity = t.struct("Entity", {
  id: t.u64(),
  name: t.chars(32),
  kind: t.enum("Kind", { A: 0, B: 1 }),
  at: t.field(Point, { was: "position" }),
  path: t.array(Point, 4),
  target: t.ref("Entity"),
  friends: t.vector(t.ref("Entity")),
  home: t.ref(Point),
  other: t.ref("Other"),
  anything: t.ref({ strong: true }),
  scores: t.map(t.string(), t.i64()),
  ...t.inline(t.union({ whole: t.u32(), half: t.u16() })),
  ...t.padding(t.u32(), 3),
  part: t.struct({ on: t.bool({ bits: 1 }) }),
});
type Entity = ValueOf<typeof Entity>;

const a = create(Entity, { id: 1, at: { x: 1 }, path: [{ y: 2 }], scores: [["a", 1]], half: 1 });
is<bigint>()(a.id, true);
is<string>()(a.name, true);
is<"A" | "B" | number>()(a.kind, true);
is<number>()(a.at.x, true);
is<number>()(a.path.at(0).y, true);
is<Entity | null>()(a.target, true);
is<Entity | null>()(a.friends.at(0), true);
is<ValueOf<typeof Point> | null>()(a.home, true);
is<AnyBlock | null>()(a.other, true);
is<bigint | undefined>()(a.scores.get("a"), true);
is<number>()(a.whole, true);
is<boolean>()(a.part.on, true);

a.target = a;
a.other = a;
a.anything = create(t.vector(t.i32()), [1, 2]);
a.friends.push(a);
create(Entity, a) satisfies Block;

// @ts-expect-error: there is no such field
create(Entity, { nmae: "x" });
// @ts-expect-error: there is no such member
a.kind = "C";
// @ts-expect-error: a Point is no Entity
a.target = create(Point);
