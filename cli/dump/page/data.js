// The volume, as cli/dump/html.ts wrote it into the page.

import { byId, html } from "./dom.js";

const [head, ...entries] = JSON.parse(byId("data").textContent);

export const { title, total } = head;

/** Steps of the golden angle keep the colours of neighbouring specs apart. */
export const specs = head.specs.map((spec, index) => (
  { ...spec, index, count: 0, hue: Math.round(215 + index * 137.5) % 360 }
));

export const blocks = entries.map(([id, spec, size, keys, value]) => (
  { id, spec: specs[spec], size, keys, value, outgoing: [], incoming: [] }
));

export const blockWithId = new Map(blocks.map((block) => [block.id, block]));

blocks.forEach((from, i) => {
  from.spec.count++;
  for (const [type, path, to, toPath] of entries[i].at(-1)) {
    const edge = { type, from, path, to: blockWithId.get(to), toPath };
    from.outgoing.push(edge);
    edge.to.incoming.push(edge);
  }
});

export function nameOf(block) {
  return `#${block.id} ${block.spec.name}`;
}

export function tint(spec) {
  return `--hue: ${spec.hue}`;
}

export function blockLink(id) {
  const block = blockWithId.get(id);
  if (!block) return html("span", { class: "faint" }, `#${id} (not in this page)`);
  return html("a", { class: "chip", href: `#block-${id}`, style: tint(block.spec) }, nameOf(block));
}
