// Random pairs of specs, against a model that converts plain objects by the rules in the manual.

import assert from "node:assert/strict";
import { t, toObject } from "../../mod.ts";
import { assertFails, volumeTest } from "../support/fixture.ts";
import { forSeeds } from "../support/random.ts";

const INTEGERS = { i8: [-128, 127], u8: [0, 255], i16: [-32768, 32767], u32: [0, 2 ** 32 - 1] };
const NUMBERS = [0, 0, 0, 1, 3, -1, 200, -30000, 70000, 0.5, 2 ** 24 + 1];
const TEXTS = ["", "", "a", "éé", "a😀b", "a longer text than lies inline"];
const byteLength = (text) => new TextEncoder().encode(text).length;
const mapValues = (object, fn) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, fn(value, name)]));

function randomType(random, depth, family = random.below(depth > 0 ? 5 : 3)) {
  if (family === 0) {
    return { number: random.pick([...Object.keys(INTEGERS), "f32", "f64"]), init: random.below(3) };
  }
  if (family === 1) return { text: random.pick([2, 6, 40, Infinity]) };
  if (family === 2) return { members: shuffle(random, ["A", "B", "C"]).slice(random.below(2)) };
  if (family === 3) {
    return { of: randomType(random, depth - 1), length: random.pick([1, 3, undefined]) };
  }
  const names = shuffle(random, ["a", "b", "c", "d"]).slice(random.below(4));
  return { fields: Object.fromEntries(names.map((name) => [name, randomType(random, depth - 1)])) };
}

function shuffle(random, items) {
  return items.map((item) => [random.below(99), item]).sort(([a], [b]) => a - b).map(([, it]) =>
    it
  );
}

const familyOf = (type) =>
  ["number", "text", "members", "of", "fields"].findIndex((it) => it in type);

function mutate(random, type) {
  if (random.chance(0.05)) return randomType(random, 1);
  if (type.of) {
    return { of: mutate(random, type.of), length: random.pick([type.length, 2, undefined]) };
  }
  if (!type.fields) return random.chance(0.5) ? type : randomType(random, 0, familyOf(type));
  return mutateFields(random, type);
}

function mutateFields(random, type) {
  const kept = Object.entries(type.fields).filter(() => random.chance(0.9)).map(([name, field]) =>
    random.chance(0.2)
      ? [`${name}2`, { ...mutate(random, field), was: name }]
      : [name, mutate(random, field)]
  );
  return {
    fields: Object.fromEntries(shuffle(random, [...kept, ["added", randomType(random, 1)]])),
  };
}

function specOf(type, name) {
  if (type.number) return t[type.number]({ init: type.init });
  if (type.text) return type.text === Infinity ? t.string() : t.chars(type.text);
  if (type.members) {
    const members = Object.fromEntries(type.members.map((member, i) => [member, i]));
    return t.enum(type.members.join(""), members);
  }
  if (type.of) {
    return type.length ? t.array(specOf(type.of), type.length) : t.vector(specOf(type.of));
  }
  const fields = mapValues(type.fields, (it) => t.field(specOf(it), it.was ? { was: it.was } : {}));
  return name ? t.struct(name, fields) : t.struct(fields);
}

function initial(type) {
  if (type.fields) return mapValues(type.fields, initial);
  if (type.of) return Array.from({ length: type.length ?? 0 }, () => initial(type.of));
  return type.number ? type.init : type.text ? "" : type.members[0];
}

function fits({ number, text }, value) {
  if (text) return byteLength(value) < text;
  if (number[0] === "f") return number === "f64" || Math.fround(value) === value;
  return Number.isInteger(value) && value >= INTEGERS[number][0] && value <= INTEGERS[number][1];
}

function randomValue(random, type) {
  if (random.chance(0.3)) return initial(type);
  if (type.fields) return mapValues(type.fields, (field) => randomValue(random, field));
  const length = type.length ?? random.below(4);
  if (type.of) return Array.from({ length }, () => randomValue(random, type.of));
  return random.pick(type.members ?? (type.text ? TEXTS : NUMBERS).filter((it) => fits(type, it)));
}

const isInitial = (type, value) => JSON.stringify(value) === JSON.stringify(initial(type));

/** The value in the new type. It calls `lose` for each loss. */
function carry(value, from, to, lose) {
  const lost = (substitute = initial(to)) => (lose(), substitute);
  if (from.fields && to.fields) {
    const sources = mapValues(to.fields, (field, name) => field.was ?? name);
    for (const [name, field] of Object.entries(from.fields)) {
      if (!Object.values(sources).includes(name) && !isInitial(field, value[name])) lose();
    }
    return mapValues(to.fields, (field, name) => {
      const source = from.fields[sources[name]];
      return source ? carry(value[sources[name]], source, field, lose) : initial(field);
    });
  }
  if (from.of && to.of) {
    const room = to.length ?? Infinity;
    if (value.slice(room).some((item) => !from.length || !isInitial(from.of, item))) lose();
    const kept = value.slice(0, room).map((item) => carry(item, from.of, to.of, lose));
    return [...kept, ...initial(to).slice(kept.length)];
  }
  if (from.members && to.number) return from.members.indexOf(value);
  if (from.number && to.members) {
    return fits({ number: "u32" }, value) ? to.members[value] ?? value : lost();
  }
  if (from.number && to.number) {
    return fits(to, value) ? value : lost(to.number === "f32" ? Math.fround(value) : undefined);
  }
  if ((from.text || from.members) && to.members) return to.members.includes(value) ? value : lost();
  if ((from.text || from.members) && to.text) {
    const starts = [...value].map((_, i, all) => all.slice(0, i).join(""));
    return fits(to, value) ? value : lost(starts.findLast((start) => fits(to, start)));
  }
  return isInitial(from, value) ? initial(to) : lost();
}

volumeTest("random changes of spec convert blocks as the model converts objects", ({ open }) => {
  const volume = open(), outcomes = new Set();
  forSeeds(150, (random, seed) => {
    const from = randomType(random, 3, 4), to = mutateFields(random, from), name = `S${seed}`;
    const values = Array.from({ length: random.pick([1, 3, 20]) }, () => randomValue(random, from));
    const old = specOf(from, name), next = specOf(to, name);
    const blocks = values.map((value) => volume.create(old, value));
    let losses = 0;
    const expected = values.map((value) => carry(value, from, to, () => losses++));
    if (losses > 0) assertFails("lossy", () => volume.specs.import(next));
    assert.deepEqual(blocks.map(toObject), values);
    const report = volume.specs.import(next, { allowLoss: losses > 0 });
    assert.deepEqual(blocks.map(toObject), expected);
    assert.equal(report.losses.reduce((sum, { count }) => sum + count, 0), losses);
    assert.deepEqual(volume.verify().problems, []);
    outcomes.add(losses > 0);
    volume.rollback();
  });
  assert.equal(outcomes.size, 2);
});
