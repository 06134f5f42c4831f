// Containers under the operations that work on every value.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { inspect } from "node:util";
import { assign, clone, compare, compileHeader, equal, free, hash, isLive } from "../../mod.ts";
import { borrow, link, referrers, same, t, toObject } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";

const KINDS = ["vector", "deque", "list", "map", "sortedMap"];
const isMap = (kind) => /map/i.test(kind);
const holding = (kind, of) => isMap(kind) ? t[kind](t.i32(), of) : t[kind](of);
const entries = (kind, values) => isMap(kind) ? values.entries() : values;
const valuesOf = (box) => [...box.values?.() ?? box];

for (const kind of KINDS) {
  volumeTest(`refs in a ${kind} own, keep and lose their targets`, ({ open }) => {
    const volume = open(), [a, b, c] = [1, 2, 3].map((n) => volume.create(t.i32(), n));
    const box = volume.create(holding(kind, t.ref({ strong: true })), entries(kind, [a, b, c]));
    volume.toc.set("box", box);
    assert.equal(volume.gc().blocks, 0);
    assert.deepEqual([...referrers(c)].map(({ path }) => path), ["[2]"]);
    const copy = clone(box, { deep: true, into: open({}, "other.soil") });
    assert.deepEqual(valuesOf(copy).map(({ value }) => value), [1, 2, 3]);
    free(b);
    const cursor = box.cursor();
    cursor.next();
    cursor.remove();
    assert.deepEqual([isLive(a), valuesOf(box)[0], isLive(c)], [false, null, true]);
    free(box);
    assert.equal(isLive(c), false);
  });

  volumeTest(`ports in a ${kind} stay linked as they move, and tell when they go`, ({ open }) => {
    const Node = t.struct("Node", { n: t.i32(), input: t.sink(), output: t.source() });
    const volume = open(), values = Array.from({ length: 200 }, (_, n) => ({ n }));
    const box = volume.create(holding(kind, Node), entries(kind, values)), nodes = valuesOf(box);
    for (let n = 0; n < 198; n++) link(nodes[n].input, nodes[n + 2].output);
    const heard = { sink: 0, source: 0, dirty: 0 };
    volume.observe(box, ({ type }) => heard[type]++);
    for (let cursor = box.cursor(), n = 0; cursor.next(); n++) if (n % 2 === 1) cursor.remove();
    assert.deepEqual(heard, { sink: 99, source: 99, dirty: 100 });
    volume.compact();
    for (let n = 0; n < 198; n += 2) assert.ok(same(nodes[n].input.source, nodes[n + 2].output));
  });

  volumeTest(
    `a migration converts the elements of a ${kind}, and their handles follow`,
    ({ open }) => {
      const version = (fields) =>
        t.struct("Holder", { items: holding(kind, t.struct("Item", fields)) });
      const volume = open(), target = volume.alloc(1), name = "a name of some length";
      const values = Array.from({ length: 100 }, (_, n) => ({ n, name, target }));
      const Old = version({ n: t.u8(), name: t.chars(30), target: t.ref() });
      const holder = volume.create(Old, { items: entries(kind, values) });
      const item = valuesOf(holder.items)[70], walk = holder.items.reversed();
      volume.specs.import([version({ target: t.ref(), n: t.f64(), name: t.string() })]);
      assert.deepEqual(valuesOf(holder.items).map(({ n }) => n), [...values.keys()]);
      assert.deepEqual([item.n, item.name, [...referrers(target)].length], [70, name, 100]);
      assertFails("stale", () => walk.next());
    },
  );
}

