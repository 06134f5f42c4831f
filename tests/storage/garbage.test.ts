// Bun lets garbage grow in proportion to what is mapped, unless Soil has it collected.

import assert from "node:assert/strict";
import { open, t } from "../../mod.ts";
import { inFolder } from "../support/folder.ts";
import { runSource, RUNTIME } from "../support/script.ts";
import { isLinux, testIf } from "./support.ts";

const COUNT = 200_000;

/** Each visit leaves 4 KB of garbage, which is 800 MB in all. It prints the growth in MiB. */
const scriptFor = (loop: string, warmUp = "") => `
  import fs from "node:fs";
  import { open } from "soil";
  const used = () => /RssAnon:\\s*(\\d+)/.exec(fs.readFileSync("/proc/self/status", "utf8"))[1] / 1024;
  const volume = open("large.soil", { readOnly: true }), before = used();
  let most = 0, last;
  function visit({ n }) {
    last = new Array(512).fill(n);
    if (n % 5000 === 0) most = Math.max(most, used() - before);
  }
  ${warmUp};
  ${loop};
  console.log(String(last[0] === ${COUNT} ? most : NaN));`;

testIf(isLinux && RUNTIME === "bun", "only Bun needs it", "garbage is limited in a walk", () => {
  inFolder((folder) => {
    {
      using volume = open(`${folder}/large.soil`);
      const Row = t.struct("Row", { n: t.u32(), text: t.chars(400) });
      for (let n = 1; n <= COUNT; n++) volume.create(Row, { n });
      volume.alloc(2 ** 30);
    }
    const readAll = `for (let id = 1; id <= ${COUNT}; id++) volume.byId(id).n`;
    const scripts = [
      scriptFor(`for (let id = 1; id <= ${COUNT}; id++) visit(volume.byId(id))`),
      scriptFor(`volume.forEach("Row", visit)`, readAll),
      scriptFor(`for (const row of volume.blocks("Row")) visit(row)`, readAll),
    ];
    for (const script of scripts) {
      const { stdout, stderr } = runSource(script, folder);
      assert.ok(parseFloat(stdout) < 400, `${stdout} MiB ${stderr} in ${script}`);
    }
  });
});
