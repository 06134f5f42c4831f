// Bad input, a full volume and a read-only one: each is refused, and nothing changes.

import assert from "node:assert/strict";
import { assign, borrow, free, t, toObject } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";

volumeTest("a vector refuses bad indexes and elements", ({ open }) => {
  const box = open().create(t.vector(t.u8()), [1, 2, 3]);
  const outOfRange = [
    () => box.set(3, 0),
    () => box.set(-1, 0),
    () => box.set(0.5, 0),
    () => box[3] = 0,
    () => box.insert(4, 0),
    () => box.erase(3),
    () => box.erase(1, 3),
    () => box.erase(0, -1),
    () => box.resize(-1),
    () => box.reserve(NaN),
    () => box.push(4, 256),
    () => box.splice(0, 2, 4, -1),
    () => box.fill(0.5),
    () => assign(box, [1, 300]),
  ];
  const ofWrongType = [
    () => box.set("0", 0),
    () => box.at("0"),
    () => box.push(4, "5"),
    () => box.indexOf("1"),
    () => box.sort(5),
    () => box.swap([1]),
    () => assign(box, 5),
  ];
  for (const call of outOfRange) assertFails("range", call);
  for (const call of ofWrongType) assertFails("type", call);
  assertFails("range", () => box.push(4, 256), /vector<u8>\[4\]: 256/);
  for (const call of [() => box.resize(2 ** 31), () => box.reserve(2 ** 40)]) {
    assertFails("limit", call);
  }
  assert.deepEqual([box.at(3), box.at(-4), box[3], box[2], box.indexOf(256)], [...Array(3), 3, -1]);
  assert.deepEqual([...box], [1, 2, 3]);
});

for (const kind of ["map", "sortedMap"]) {
  volumeTest(`a ${kind} refuses bad entries, and does not find impossible keys`, ({ open }) => {
    const box = open().create(t[kind](t.string(), t.u8()), [["\ufffd", 1]]);
    assertFails("range", () => box.set("\ud800", 1));
    assertFails("range", () => box.set("new", 256));
    for (const method of ["get", "has", "delete", "set"]) {
      assertFails("type", () => box[method](1, 1));
    }
    for (const entries of [["ab"], [["a"]], { a: 1 }]) {
      assertFails("type", () => assign(box, entries));
    }
    assert.deepEqual([box.get("\ud800"), box.has("\ud800"), box.delete("\ud800")], [
      undefined,
      false,
      false,
    ]);
    assert.deepEqual([...box], [["\ufffd", 1]]);
  });
}

volumeTest(
  "code that changes a container while its value is being read does no harm",
  ({ open }) => {
    const volume = open(), Point = t.struct("Point", { x: t.i32() });
    const box = volume.create(t.vector(Point), [{ x: 2 }, { x: 1 }]);
    const running = (effect) =>
      Object.defineProperty({}, "x", { enumerable: true, get: () => (effect(), 5) });
    assertFails("type", () => box.sort(() => (box.push({}), 1)));
    assertFails("range", () => box.set(1, running(() => box.clear())));
    assert.equal(box.push(running(() => box.push({ x: 1 }))), 2);
    assert.deepEqual(toObject(box), [{ x: 1 }, { x: 5 }]);
    assertFails("stale", () => box.push(running(() => free(box))));
  },
);

const LONG = "x".repeat(700);
const GROWING = {
  vector: [t.vector(t.string()), (box) => box.splice(1, 1, LONG, LONG, LONG)],
  deque: [t.deque(t.string()), (box) => box.unshift(LONG, LONG)],
  list: [t.list(t.string()), (box) => box.push(LONG, LONG)],
  map: [t.map(t.string(), t.string()), (box) => box.set(LONG + box.size, LONG)],
  sortedMap: [t.sortedMap(t.string(), t.string()), (box) => box.set(LONG + box.size, LONG)],
};

for (const [kind, [spec, grow]] of Object.entries(GROWING)) {
  volumeTest(`a ${kind} that meets a full volume is as it was, and can be emptied`, ({ open }) => {
    const volume = open({ maxSize: 256 * 1024 }), box = volume.create(spec);
    let before;
    assertFails("no-space", () => {
      for (;;) (before = toObject(box), grow(box));
    });
    assert.deepEqual(toObject(box), before);
    volume.compact();
    assert.deepEqual(volume.verify().problems, []);
    for (const cursor = box.cursor(); cursor.next();) cursor.remove();
    grow(box);
  });

  volumeTest(`a ${kind} in a read-only volume cannot change`, ({ open, reopen }) => {
    const volume = open();
    volume.toc.set("box", volume.create(spec));
    grow(volume.toc.get("box"));
    const before = toObject(volume.toc.get("box"));
    const box = reopen(volume, { readOnly: true }).toc.get("box"), cursor = box.cursor();
    cursor.next();
    for (const change of [grow, () => box.clear(), () => cursor.remove(), () => assign(box, [])]) {
      assertFails("read-only", () => change(box));
    }
    assert.deepEqual(toObject(box), before);
  });
}

volumeTest("a borrowed vector can be written, but keeps its length", ({ open }) => {
  const box = open().create(t.vector(t.f64()), [1, 2]);
  borrow(box, (numbers) => {
    numbers[0] = 5;
    box.set(1, 6);
    for (const change of ["pop", "clear", "shrinkToFit"]) assertFails("type", () => box[change]());
    assertFails("type", () => box.push(1));
  });
  assert.deepEqual([...box], [5, 6]);
});
