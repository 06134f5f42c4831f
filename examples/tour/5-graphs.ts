// Sinks link to sources, and either end can find the other.

import assert from "node:assert/strict";
import { link, open, same, t } from "soil";

const Node = t.struct("Node", { inputs: t.array(t.sink(), 2), output: t.source() });

using volume = open("tour.soil", { specs: [Node] });
const producer = volume.create(Node), consumer = volume.create(Node);

link(consumer.inputs[0], producer.output);
const [sink] = producer.output.sinks();
assert.ok(same(consumer.inputs[0].source, producer.output));
assert.ok(same(sink.block, consumer) && sink.path === "inputs[0]");
