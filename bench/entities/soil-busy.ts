// As a real program: other code has first used Soil with twenty other specs.

import { idOf, open, t } from "../../mod.ts";
import type { Run } from "../harness.ts";
import soil from "./soil.ts";

export default (run: Run) => {
  const specs = Array.from({ length: 20 }, (_, i) =>
    t.struct(`Other${i}`, {
      pad: t.array(t.u8(), i + 1),
      count: [t.i32(), t.f64(), t.u16()][i % 3],
      label: i % 2 ? t.chars(16) : t.string(),
      next: t.ref(),
    }));
  using volume = open(run.path("other.soil"), { specs });
  for (let i = 0; i < 40_000; i++) {
    const block = volume.create(specs[i % 20], { count: i % 100, label: "other" });
    block.next = volume.byId(idOf(block) >> 1) ?? null;
    volume.toc.set(`${i}`, block.next ?? block).get(`${i >> 1}`);
  }
  for (const spec of specs) volume.forEach(spec, (block) => block.count++);
  volume.commit();
  return soil(run);
};
