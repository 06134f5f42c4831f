// The heap as plain objects: what refs, links, owners and gc should do, and which events they send.

export const REFS = ["weak", "owned"];

export class Model {
  /** By id: `{ n, weak, owned, source }`, where refs and the sink's source are ids, or 0. */
  nodes = new Map();
  keys = new Map();
  retained = new Map();
  events = [];

  emit(type, id) {
    if (this.nodes.has(id)) this.events.push(`${type} ${id}`);
  }

  create(id, values = {}) {
    this.nodes.set(id, { n: 0, weak: 0, owned: 0, ...values, source: 0 });
    this.emit("alloc", id);
    for (const field of REFS) this.emit("incref", values[field]);
  }

  owners(id) {
    const strong = [...this.nodes.values()].filter((node) => node.owned === id);
    return strong.length + (this.retained.get(id) ?? 0);
  }

  setRef(id, field, target) {
    const node = this.nodes.get(id), old = node[field];
    node[field] = target;
    this.emit("dirty", id);
    if (old === target) return;
    this.emit("decref", old);
    this.emit("incref", target);
    if (field === "owned") this.reap(old);
  }

  link(id, source) {
    const node = this.nodes.get(id);
    if (node.source === source) return;
    this.emit("sink", id);
    this.emit("source", node.source);
    this.emit("source", node.source = source);
  }

  release(id) {
    this.retained.set(id, this.retained.get(id) - 1);
    this.reap(id);
  }

  reap(id) {
    const isKeyed = [...this.keys.values()].includes(id);
    if (this.nodes.has(id) && this.owners(id) === 0 && !isKeyed) this.free(id);
  }

  free(id) {
    const { owned } = this.nodes.get(id);
    this.destroy([id]);
    this.reap(owned);
  }

  destroy(ids) {
    const dead = ids.map((id) => (this.emit("free", id), this.nodes.get(id)));
    for (const id of ids) this.nodes.delete(id), this.retained.delete(id);
    for (const [key, id] of this.keys) if (ids.includes(id)) this.keys.delete(key);
    for (const node of dead) {
      for (const field of REFS) this.emit("decref", node[field]);
      this.emit("source", node.source);
    }
    for (const [id, node] of this.nodes) {
      for (const field of [...REFS, "source"]) {
        if (!ids.includes(node[field])) continue;
        node[field] = 0;
        this.emit(field === "source" ? "sink" : "dirty", id);
      }
    }
  }

  gc() {
    const retained = [...this.retained].filter(([, count]) => count > 0).map(([id]) => id);
    const reached = new Set([...this.keys.values(), ...retained]);
    for (const id of reached) {
      const node = this.nodes.get(id);
      for (const next of [node.weak, node.owned, node.source]) if (next) reached.add(next);
      for (const [other, { source }] of this.nodes) if (source === id) reached.add(other);
    }
    const garbage = [...this.nodes.keys()].filter((id) => !reached.has(id));
    this.destroy(garbage);
    return garbage.length;
  }

  commit() {
    this.committed = structuredClone({ nodes: this.nodes, keys: this.keys });
  }

  rollback() {
    Object.assign(this, structuredClone(this.committed));
    for (const id of this.retained.keys()) if (!this.nodes.has(id)) this.retained.delete(id);
  }
}
