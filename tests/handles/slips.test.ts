// JavaScript that works on plain objects, and that handles answer with what to write instead.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { assign, t, toObject } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";

const Point = t.struct("Point", { x: t.i32(), y: t.i32() });
const User = t.struct("User", { name: t.string(), pos: Point });
const Task = t.struct("Task", {
  made: t.date(),
  due: t.optional(t.date()),
  log: t.vector(t.date()),
  byName: t.map(t.string(), t.date()),
});
const day = (n) => new Date(Date.UTC(2030, 0, n));
const TASK = { made: day(1), due: day(1), log: [day(1)], byName: [["a", day(1)]] };

async function warningsOf(work) {
  const said = [], { warn } = console;
  console.warn = (line) => said.push(line);
  try {
    await work();
  } finally {
    console.warn = warn;
  }
  return said;
}

volumeTest(
  "a date that was changed and not assigned cannot be read again unnoticed",
  ({ open }) => {
    const task = open().create(Task, TASK);
    const reads = [() => task.made, () => task.due, () => task.log[0], () => task.byName.get("a")];
    for (const read of reads) {
      read().setUTCDate(read().getUTCDate() + 1);
      assertFails("stale", read, /assign the Date.*new Date\(date\).*objects: true/);
      assert.deepEqual(read(), day(1));
    }
  },
);

volumeTest("a changed date that is never read again gives one warning", async ({ open }) => {
  const endings = [
    (volume) => volume.commit(),
    (volume) => volume.transaction(() => {}),
    (volume) => volume.transactionAsync(() => {}),
    (volume) => volume.close(),
    (_, task) => Array.from({ length: 9 }, () => task.due.setUTCDate(1)),
  ];
  for (const [i, end] of endings.entries()) {
    const volume = open({}, `${i}.soil`), task = volume.create(Task, TASK);
    volume.commit();
    task.made.setUTCDate(2);
    task.log[0].setUTCDate(2);
    const said = await warningsOf(() => end(volume, task));
    assert.equal(said.length, 1);
    assert.match(said[0], /changed, but not stored/);
  }
});

volumeTest("a changed date that is assigned, or a changed copy, is no slip", async ({ open }) => {
  const volume = open(), task = volume.create(Task, TASK);
  const said = await warningsOf(() => {
    const { made, due } = task;
    made.setUTCDate(2);
    due.setUTCDate(3);
    volume.transaction(() => Object.assign(task, { made, due }));
    task.log[0] = new Date(task.log[0].setUTCDate(4));
    new Date(task.made).setUTCDate(5);
    assert.deepEqual([task.made, task.due, task.log[0]], [day(2), day(3), day(4)]);
    volume.close();
  });
  assert.deepEqual(said, []);
});

volumeTest("an undefined that clears an optional among other changes gets a warning", async (f) => {
  const volume = f.open(), [a, b, c, d] = [1, 2, 3, 4].map(() => volume.create(Task, TASK));
  const meant = await warningsOf(() => {
    assign(a, { due: undefined });
    assign(a, { made: day(2), due: undefined });
    assign(b, { made: day(2), due: null });
  });
  assert.deepEqual(meant, []);
  const said = await warningsOf(() => {
    for (const task of [c, d]) assign(task, { made: day(2), due: undefined });
  });
  assert.equal(said.length, 1);
  assert.match(said[0], /undefined for Task.due, which clears it; give null/);
  assert.deepEqual([a, b, c, d].map(({ due }) => due), [null, null, null, null]);
});

const File = t.struct("File", {
  data: t.bytes(),
  long: t.opaque("long double", 16, 16),
  parts: t.vector(t.bytes()),
});
const FILE = { data: new Uint8Array(5000), parts: [Uint8Array.of(1, 2)] };

volumeTest("a change to a copy of bytes that is never stored gets one warning", async (f) => {
  const slips = [(it) => it.data[4999] = 1, (it) => it.long.fill(7), (it) => it.parts[0][1]++];
  const ends = [
    (volume) => volume.commit(),
    (volume) => volume.transaction(() => {}),
    (volume) => volume.close(),
    (_, file) => Array.from({ length: 4 }, () => file.data),
  ];
  for (const objects of [false, true]) {
    for (const [slip, end] of slips.flatMap((slip) => ends.map((end) => [slip, end]))) {
      const volume = f.open({ objects }), file = volume.create(File, FILE);
      slip(file);
      const said = await warningsOf(() => end(volume, file));
      assert.equal(said.length, 1);
      assert.match(said[0], /bytes .* changed, but not stored/);
      assert.deepEqual(await warningsOf(() => volume.close()), []);
    }
  }
});

volumeTest("changed bytes that are stored, or a changed copy, are no slip", async ({ open }) => {
  const volume = open(), file = volume.create(File, FILE);
  const said = await warningsOf(() => {
    const { data, long } = file, part = file.parts[0];
    data[0] = long[0] = part[0] = 9;
    volume.transaction(() => {
      Object.assign(file, { data, long });
      file.parts.push(Buffer.from(part));
    });
    file.data.slice().fill(3);
    toObject(file).data.fill(3);
    const moved = file.data;
    structuredClone(moved, { transfer: [moved.buffer] });
    assert.deepEqual([file.data[0], file.long[0], file.parts[1][0]], [9, 9, 9]);
    volume.close();
  });
  assert.deepEqual(said, []);
});

volumeTest("Object.assign from a handle is reported, and leaves its target whole", ({ open }) => {
  const advice = /assign\(to, from\).*objects: true/;
  const volume = open(), ada = volume.create(User, { name: "Ada" });
  const bob = volume.create(User, { name: "Bob" });
  for (const use of [() => bob.name, () => toObject(bob), () => JSON.stringify(bob)]) {
    for (const source of [ada, { ...ada }]) {
      Object.assign(bob, source);
      assertFails("type", use, advice);
      assert.equal(volume.create(User, { ...bob }).name, "Bob");
    }
  }
  for (const objects of [false, true]) {
    const far = open({ objects }, `${objects}.soil`), point = far.toc.ensure("point", Point);
    assertFails("type", () => Object.assign(point, ada), advice);
    assert.deepStrictEqual(point, far.toc.get("point"));
  }
});

volumeTest("Object.assign takes plain values, also beside a spread of its target", ({ open }) => {
  const user = open().create(User, { pos: { x: 1, y: 2 } }), { pos } = user;
  Object.assign(user, { name: "Ada" });
  Object.assign(pos, { ...user.pos, x: 3 });
  assert.deepEqual([user.name, toObject(pos)], ["Ada", { x: 3, y: 2 }]);
});

volumeTest("assigning to length, or past the end, names the method to use", ({ open }) => {
  const volume = open();
  for (const [element, value] of [[t.i32(), 1], [Point, { x: 1 }]]) {
    for (const spec of [t.vector(element), t.deque(element)]) {
      const items = volume.create(spec, [value]);
      assertFails("type", () => items.length = 0, /clear.*resize/);
      assertFails("range", () => items[items.length] = value, /use push/);
      assert.equal(items.length, 1);
    }
  }
});
