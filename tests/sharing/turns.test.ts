// Shared volumes, which write in turn.

import assert from "node:assert/strict";
import fs from "node:fs";
import process from "node:process";
import { assign, borrow, clone, free, idOf, is, isLive, open, referrers } from "../../mod.ts";
import { refCount, release, retain, t, toObject, touch } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { act, Counter, counterOf, increment, nextTurn, QUIET, SHARED, until } from "./support.ts";

volumeTest("a transaction starts from the newest commit, whoever made it", (f) => {
  const [a, b] = [f.open(SHARED), f.open(SHARED)];
  assert.deepEqual([a, b, b, a, b].map(increment), [1, 2, 3, 4, 5]);
});

volumeTest("reads see one commit until the event loop turns, or until refresh", async (f) => {
  const writer = f.open(SHARED);
  increment(writer);
  for (const readOnly of [false, true]) {
    const reader = f.open({ ...SHARED, readOnly }), counter = counterOf(reader), { n } = counter;
    increment(writer);
    assert.equal(counter.n, n);
    await nextTurn();
    assert.equal(counter.n, n + 1);
    increment(writer);
    assert.equal(counter.n, n + 1);
    reader.refresh();
    assert.equal(counter.n, n + 2);
  }
});

volumeTest("every way to read wakes a shared volume at the newest commit", async (f) => {
  const Item = t.struct("Item", { n: t.u32(), numbers: t.vector(t.u32()), to: t.ref() });
  const writer = f.open(SHARED), reader = f.open(SHARED);
  const own = writer.transaction(() => writer.toc.ensure("item", Item, { numbers: [0] }));
  await nextTurn();
  const item = reader.toc.get("item", Item), { numbers } = item, id = idOf(item);
  const iterator = numbers.values(), walk = reader.blocks(Item);
  let round = 0, last;
  const READS = [
    () => item.n,
    () => numbers[0],
    () => numbers.length - 1,
    () => iterator.next().value,
    () => walk.next().value.n,
    () => reader.byId(id).n,
    () => reader.byId(last) && round,
    () => reader.toc.size - 1,
    () => reader.toc.has(`${round}`) && round,
    () => reader.toc.get(`${round}`) && round,
    () => [...reader.toc.keys()].length - 1,
    () => [...reader.blocks("Item")].length - 1,
    () => reader.stats().blocks - 1,
    () => [...reader.specs].length - 1,
    () => toObject(item).n,
    () => JSON.parse(JSON.stringify(item)).n,
    () => borrow(numbers, (lent) => lent[0]),
    () => [...referrers(item)].length,
    () => (reader.backup(f.path("copy")), f.open({}, "copy").toc.size - 1),
    () => reader.gc({ dryRun: true }).blocks + reader.verify().problems.length + item.n,
  ];
  for (const read of READS) {
    await nextTurn();
    writer.transaction(() => {
      own.n = own.numbers[0] = own.numbers.push(++round) - 1;
      last = idOf(writer.toc.ensure(`${round}`, Item, { to: own }));
      writer.specs.import(t.struct(`Spec${round}`, { n: t.u8() }));
    });
    writer.compact();
    assert.equal(read(), round, String(read));
  }
});

volumeTest(
  "a write outside a transaction is refused, names transaction, and changes nothing",
  (f) => {
    const volume = f.open(SHARED);
    const [counter, raw] = volume.transaction(() => [counterOf(volume), volume.alloc(8)]);
    retain(raw);
    const WRITES = [
      () => counter.n++,
      () => counter.notes.push("a"),
      () => assign(counter, { n: 1 }),
      () => volume.create(Counter),
      () => volume.toc.set("raw", raw),
      () => volume.toc.clear(),
      () => free(counter),
      () => clone(counter),
      () => release(raw),
      () => borrow(raw, (bytes) => bytes.fill(1)),
    ];
    for (const write of WRITES) assertFails("type", write, /inside transaction/);
    volume.commit();
    assert.deepEqual([volume.pending, volume.stats().commits, refCount(raw)], [false, 1, 1]);
    assert.deepEqual([toObject(counter), volume.toc.size], [{ n: 0, notes: [] }, 1]);
  },
);

