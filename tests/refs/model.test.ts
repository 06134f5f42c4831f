import assert from "node:assert/strict";
import {
  clone,
  free,
  idOf,
  link,
  refCount,
  referrers,
  release,
  retain,
  t,
  unlink,
} from "../../mod.ts";
import { volumeTest } from "../support/fixture.ts";
import { forSeeds } from "../support/random.ts";
import { Model, REFS } from "./model.ts";

const nodeSpec = (version) =>
  t.struct("Node", {
    pad: t.array(t.u8(), 1 + version * 9),
    n: version % 2 ? t.f64() : t.i32(),
    weak: t.ref("Node"),
    owned: t.ref("Node", { strong: true }),
    input: t.sink(),
    output: t.source(),
  });
const idOrZero = (block) => block ? idOf(block) : 0;

/** A volume and its model, which take each step together. */
class Pairing {
  model = new Model();
  events = [];

  constructor(volume, random, reopen) {
    Object.assign(this, { volume, random, reopen });
    this.model.commit();
    this.observe();
  }

  observe() {
    const watch = (block, id = idOf(block)) =>
      this.volume.observe(block, ({ type }) => this.events.push(`${type} ${id}`), { owner: this });
    this.volume.forEach("Node", (block) => watch(block));
    this.volume.observe("Node", ({ block }) => {
      this.events.push(`alloc ${idOf(block)}`);
      watch(block);
    }, { owner: this });
  }

  step() {
    const { volume, model, random } = this, ids = [...model.nodes.keys()];
    const a = random.pick(ids), b = random.pick([0, ...ids]), n = random.below(99);
    const A = a && volume.byId(a), B = volume.byId(b) ?? null, field = random.pick(REFS);
    const common = [
      () => model.create(idOf(volume.create("Node", { n, [field]: B })), { n, [field]: b }),
      () => model.create(idOf(clone(A)), model.nodes.get(a), model.emit("copy", a)),
      () => model.setRef(a, field, idOrZero(B), A[field] = B),
      () => model.link(a, b, B ? link(A.input, B.output) : unlink(A.input)),
      () => model.emit("dirty", a, model.nodes.get(a).n = A.n = n),
    ];
    const rare = [
      () => model.free(a, free(A)),
      () => model.keys.set(`key ${n % 4}`, a, volume.toc.set(`key ${n % 4}`, A)),
      () => model.retained.set(a, (model.retained.get(a) ?? 0) + 1, retain(A)),
      () => model.retained.get(a) > 0 && model.release(a, release(A)),
      () => model.commit(volume.commit()),
    ];
    const sweeping = [
      () => assert.equal(volume.gc({ force: true }).blocks, model.gc()),
      () => model.commit(volume.compact()),
      () => this.migrate(nodeSpec(n % 4)),
      () => this.rollback(),
      () => this.restart(),
    ];
    const kinds = random.pick([common, common, common, common, rare, rare, sweeping]);
    (a ? random.pick(kinds) : common[0])();
  }

  migrate(spec) {
    if (this.volume.specs.import(spec).changed.length === 0) return;
    for (const id of this.model.nodes.keys()) this.model.emit("dirty", id);
  }

  /** Each block that differs afterwards must hear of it. Others may. */
  rollback() {
    const before = this.model.nodes;
    this.model.rollback();
    this.volume.rollback();
    const heard = new Set(this.events.splice(0));
    for (const [id, node] of before) {
      const now = this.model.nodes.get(id);
      assert.equal(heard.has(`free ${id}`), now === undefined);
      if (now && JSON.stringify(now) !== JSON.stringify(node)) assert.ok(heard.has(`dirty ${id}`));
    }
    this.observe();
  }

  restart() {
    this.volume = this.reopen(this.volume, { durability: "relaxed" });
    this.model.commit();
    this.model.retained.clear();
    this.observe();
  }

  compare() {
    const { volume, model } = this, nodes = new Map();
    assert.deepEqual(this.events.splice(0).sort(), model.events.splice(0).sort());
    for (const block of volume.blocks()) {
      const id = idOf(block), { n, weak, owned, input, output } = block;
      const source = idOrZero(input.source?.block), others = [...model.nodes];
      nodes.set(id, { n, weak: idOrZero(weak), owned: idOrZero(owned), source });
      assert.equal(refCount(block), model.owners(id));
      assert.deepEqual(
        [...referrers(block)].map(({ block, path }) => `${idOf(block)} ${path}`).sort(),
        others.flatMap(([at, it]) => REFS.filter((f) => it[f] === id).map((f) => `${at} ${f}`))
          .sort(),
      );
      assert.deepEqual(
        new Set([...output.sinks()].map((sink) => idOf(sink.block))),
        new Set(others.filter(([, it]) => it.source === id).map(([at]) => at)),
      );
    }
    assert.deepEqual(nodes, model.nodes);
    assert.deepEqual(
      new Map([...volume.toc].map(([key, block]) => [key, idOf(block)])),
      model.keys,
    );
  }
}

volumeTest("random work leaves the state, and sends the events, that the model does", (fixture) => {
  forSeeds(8, (random, seed) => {
    const volume = fixture.open({ specs: [nodeSpec(0)], durability: "relaxed" }, `${seed}.soil`);
    const pairing = new Pairing(volume, random, fixture.reopen);
    for (let step = 0; step < 200; step++) {
      pairing.step();
      pairing.compare();
    }
    assert.deepEqual(pairing.volume.verify().problems, []);
    pairing.volume.close();
  });
});
