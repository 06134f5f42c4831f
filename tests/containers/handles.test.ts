// What handles to elements, and iterators, do when their container changes.

import assert from "node:assert/strict";
import { assign, free, t } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";

const Point = t.struct("Point", { x: t.i32() });
const points = (count, from = 0) => Array.from({ length: count }, (_, i) => ({ x: from + i }));
const SEQUENCES = ["vector", "deque", "list"];
const numbered = (volume, kind, count) => {
  const numbers = [...Array(count).keys()];
  if (!/map/i.test(kind)) return volume.create(t[kind](t.i32()), numbers);
  return volume.create(t[kind](t.i32(), t.i32()), numbers.map((n) => [n, n]));
};

for (const kind of SEQUENCES) {
  volumeTest(
    `a handle follows its element as a ${kind} grows, shrinks and compacts`,
    ({ open }) => {
      const volume = open(),
        filler = volume.alloc(5000),
        box = volume.create(t[kind](Point), points(99));
      const handles = [...box];
      volume.alloc(8);
      box.push(...points(500, 99));
      for (const cursor = box.cursor(); cursor.next();) if (cursor.value.x % 3 > 0) cursor.remove();
      free(filler);
      volume.compact();
      handles.forEach((handle, x) => {
        if (x % 3 === 0) assert.equal(handle.x, x);
        else assertFails("stale", () => handle.x);
      });
      handles[3].x = -1;
      assert.equal(box.at(1).x, -1);
    },
  );

  volumeTest(`a handle never means the element that took its place in a ${kind}`, ({ open }) => {
    const volume = open(), box = volume.create(t[kind](Point), points(2)), kept = box.at(0);
    volume.commit();
    const replacements = [
      () => box.pop(),
      () => box.clear(),
      () => assign(box, points(3)),
      () => volume.rollback(),
    ];
    for (const replace of replacements) {
      box.push({ x: 7 });
      const handle = box.at(-1);
      replace();
      box.push(...points(3));
      assertFails("stale", () => handle.x = 1);
    }
    assert.equal(kept.x, 0);
  });
}

volumeTest("handles follow their elements through sort, reverse and insert", ({ open }) => {
  const box = open().create(t.vector(Point), points(20_000)), handles = [...box];
  box.sort((a, b) => a.x % 7 - b.x % 7).reverse().insert(5, ...points(40));
  assert.ok(handles.every((handle, x) => handle.x === x));
});

for (const kind of ["map", "sortedMap"]) {
  volumeTest(`a handle to a value of a ${kind} follows its key`, ({ open }) => {
    const box = open().create(t[kind](t.string(), Point), [["", { x: -1 }]]);
    const got = box.get(""), [[, listed]] = box, [valued] = box.values();
    for (const point of points(500)) box.set(String(point.x), point);
    assert.deepEqual([got.x, listed.x, valued.x], [-1, -1, -1]);
    box.delete("");
    box.set("other", { x: 5 });
    assertFails("stale", () => got.x);
    box.set("", { x: 9 });
    assert.equal(got.x, 9);
  });

  volumeTest(`changing a key that a ${kind} gave out does not change the entry`, ({ open }) => {
    const box = open().create(t[kind](Point, t.i32()), [[{ x: 1 }, 1], [{ x: 1 }, 2]]);
    for (const key of box.keys()) key.x = 5;
    assert.deepEqual([...box], [[{ x: 1 }, 2]]);
  });
}

for (const kind of ["set", "sortedSet"]) {
  volumeTest(`iterating a ${kind} sees each lasting entry once, whatever changes`, ({ open }) => {
    for (const reverse of [false, true]) {
      const volume = open({}, `${reverse}.soil`), box = numbered(volume, kind, 300), seen = [];
      const step = reverse ? -1 : 1;
      for (const n of reverse ? box.reversed() : box) {
        if (n >= 1000) continue;
        seen.push(n);
        box.delete(n);
        box.delete(n + step);
        for (let i = 0; i < 4; i++) box.add(1000 + 4 * n + i);
        if (seen.length === 40) volume.compact();
      }
      assert.deepEqual(
        seen,
        Array.from({ length: 150 }, (_, i) => (reverse ? 299 : 0) + 2 * i * step),
      );
    }
  });
}

volumeTest(
  "iterating a list goes on when its element is removed, or it is compacted",
  ({ open }) => {
    const volume = open(), list = numbered(volume, "list", 100), seen = [];
    for (const n of list) {
      seen.push(n);
      if (n < 60) list.shift();
      if (n % 25 === 0) volume.compact();
    }
    assert.deepEqual(seen, [...Array(100).keys()]);
    const backwards = [];
    for (const n of list.reversed()) backwards.push(n, list.pop());
    assert.deepEqual(backwards, seen.slice(60).reverse().flatMap((n) => [n, n]));
  },
);

volumeTest("a list's iterator that has lost its place says so", ({ open }) => {
  const list = numbered(open(), "list", 9), cursor = list.cursor();
  cursor.next();
  cursor.next();
  for (let i = 0; i < 3; i++) list.shift();
  assertFails("stale", () => cursor.next());
});

for (const kind of [...SEQUENCES, "set", "sortedSet", "map", "sortedMap"]) {
  volumeTest(`iterators of a ${kind} fail after free, rollback and close`, ({ open }) => {
    const volume = open();
    const ends = [["stale", free], ["stale", () => volume.rollback()], [
      "closed",
      () => volume.close(),
    ]];
    for (const [code, end] of ends) {
      const box = numbered(volume, kind, 3), cursor = box.cursor();
      const walks = [box[Symbol.iterator](), box.reversed(), cursor], unstarted = box.reversed();
      for (const walk of walks) walk.next();
      end(box);
      for (const walk of [...walks, unstarted]) assertFails(code, () => walk.next());
      assertFails(code, () => cursor.value);
      assertFails(code, () => cursor.remove());
    }
  });

  volumeTest(`a cursor of a ${kind} that stands on nothing removes nothing`, ({ open }) => {
    const box = numbered(open(), kind, 2), cursor = box.cursor();
    for (
      const move of [
        () => {},
        () => (cursor.next(), cursor.remove()),
        () => cursor.next() && cursor.next(),
      ]
    ) {
      move();
      assertFails("range", () => cursor.value);
      assertFails("range", () => cursor.remove());
    }
    assert.equal([...box].length, 1);
  });
}