volumeTest("a migration converts keys, and one container into another", ({ open }) => {
  const volume = open(), version = (row, table) => t.struct("Holder", { row, table });
  const long = "a key that is not inline";
  const Old = version(t.array(t.i16(), 3), t.map(t.string(), t.u8()));
  const holder = volume.create(Old, { row: [3, 1, 2], table: [[long, 1], ["A", 2]] });
  volume.specs.import([version(t.vector(t.i32()), t.sortedMap(t.string(), t.bigint()))]);
  assert.deepEqual([[...holder.row], [...holder.table]], [[3, 1, 2], [["A", 2n], [long, 1n]]]);
  volume.specs.import([version(t.sortedSet(t.i32()), t.map(t.chars(40), t.bigint()))]);
  assert.deepEqual([[...holder.row], holder.table.get(long)], [[1, 2, 3], 1n]);
});

volumeTest("maps and sets are equal, and hash alike, in any order and any volume", ({ open }) => {
  const spec = t.map(t.string(), t.set(t.f64()));
  const a = open().create(spec, [["x", [1, NaN, -0]], ["y", []]]);
  const b = open({}, "other.soil").create(spec, [["y", []], ["x", [0, NaN, NaN, 1]]]);
  assert.deepEqual([equal(a, b), hash(a) === hash(b)], [true, true]);
  assert.deepEqual(toObject(a), new Map([["x", new Set([1, NaN, 0])], ["y", new Set()]]));
  b.get("y").add(1);
  assert.deepEqual([equal(a, b), compare(a, b), hash(a) === hash(b)], [false, -1, false]);
});

