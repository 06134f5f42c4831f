// What a program sees of its history, alone and with each other option.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { free, idOf, isLive, t } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { labelsOf, Note, warningsOf } from "./support.ts";

volumeTest("an id is never given to a second block, whatever is undone", ({ open, reopen }) => {
  let volume = open({ specs: [Note], history: 5 });
  const first = volume.transaction(() => volume.create(Note, { n: 1 })), id = idOf(first);
  volume.undo();
  assertFails("stale", () => first.n);
  volume.redo();
  assert.equal(first.n, 1);
  volume.undo();
  // The new block takes the place of the old one.
  assert.equal(idOf(volume.transaction(() => volume.create(Note, { n: 2 }))), id + 1);
  assertFails("stale", () => first.n);
  volume.undo();
  volume = reopen(volume);
  assert.equal(idOf(volume.create(Note)), id + 2);
  assert.deepEqual([volume.byId(id), volume.byId(id + 1)], [undefined, undefined]);
});

for (const objects of [false, true]) {
  volumeTest(`a handle to an element never reaches another (objects: ${objects})`, ({ open }) => {
    const volume = open({ history: 5, objects });
    const notes = volume.transaction(() => volume.create(t.vector(Note), [{ n: 1 }]));
    const kept = notes[0];
    volume.transaction(() => notes.splice(0, 0, { n: 2 }));
    const gone = notes[0];
    volume.undo();
    assert.equal(kept.n, 1);
    volume.transaction(() => notes.splice(0, 0, { n: 3 }));
    assertFails("stale", () => gone.n);
    assert.equal(kept.n, 1);
  });
}

volumeTest("with objects: true, a block that comes back is the same object", ({ open }) => {
  const volume = open({ history: 5, objects: true });
  const owner = volume.create(t.vector(t.ref(Note, { strong: true }))), note = volume.create(Note);
  owner.push(note);
  volume.commit();
  owner.pop();
  volume.commit();
  assert.equal(isLive(note), false);
  volume.undo();
  assert.ok(isLive(note) && owner[0] === note);
});

volumeTest("a commit that changes nothing is no step, and keeps the redo", ({ open }) => {
  const volume = open({ history: 5 }), values = { n: 1, text: "a long text. ".repeat(9) };
  const note = volume.transaction(() => volume.create(Note, values), { label: "add" });
  volume.transaction(() => note.n = 2, { label: "set" });
  volume.undo();
  volume.commit({ label: "empty" });
  volume.transaction(() => note.n++ && note.n--);
  volume.transaction(() => note.text = values.text);
  assert.throws(() => volume.transaction(() => volume.create(Note) && assert.fail()));
  volume.transaction(() => note.n = 1);
  assert.deepEqual(labelsOf(volume), [["add"], ["set"]]);
  assert.ok(volume.redo() && note.n === 2);
});

volumeTest("pending changes become a step before an undo or a redo", ({ open }) => {
  const volume = open({ history: 5 }), note = volume.transaction(() => volume.create(Note));
  note.n = 1;
  assert.ok(volume.undo() && note.n === 0);
  note.n = 2;
  assert.ok(!volume.redo() && note.n === 2 && !volume.pending);
  volume.transaction(() => assertFails("type", () => volume.undo(), /inside a transaction/));
  assertFails("read-only", () => open({ readOnly: true }).undo());
});

volumeTest("whatever a callback is given may be passed to commit and transaction", ({ open }) => {
  const volume = open(), note = volume.create(Note), cyclic = { label: {}, merge: "yes" };
  cyclic.label = cyclic;
  const junk = [null, 0, "text", true, [1], new Event("x"), note, Symbol(), { ok: 1 }, cyclic];
  for (const value of [...junk, { label: "x".repeat(5000) }]) {
    note.n++;
    volume.commit(value);
    volume.transaction(() => note.n++, value);
    assert.equal(volume.pending, false);
  }
  assert.deepEqual([volume.undo(), volume.redo(), labelsOf(volume)], [false, false, [[], []]]);
  assert.equal(volume.stats().formatVersion, 1);
});