volumeTest("a writer that gets no turn is locked out, and can still read", async (f) => {
  const shared = f.open({ ...SHARED, timeout: 20 });
  increment(shared);
  await nextTurn();
  const exclusive = f.open();
  counterOf(exclusive).n++;
  exclusive.commit();
  assertFails("locked", () => increment(shared), /20 ms.*timeout/);
  await assert.rejects(shared.transactionAsync(() => assert.fail()), { code: "locked" });
  assert.equal(counterOf(f.open({ ...SHARED, specs: [Counter] })).n, 2);
  assert.equal(counterOf(shared).n, 2);
  exclusive.close();
  shared.transaction(() => assertFails("locked", () => open(f.path())));
  assert.equal(increment(shared), 3);
});

volumeTest("an idle shared volume holds up no checkpoint, and goes on after one", async (f) => {
  const idle = f.open(SHARED), counter = idle.transaction(() => counterOf(idle));
  const big = idle.transaction(() => idle.alloc(2 ** 23));
  await nextTurn();
  const other = f.open();
  counterOf(other).notes.push("from the other");
  other.gc();
  other.compact();
  other.close();
  // On Windows, a deleted log may keep such a name while the idle volume has it open.
  assert.deepEqual(fs.readdirSync(f.folder).filter((name) => !name.includes("-deleted-")), [
    "test.soil",
  ]);
  // Windows cannot cut a file that is mapped.
  assert.ok(process.platform === "win32" || fs.statSync(f.path()).size < 2 ** 20);
  assert.deepEqual([[...counter.notes], isLive(big)], [["from the other"], false]);
  idle.transaction(() => borrow(idle.alloc(2 ** 24), (bytes) => assert.ok(!bytes.includes(1))));
  assert.equal(increment(idle), 1);
});

volumeTest(
  "a shared program goes on with its handles and its specs after a migration",
  async (f) => {
    const V1 = t.struct("Item", { n: t.u8(), old: t.u8() });
    const V2 = t.struct("Item", { label: t.string(), n: t.u32(), extra: t.u8({ init: 7 }) });
    const server = f.open({ ...SHARED, specs: [V1] });
    const item = server.transaction(() => server.toc.ensure("item", V1, { n: 1 }));
    f.open(SHARED).specs.import(V2);
    await nextTurn();
    assert.deepEqual([item.n, item.extra, is(item, V1), is(item, V2)], [1, 7, true, true]);
    server.transaction(() => server.create(V1, { n: ++server.toc.get("item", V1).n + 1 }));
    assert.deepEqual([...server.blocks(V1)].map(({ n, extra }) => [n, extra]), [[2, 7], [3, 7]]);
    for (const write of [() => item.old = 1, () => server.create(V1, { old: 1 })]) {
      assert.throws(() => server.transaction(write), /old/);
    }
  },
);

volumeTest("whole operations make a transaction of their own", (f) => {
  const [a, b] = [f.open({ ...SHARED, specs: [Counter] }), f.open(SHARED)];
  increment(a);
  b.transaction(() => b.alloc(1));
  assert.equal(a.gc().blocks, 1);
  const foreign = b.transaction(() => b.alloc(1));
  a.scope(() => void a.transaction(() => a.alloc(1)));
  a.compact();
  b.refresh();
  assert.deepEqual([b.stats().blocks, isLive(foreign), a.pending], [2, true, false]);
});

volumeTest(
  "a handle from a transaction that failed never reaches another writer's block",
  async (f) => {
    const [a, b] = [f.open(SHARED), f.open(SHARED)], leaked = [];
    const fail = () => (leaked.push(a.create(Counter)), assert.fail("on purpose"));
    assert.throws(() => a.transaction(fail), /on purpose/);
    increment(b);
    await assert.rejects(a.transactionAsync(fail), /on purpose/);
    b.transaction(() => b.create(Counter));
    a.refresh();
    assert.deepEqual(leaked.map(isLive), [false, false]);
  },
);