volumeTest("a container shows its elements, and a long one only the first", ({ open }) => {
  const volume = open(), box = volume.create(t.map(t.string(), t.list(t.i64())), [["a", [1, 2]]]);
  assert.match(inspect(box), /Map\(1\) \{ ['"]a['"] => \[ 1n, 2n \] \}/);
  assert.equal(JSON.stringify(box), `[["a",[1,2]]]`);
  assert.match(inspect(volume.create(t.deque(t.u8()), new Uint8Array(5000))), /more item|empty/);
});

volumeTest("each change to a container is one dirty event, and reading is none", ({ open }) => {
  const volume = open(),
    fields = { v: t.vector(t.i32()), m: t.map(t.i32(), t.i32()), b: t.bitset(8) };
  const block = volume.create(t.struct("Holder", fields)), { v, m, b } = block;
  let heard = 0;
  volume.observe(block, () => heard++);
  const changes = [
    () => v.push(2, 1, 3),
    () => v.sort(),
    () => v.splice(0, 1, 5),
    () => v.pop(),
    () => m.set(1, 1),
    () => m.delete(1),
    () => b.flip(),
    () => b.only(1),
  ];
  changes.forEach((change, i) => {
    change();
    void [v.at(0), m.get(1), m.delete(2), b.count(), toObject(block)];
    assert.equal(heard, i + 1);
  });
});

volumeTest("swap exchanges vectors, with their refs and links", ({ open }) => {
  const Item = t.struct("Item", { target: t.ref(), input: t.sink(), output: t.source() });
  const volume = open(), target = volume.alloc(1), hub = volume.create(Item);
  const a = volume.create(t.vector(Item), [{ target }]),
    b = volume.create(t.vector(Item), [{}, {}]);
  link(a.at(0).input, hub.output);
  link(hub.input, a.at(0).output);
  const item = a.at(0);
  a.swap(b);
  assert.deepEqual([a.length, b.length], [2, 1]);
  for (const { block } of [...referrers(target), ...hub.output.sinks(), hub.input.source]) {
    assert.ok(same(block, b));
  }
  assertFails("stale", () => item.target);
  assertFails("type", () => a.swap(volume.create(t.vector(t.i32()))));
});

volumeTest("sort orders numbers as numbers and text by code point", ({ open }) => {
  const volume = open(), sorted = (of, values) => [...volume.create(t.vector(of), values).sort()];
  assert.deepEqual(sorted(t.f32(), [10, NaN, 9, -1]), [-1, 9, 10, NaN]);
  assert.deepEqual(sorted(t.i64(), [10, -9]), [-9n, 10n]);
  assert.deepEqual(sorted(t.string(), ["😀", "\uffff", "a"]), ["a", "\uffff", "😀"]);
});

volumeTest("a range may be open, or end beyond the keys' type", ({ open }) => {
  const box = open().create(t.sortedSet(t.u8()), [255, 0, 7]);
  const ranges = [[], [7], [undefined, 7], [-5, 256], [0.5, Infinity], [7, 7], [9, 1]];
  assert.deepEqual(ranges.map((range) => [...box.range(...range)].join()), [
    "0,7,255",
    "7,255",
    "0",
    "0,7,255",
    "7,255",
    "",
    "",
  ]);
  assertFails("type", () => box.range("a"));
  box.clear();
  assert.deepEqual([box.first(), box.last()], [undefined, undefined]);
});

volumeTest("a container can be assigned to itself, and given its own element", ({ open }) => {
  const box = open().create(t.vector(t.vector(t.string())), [["a string of some length"]]);
  box.push(box.at(0));
  assign(box, box.reversed());
  box.set(0, box.at(0));
  assert.deepEqual(toObject(box), Array(2).fill(["a string of some length"]));
});

volumeTest("containers from a C header work as the builder's do", ({ open, path }) => {
  writeFileSync(
    path("shelf.h"),
    `#include <stdint.h>
    #include "soil_spec.h"
    typedef struct {
      __traits((of=float)) soil_deque_t weights;
      __traits((key=soil_string_t, of=soil_bigint_t)) soil_sorted_map_t counts;
      __traits((bitset)) uint64_t cpus[4];
    } Shelf;`,
  );
  const values = { weights: [0.5], counts: new Map([["a", 2n ** 70n]]), cpus: 1n << 255n };
  const volume = open({ specs: compileHeader(path("shelf.h")) });
  assert.deepEqual(toObject(volume.create("Shelf", values)), values);
});

volumeTest("a reader sees a container as of its commit, and follows on refresh", ({ open }) => {
  const volume = open(),
    box = volume.create(t.deque(t.struct("Job", { n: t.i32() })), [{}, { n: 1 }]);
  volume.toc.set("jobs", box);
  volume.commit();
  const reader = open({ readOnly: true }), [first, second] = reader.toc.get("jobs");
  box.shift();
  box.unshift({ n: 7 }, { n: 8 });
  volume.commit();
  assert.equal(first.n, 0);
  reader.refresh();
  assertFails("stale", () => first.n);
  assert.equal(second.n, 1);
});

volumeTest("a numeric vector takes a typed array, and heeds its traits even so", ({ open }) => {
  const volume = open(), numbers = new Int16Array([9, -1, 2, 3]).subarray(1);
  const box = volume.create(t.vector(t.i16()), numbers), copy = clone(box);
  assert.deepEqual([toObject(copy), equal(box, copy)], [[-1, 2, 3], true]);
  assert.equal(hash(box), hash(volume.create(t.vector(t.i16()), [-1, 2, 3])));
  borrow(box, (lent) => assign(copy, lent.subarray(2)));
  assert.deepEqual([...copy], [3]);
  assign(copy, new Int16Array());
  copy.resize(2);
  assert.deepEqual([...copy], [0, 0]);
  for (const element of [t.i16({ min: 0 }), t.u16()]) {
    assertFails("range", () => volume.create(t.vector(element), numbers));
  }
});

for (const kind of KINDS) {
  volumeTest(`every ref in a long ${kind} has its own path, also after changes`, ({ open }) => {
    const volume = open(), target = volume.alloc(1), count = 3000;
    const box = volume.create(holding(kind, t.ref()), entries(kind, Array(count).fill(target)));
    const paths = () => Array.from(referrers(target), ({ path }) => path);
    const upTo = (end) => Array.from({ length: end }, (_, i) => `[${i}]`);
    assert.deepEqual(paths(), upTo(count));
    const cursor = box.cursor();
    cursor.next();
    cursor.remove();
    if (isMap(kind)) box.set(count, target);
    else box.push(target);
    assert.deepEqual(paths(), isMap(kind) ? upTo(count + 1).slice(1) : upTo(count));
  });
}