volumeTest("a program that asks for a history is told of wrong options", ({ open }) => {
  const volume = open({ history: 5 }), note = volume.create(Note);
  assertFails("type", () => volume.commit({ lable: "x" }), /lable/);
  assertFails("type", () => volume.commit({ label: 5 }), /label/);
  assertFails("type", () => volume.transaction(() => note.n++, { merge: 1 }), /merge/);
  assertFails("limit", () => volume.commit({ label: "x".repeat(4097) }), /4096/);
  volume.commit({ label: "é😀\0\ud800" });
  volume.transaction(() => note.n++, { label: "" });
  assert.deepEqual(labelsOf(volume), [["é😀\0\ud800", ""], []]);
  for (const history of [-1, 1.5, NaN, "5", true]) assert.throws(() => open({ history }, "b.soil"));
});

volumeTest("observers and listeners hear of an undo and a redo", ({ open }) => {
  const volume = open({ history: 5 }), heard = [], commits = [];
  const [kept, gone] = volume.transaction(() => [volume.create(Note), volume.create(Note)]);
  volume.transaction(() => (kept.n = 1, free(gone)));
  volume.observe(kept, (event) => heard.push(`${event.type} ${kept.n}`));
  volume.observe(Note, (event) => heard.push(`${event.type} ${idOf(event.block)}`));
  volume.onCommit((event) => commits.push(event));
  volume.undo();
  volume.redo();
  assert.deepEqual(heard, ["alloc 2", "dirty 0", "dirty 1"]);
  assert.deepEqual(commits, [
    { created: [2], changed: [1], freed: [] },
    { created: [], changed: [1], freed: [2] },
  ]);
});

volumeTest("shared writers have one history", async ({ open }) => {
  const one = open({ specs: [Note], history: 5, shared: true }), two = open({ shared: true });
  const note = one.transaction(() => one.toc.ensure("note", Note), { label: "one" });
  two.transaction(() => two.toc.get("note").n = 2, { label: "two" });
  assert.ok(one.undo() && note.n === 0);
  await sleep(0);
  assert.deepEqual(labelsOf(two), [["one"], ["two"]]);
  // Its rollback commits the counter of ids, which is no step.
  assert.throws(() => two.transaction(() => two.create(Note) && assert.fail()));
  assert.ok(two.redo());
  one.refresh();
  assert.equal(note.n, 2);
});

volumeTest("merge joins the step before, whoever made it, also after an undo", ({ open }) => {
  const volume = open({ history: 9, shared: true }), other = open({ shared: true });
  const note = volume.transaction(() => volume.toc.ensure("note", Note), { label: "add" });
  const drag = (n) => volume.transaction(() => note.n = n, { label: "drag", merge: true });
  other.transaction(() => other.toc.get("note").text = "theirs", { label: "other" });
  drag(1);
  volume.transaction(() => note.n = 2, { label: "undone" });
  other.undo();
  drag(3);
  assert.deepEqual(labelsOf(volume), [["add", "other"], []]);
  assert.ok(volume.undo() && note.n === 0 && note.text === "");
});

volumeTest("a hidden root outlasts every undo, and a restart keeps the redo", ({ open }) => {
  const start = () => {
    const volume = open({ history: 5, shared: true });
    const root = volume.transaction(() => volume.toc.ensure("root", Note), { hidden: true });
    return { volume, root };
  };
  const { volume, root } = start();
  const added = volume.transaction(() => (root.n = 1, volume.create(Note)), { label: "add" });
  while (volume.undo());
  assert.equal(root.n, 0);
  assertFails("stale", () => added.n, /undone.*hidden: true/);
  assertFails("type", () => volume.commit({ hidden: 1 }), /hidden must be true or false/);
  volume.close();
  assert.deepEqual(labelsOf(start().volume), [[], ["add"]]);
});

volumeTest("async commits that share a sync are steps of their own", async ({ open }) => {
  const volume = open({ history: 9 }), note = volume.create(Note);
  const set = (n, options) => volume.transactionAsync(() => note.n = n, options);
  const failing = () => volume.transactionAsync(() => (note.n = 9, assert.fail())).catch(() => {});
  const calls = [volume.commitAsync({ label: "add" }), set(1, { label: "a" }), failing()];
  calls.push(set(2, { merge: true }), set(3, { label: "b" }));
  // An undo waits for the calls that came before it.
  assert.ok(volume.undo() && note.n === 2);
  await Promise.all(calls);
  assert.deepEqual(labelsOf(volume), [["add", "a"], ["b"]]);
  assert.ok(volume.undo() && note.n === 0);
});