volumeTest("observers hear of other writers' commits without a call", async (f) => {
  const [a, b] = [f.open(SHARED), f.open(SHARED)], heard = [];
  const counter = a.transaction(() => counterOf(a));
  a.observe(counter, ({ type, block }) => heard.push(type === "free" ? isLive(block) : block.n));
  increment(b);
  await until(() => heard.length === 1);
  touch(counter);
  b.transaction(() => free(counterOf(b)));
  await until(() => heard.length === 3);
  assert.deepEqual(heard, [1, 1, false]);
});

volumeTest("processes that start at once, with no volume yet, lose no increment", async (f) => {
  const roles = ["increment", "increment async", "increment", "increment async"];
  const actors = roles.map((role) => act(role, f.path(), 100));
  for (const { ended } of actors) assert.deepEqual(await ended, QUIET);
  assert.deepEqual(fs.readdirSync(f.folder), ["test.soil"]);
  assert.equal(counterOf(f.open()).n, 400);
});

volumeTest("a waiter gets its turn beside writers that never pause", async (f) => {
  const volume = f.open({ ...SHARED, timeout: 60_000 });
  const { notes } = volume.transaction(() => counterOf(volume));
  const hogs = ["a", "b"].map((name) => act("hog", f.path(), name));
  try {
    await until(() => new Set(notes).size === 2);
    const sign = () => notes.push("me"), waits = [];
    for (let i = 0; i < 6; i++) {
      const { length } = notes;
      waits.push((i % 2 ? volume.transaction(sign) : await volume.transactionAsync(sign)) - length);
    }
    // Two others can be ahead of it. A busy machine may let a ticket lapse now and then.
    assert.ok(waits.toSorted((a, b) => a - b)[3] <= 4, `it waited for ${waits} turns`);
  } finally {
    fs.writeFileSync(f.path("test.soil.stop"), "");
    for (const { ended } of hogs) assert.deepEqual(await ended, QUIET);
  }
});

volumeTest("writers in bursts all go on, and let another in", async (f) => {
  const volume = f.open({ ...SHARED, timeout: 60_000 }), names = ["a", "b", "c"];
  const counts = () => names.map((name) => volume.toc.get(name, Counter)?.n ?? 0);
  const writers = names.map((name) => act("burst", f.path(), name));
  try {
    for (let round = 1; round <= 3; round++) {
      const before = counts();
      await until(() => counts().every((n, i) => n > before[i] + 100), "a turn for each");
      assert.equal(increment(volume), round);
    }
  } finally {
    fs.writeFileSync(f.path("test.soil.stop"), "");
    for (const { ended } of writers) assert.deepEqual(await ended, QUIET);
  }
  assert.deepEqual(counts().map((n) => n % 500), [0, 0, 0]);
});

volumeTest("a waiter whose event loop is blocked does not hold up the line", async (f) => {
  const [holder, stuck, next] = [1, 2, 3].map(() => f.open(SHARED));
  await nextTurn();
  const exclusive = f.open(), waiting = stuck.transactionAsync(() => counterOf(stuck).n *= 10);
  await nextTurn();
  await nextTurn();
  exclusive.close();
  for (const end = Date.now() + 20; Date.now() < end;);
  assert.deepEqual([increment(next), increment(holder), await waiting], [1, 2, 20]);
});

volumeTest("the others go on when a writer is killed in its turn", async (f) => {
  const volume = f.open({ ...SHARED, timeout: 60_000 });
  increment(volume);
  const victim = act("stay in a transaction", f.path());
  await until(() => fs.existsSync(f.path("test.soil.held")));
  const waiting = volume.transactionAsync(() => ++counterOf(volume).n);
  await nextTurn();
  assert.equal(counterOf(volume).n, 1);
  victim.kill();
  assert.equal(await waiting, 2);
  await victim.ended;
});

volumeTest(
  "a listener and autosave keep no process alive, and exit commits the queue",
  async (f) => {
    assert.deepEqual(await act("listen and autosave", f.path()).ended, QUIET);
    assert.deepEqual(await act("exit with calls queued", f.path()).ended, QUIET);
    assert.deepEqual(fs.readdirSync(f.folder).sort(), ["test.soil", "test.soil.other"]);
    assert.deepEqual([counterOf(f.open()).n, counterOf(f.open({}, "test.soil.other")).n], [3, 1]);
  },
);
