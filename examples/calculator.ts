// A calculator whose nodes live in a volume. Observers keep each node's result, and forget it when
// the node or anything upstream changes. A later run goes on with the same graph.
//
//   soil run examples/calculator.ts calc.soil "a = 2" "b = 3" "c = a + b" "d = c * c" d
//   soil run examples/calculator.ts calc.soil d "b = 8" d

import process from "node:process";
import { type BlockOf, idOf, link, open, type Sink, t, unlink } from "soil";

const OPERATIONS = {
  "+": (a: number, b: number) => a + b,
  "-": (a: number, b: number) => a - b,
  "*": (a: number, b: number) => a * b,
  "/": (a: number, b: number) => a / b,
};

const Node = t.struct("Node", {
  /** Empty for a constant. */
  operator: t.chars(2),
  constant: t.f64(),
  inputs: t.array(t.sink(), 2),
  output: t.source(),
});
type Node = BlockOf<typeof Node>;

interface Cache {
  result?: number;
}

const [path = "calc.soil", ...commands] = process.argv.slice(2);
using volume = open(path, { specs: [Node] });
const owner = Symbol("calculator");
const cacheOf = (node: Node): Cache => volume.contextOf<Cache>(node, owner)!;
const inputOf = (sink: Sink): Node => sink.source!.block as Node;
let computed = 0;

function watch(node: Node): void {
  volume.observe(node, ({ type }) => {
    if (type === "dirty" || type === "sink") invalidate(node);
  }, { owner, context: {} });
}

function invalidate(node: Node): void {
  if (cacheOf(node).result === undefined) return;
  cacheOf(node).result = undefined;
  for (const sink of node.output.sinks()) invalidate(sink.block as Node);
}

function resultOf(node: Node): number {
  return cacheOf(node).result ??= compute(node);
}

function compute(node: Node): number {
  computed++;
  if (node.operator === "") return node.constant;
  const [a, b] = [...node.inputs].map((sink) => resultOf(inputOf(sink)));
  return OPERATIONS[node.operator as "+"](a, b);
}

function dependsOn(node: Node, other: Node): boolean {
  return idOf(node) === idOf(other) ||
    [...node.inputs].some((sink) => sink.source !== null && dependsOn(inputOf(sink), other));
}

function named(name: string): Node {
  const node = volume.toc.get(name, Node);
  if (node === undefined) throw new Error(`${name} is not defined`);
  return node;
}

function define(name: string, [left, operator = "", right]: string[]): void {
  const node = volume.toc.get(name, Node) ?? volume.create(Node);
  volume.toc.set(name, node);
  if (operator === "" ? Number.isNaN(Number(left)) : !(operator in OPERATIONS)) {
    throw new Error(`write "${name} = 1.5" or "${name} = a + b"`);
  }
  node.operator = operator;
  node.constant = operator === "" ? Number(left) : 0;
  for (const sink of node.inputs) unlink(sink);
  for (const [i, input] of (operator === "" ? [] : [left, right]).map(named).entries()) {
    if (dependsOn(input, node)) throw new Error(`${name} would depend on itself`);
    link(node.inputs[i], input.output);
  }
}

volume.forEach(Node, watch);
volume.observe(Node, ({ block }) => watch(block));

for (const command of commands) {
  const [name, equals, ...formula] = command.trim().split(/\s+/);
  computed = 0;
  if (equals === "=") volume.transaction(() => define(name, formula));
  else console.log(`${name} = ${resultOf(named(name))} (computed ${computed} nodes)`);
}