volumeTest("an autosave is a step, and an undo causes none", async ({ open }) => {
  const volume = open({ history: 5, autosave: 1 });
  const note = volume.transaction(() => volume.create(Note));
  note.n = 1;
  while (volume.pending) await sleep(2);
  assert.ok(volume.undo() && note.n === 0);
  await sleep(20);
  assert.ok(volume.redo() && note.n === 1);
});

volumeTest("backup and saveAs carry the steps", ({ open, path }) => {
  const volume = open({ history: 5 });
  const note = volume.transaction(() => volume.toc.ensure("note", Note), { label: "add" });
  volume.transaction(() => note.n = 1, { label: "set" });
  volume.undo();
  // This pending change has the heap grow over the steps.
  note.text = "x".repeat(200_000);
  volume.backup(path("backup.soil"));
  volume.saveAs(path("new.soil"));
  assert.deepEqual(labelsOf(volume), [["add", undefined], []]);
  assert.ok(volume.undo() && note.text === "");
  assert.ok(volume.redo() && note.text === "x".repeat(200_000));
  for (const name of ["backup.soil", "test.soil"]) {
    const copy = open({}, name);
    assert.ok(copy.redo() && copy.toc.get("note").n === 1);
  }
});

volumeTest("specs that open adds can be undone with the only step", ({ open }) => {
  const first = open({ specs: [Note], history: 5 });
  first.create(Note, { text: "x".repeat(20_000) });
  first.close();
  const volume = open({ specs: [t.struct("Other", { n: t.u8() })] });
  assert.ok(volume.undo() && volume.count(Note) === 0 && !volume.specs.has("Other"));
  assert.ok(volume.redo() && volume.count(Note) === 1 && volume.specs.has("Other"));
});

volumeTest("an index that is built before the first step outlasts every undo", ({ open }) => {
  const volume = open({ history: 5 }), byN = volume.index(Note, "n", { unique: true });
  volume.transaction(() => volume.create(Note, { n: 1 }));
  volume.transaction(() => volume.index(Note, "text"));
  while (volume.undo());
  assert.deepEqual([byN.get(1), volume.indexes.length], [undefined, 1]);
  while (volume.redo());
  assert.deepEqual([byN.get(1).n, volume.indexes.length], [1, 2]);
  assertFails("unique", () => volume.create(Note, { n: 1 }));
});

volumeTest("a migration and a compaction say that they end the history", ({ open }) => {
  const volume = open({ history: 5 }), note = volume.transaction(() => volume.create(Note));
  const Next = t.struct("Note", { n: t.f64(), text: t.string(), code: t.chars(32) });
  assert.equal(volume.specs.import(Next, { dryRun: true }).endsHistory, true);
  assert.equal(volume.specs.import(Next).endsHistory, true);
  volume.rollback();
  assert.equal(volume.specs.import(t.struct("Other", { n: t.u8() })).endsHistory, undefined);
  assert.deepEqual(warningsOf(() => volume.commit()), []);
  const migrate = () => volume.transaction(() => volume.specs.import(Next));
  for (const [end, cause] of [[migrate, /migration/], [() => volume.compact(), /compaction/]]) {
    assert.match(warningsOf(end).join(), cause);
    assert.deepEqual(labelsOf(volume), [[], []]);
    volume.transaction(() => note.n = 7);
    assert.ok(volume.undo() && note.n === 0);
  }
});

volumeTest("storing the value that an optional already has keeps what can be redone", (f) => {
  const Row = t.struct("Row", { note: t.optional(t.string()), tags: t.set(t.string()) });
  const volume = f.open({ history: 10 });
  for (const note of ["short", "a text that is too long for its field"]) {
    const row = volume.transaction(() => volume.create(Row, { note, tags: ["a"] }));
    volume.transaction(() => row.tags = ["b"]);
    volume.transaction(() => row.note = null);
    volume.undo();
    volume.transaction(() => row.note = note);
    assert.deepEqual([volume.redo(), row.note], [true, null]);
  }
});
