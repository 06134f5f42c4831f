// The pane that shows one block, or one spec.

import { nameOf, tint } from "./data.js";
import { batched, counted, html, span } from "./dom.js";
import { renderGraph } from "./graph.js";
import { renderLayout } from "./layout.js";
import { renderTarget, renderValue } from "./values.js";

export function renderBlock(block) {
  const { spec, size, keys, incoming, outgoing } = block;
  const badges = batched(keys, (key) => span("key", key));
  return [
    heading(nameOf(block), span("faint", counted(size, "byte")), badges),
    ...incoming.length + outgoing.length > 0
      ? [card("neighbours", "Neighbours", renderGraph(block))]
      : [],
    html(
      "div",
      { class: "columns" },
      card("value", "Value", renderValue(block.value)),
      card("referrers", "Pointed at by", renderReferrers(incoming)),
    ),
    ...layoutCard(spec),
  ];
}

export function renderSpec(spec) {
  return [
    heading(spec.name, span("faint", `${spec.kind}, ${counted(spec.count, "block")}`)),
    ...layoutCard(spec),
  ];
}

function renderReferrers(edges) {
  if (edges.length === 0) return span("faint", "No block in this page");
  return batched(edges, ({ from, path }) => html("div", {}, renderTarget(from.id, path)));
}

function layoutCard(spec) {
  if (spec.layout.length === 0) return [];
  const element = card("layout", `Layout of ${spec.name}`, renderLayout(spec));
  element.setAttribute("style", tint(spec));
  return [element];
}

function heading(text, ...notes) {
  return html("div", { class: "heading" }, html("h1", {}, text), ...notes);
}

function card(id, label, content) {
  return html("section", { id, class: "card" }, html("h2", {}, label), content);
}
