// Every way to change a block keeps its indexes right, or is refused.

import assert from "node:assert/strict";
import { assign, borrow, clone, free, idOf, isLive, t, toObject, write } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { Address, addUsers, assertSame, definitions, emails, User } from "./support.ts";

for (const objects of [false, true]) {
  const mode = objects ? ", with objects: true" : "";

  volumeTest(`a program that never asks for an index keeps it right${mode}`, ({ open, reopen }) => {
    let volume = open();
    for (const field of ["rank", "seen", "home.city", "home.zip"]) volume.index(User, field);
    addUsers(volume, 3);
    volume = reopen(volume, { objects });
    const [a, b, c] = volume.blocks("User"), [byRank, bySeen, byCity, byZip] = volume.indexes;
    const steps = [
      [() => a.rank = 5, byRank, "bca"],
      [() => b.rank += 9, byRank, "cab"],
      [() => Object.assign(c, { rank: 20 }), byRank, "abc"],
      [() => assign(a, { rank: 30, home: { zip: 1 } }), byRank, "bca"],
      [() => write(a, Int32Array.of(-1), User.fields[1].offset), byRank, "abc"],
      [() => a.seen = new Date(9), bySeen, "bca"],
      [() => a.home.city = "z", byCity, "bca"],
      [() => assign(b.home, { city: "zz" }), byCity, "cab"],
      [() => c.home = { city: "zzz" }, byCity, "abc"],
      [() => write(b.home, Int32Array.of(7), Address.fields[1].offset), byZip, "cab"],
      [() => [a.home, c.home] = [c.home, a.home], byCity, "cba"],
      [() => a.home = { ...a.home, city: "" }, byCity, "acb"],
      // These are of the indexed field's type, but lie elsewhere.
      [() => a.past.push({ city: "x" }, { city: "y" }), byCity, "acb"],
      [() => a.past.at(0).city = "zzzz", byCity, "acb"],
      [() => borrow(a.scores, (scores) => scores.fill(99)), byRank, "abc"],
      [() => a.home = a.past.at(0), byCity, "cba"],
      [() => a.home = a.past.pop(), byCity, "acb"],
      [() => volume.forEach(User, (user) => user.rank *= -1), byRank, "cba"],
      [() => clone(b), byRank, "cbba"],
      [() => volume.toc.ensure("d", User, { email: "d" }), byRank, "cbbda"],
      [() => free(b), byRank, "cbda"],
      [() => volume.compact(), byRank, "cbda"],
    ];
    for (const [change, index, order] of steps) {
      change();
      assert.equal(emails(index), order, String(change));
      assert.deepEqual(volume.verify().problems, [], String(change));
    }
    assertFails("type", () => borrow(a, () => {}));
  });

  volumeTest(`a write that would make a duplicate changes nothing${mode}`, ({ open }) => {
    const volume = open({ objects }), [a, b] = addUsers(volume, 2);
    volume.index(User, "-seen");
    for (const field of ["email", "rank", "home.city"]) volume.index(User, field, { unique: true });
    const state = () => [volume.stats().blocks, toObject(a), toObject(b)], before = state();
    const writes = [
      () => b.email = "a",
      () => b.home.city = "a",
      () => b.home = a.home,
      () => [b.email, a.email] = [a.email, b.email],
      () => [b.home, a.home] = [a.home, b.home],
      () => assign(b, { seen: new Date(7), past: [{}], email: "z", rank: 0 }),
      () => write(b, Int32Array.of(0), User.fields[1].offset),
      () => volume.create(User, { email: "z", rank: 7, boss: b, home: { city: "a" } }),
      () => volume.toc.ensure("key", User, { email: "a" }),
      () => clone(a, { deep: true }),
    ];
    for (const change of writes) {
      assertFails("unique", change, /same key as block #1 in the unique index of User/);
      assert.deepEqual(state(), before, String(change));
      assert.deepEqual(volume.verify().problems, [], String(change));
    }
    a.email = "a";
  });
}

volumeTest("a setter that is already hot notices a new index", ({ open }) => {
  const volume = open(), [a] = addUsers(volume, 2), set = (rank) => a.rank = a.home.zip = rank;
  for (let i = 0; i < 50_000; i++) set(-i);
  const indexes = [volume.index(User, "rank"), volume.index(User, "home.zip")];
  set(9);
  assert.deepEqual(indexes.map(emails), ["ba", "ba"]);
});

volumeTest("the fortieth field of a struct can have an index", ({ open }) => {
  const fields = Array.from({ length: 40 }, (_, i) => [`f${i}`, t.u8()]);
  const Wide = t.struct("Wide", Object.fromEntries(fields)), volume = open();
  const index = volume.index(Wide, "f39"), wide = volume.create(Wide);
  wide.f39 = 7;
  assertSame(index.get(7), wide);
});

volumeTest("two unique keys are swapped through a free value", ({ open }) => {
  const volume = open(), [a, b] = addUsers(volume, 2);
  const index = volume.index(User, "email", { unique: true });
  volume.transaction(() => [a.email, b.email, a.email] = ["", a.email, b.email]);
  assertSame(index.get("a"), b);
  assertSame(index.get("b"), a);
});

volumeTest("with objects: true, a Date's setters and a moved part reach the index", ({ open }) => {
  const volume = open({ objects: true }), [a, b] = addUsers(volume, 3);
  const bySeen = volume.index(User, "seen", { unique: true });
  const byCity = volume.index(User, "home.city"), { seen } = a;
  assertFails("unique", () => seen.setTime(1));
  assert.deepEqual([+seen, +a.seen], [0, 0]);
  seen.setUTCFullYear(2000);
  assert.equal(emails(bySeen), "bca");

  a.past.push({ city: "x" });
  const moved = a.past.pop(), former = b.home;
  b.home = moved;
  moved.city = "";
  assert.equal(emails(byCity), "bac");
  former.city = "zz";
  assert.equal(emails(byCity), "bac");
  a.home = former;
  former.city += "z";
  assert.equal(byCity.get("zzz"), a);
});

volumeTest("a ref that is nulled moves its holder to none", ({ open }) => {
  const volume = open(), [a, b, c, d] = addUsers(volume, 4);
  const index = volume.index(User, ["boss", "-rank"]);
  a.boss = b.boss = d.boss = d;
  c.boss = a;
  assert.equal(emails(index), "cdba");
  free(d);
  assert.equal(emails(index.range({ prefix: [null] })), "ba");
  assertFails("stale", () => index.count({ prefix: [d] }));
});

volumeTest("an indexed block is a root for gc and scope, but is no owner", ({ open }) => {
  const Note = t.struct("Note", { about: t.ref("User", { strong: true }) });
  const volume = open(), index = volume.index(User, "rank");
  const [a, b] = volume.scope(() => void addUsers(volume, 2)) ?? index;
  volume.create(Note, { about: a });
  assert.deepEqual(volume.gc().bySpec, { Note: 1 });
  free(volume.create(Note, { about: b }));
  assert.equal(emails(index), "a");
  index.drop();
  assert.equal(volume.gc({ force: true }).blocks, 1);
});

volumeTest("an observer finds the index up to date", ({ open }) => {
  const volume = open(), index = volume.index(User, "rank"), [a] = addUsers(volume, 2), seen = [];
  volume.observe(a, () => seen.push(emails(index)));
  a.rank = 5;
  assert.deepEqual(seen, ["ba"]);
});

volumeTest("a clone into another volume enters its indexes, or leaves nothing", ({ open }) => {
  const [a, b] = addUsers(open(), 2), into = open({}, "other.soil");
  const index = into.index(User, ["email"], { unique: true }), byBoss = into.index(User, "boss");
  a.boss = b;
  b.boss = a;
  const copy = clone(a, { deep: true, into });
  assert.deepEqual([emails(index), emails(byBoss)], ["ab", "ba"]);
  a.email = "z";
  assertFails("unique", () => clone(a, { deep: true, into }));
  assert.deepEqual([into.count(User), idOf(index.get("a"))], [2, idOf(copy)]);
});

volumeTest("rollback, undo and redo take back writes, builds and drops", ({ open }) => {
  const volume = open({ history: 10 }), [a, b] = volume.transaction(() => addUsers(volume, 3));
  const dropped = volume.index(User, "email");
  volume.rollback();
  assertFails("stale", () => dropped.get("a"), /rolled back/);

  const index = volume.transaction(() => volume.index(User, "-rank", { unique: true }));
  volume.transaction(() => a.rank = 9);
  volume.transaction(() => free(b));
  volume.transaction(() => index.drop());
  const state = () => [volume.count(User), volume.indexes.length && emails(index)].join();
  for (const wanted of ["2,ac", "3,acb", "3,cba", "3,0"]) {
    volume.undo();
    assert.equal(state(), wanted);
  }
  volume.redo();
  assertFails("unique", () => b.rank = 0);
  b.rank = 7;
  volume.rollback();
  for (const wanted of ["3,acb", "2,ac", "2,0"]) {
    volume.redo();
    assert.equal(state(), wanted);
    assert.deepEqual(volume.verify().problems, []);
  }
});

volumeTest("a build over duplicates changes nothing; later it makes the index unique", (f) => {
  const volume = f.open(), [a, b] = addUsers(volume, 2);
  volume.transaction(() => b.rank = 0);
  assertFails("unique", () => volume.index(User, "rank", { unique: true }), /#2 .* #1/);
  assert.deepEqual([volume.pending, volume.stats().formatVersion], [false, 2]);
  const index = volume.index(User, "rank");
  assertFails("unique", () => volume.index(User, "rank", { unique: true }));
  a.rank = 1;
  assert.equal(volume.index("User", ["rank"], { unique: true }), index);
  assert.deepEqual(definitions(volume), [["User", "rank", true]]);
  assertFails("type", () => volume.index(User, "rank", { unique: false }), /drop it first/);
});

volumeTest("a full volume refuses a write whole", ({ open }) => {
  const volume = open({ maxSize: 400_000 }), users = [];
  for (let rank = 0; rank < 500; rank++) users.push(volume.create(User, { rank, boss: users[0] }));
  const indexes = [volume.index(User, "email"), volume.index(User, ["boss", "rank"])];
  const room = Array.from({ length: 40 }, () => (volume.alloc(8), volume.alloc(User.size)));
  assertFails("no-space", () => {
    for (;;) volume.alloc(8);
  });
  assertFails("no-space", () => users.forEach((user) => user.email = "z"));
  assertFails("no-space", () => volume.index(User, "seen"));
  // Now there is room for blocks, but none for a node.
  room.forEach(free);
  assertFails(
    "no-space",
    () => room.forEach(() => users.push(volume.create(User, { email: "z" }))),
  );
  assertFails("no-space", () => free(users[0]));
  assert.ok(isLive(users[0]));
  assert.deepEqual(indexes.map((index) => index.count()), [users.length, users.length]);
  assert.deepEqual(volume.verify().problems, []);
  volume.rollback();
});

volumeTest("the error for a duplicate shows the key", ({ open }) => {
  const volume = open(), boss = volume.create(User);
  const values = { email: "a\x1b", rank: -1, seen: new Date(0), boss };
  const fields = ["email", "-rank", "seen", "boss"];
  const key = /\(the key is "a\\u001b", -1, 1970-01-01T00:00:00.000Z, #1\)/;
  volume.create(User, values);
  const twin = volume.create(User, values);
  assertFails("unique", () => volume.index(User, fields, { unique: true }), key);
  free(twin);
  volume.index(User, fields, { unique: true });
  assertFails("unique", () => volume.create(User, values), key);
});

volumeTest("a duplicate that was never made is not named by an id", ({ open }) => {
  const Tag = t.struct("Tag", { name: t.string() });
  const volume = open(), [, second] = ["a", "b"].map((name) => volume.create(Tag, { name }));
  volume.index(Tag, "name", { unique: true });
  assertFails("unique", () => volume.create(Tag, { name: "a" }), /^a new block .* as block #1/);
  assertFails("unique", () => second.name = "a", /^block #2 .* as block #1/);
});
