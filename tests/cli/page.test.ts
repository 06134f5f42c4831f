import assert from "node:assert/strict";
import { openBrowser } from "./browser.ts";
import { cliTest } from "./soil.ts";
import { addEverything, MARKUP, Node } from "./world.ts";

cliTest(
  "the page searches, filters and follows refs both ways, and markup stays text",
  async (place) => {
    place.within("<i>a.soil", (volume) => {
      addEverything(volume);
      for (let i = 0; i < 2000; i++) {
        volume.create(Node, { name: `extra ${i}`, next: volume.byId(4) });
      }
    });
    place.ok("dump <i>a.soil --format html -o a.html");
    await using page = await openBrowser(place.path("profile"));
    await page.visit(place.path("a.html"));
    await page.expect("#count", "2,011 blocks");
    assert.ok(await page.evaluate(`document.querySelectorAll(".row").length`) < 50);

    await page.click(`#value a[href="#block-2"]`);
    await page.expect("#detail h1", "#2 Node");
    await page.click(`#referrers a[href="#block-1"]`);
    await page.expect("#detail h1", "#1 Node");
    await page.click(`.graph a[href="#block-3"]`);
    await page.expect("#detail h1", "#3 Node");

    await page.click(`#specs a[href="#spec-2"]`);
    await page.expect("#count", "1 block");
    await page.expect("#layout", "622padding");
    await page.click(".row");
    await page.expect("#value", "18446744073709551615");
    await page.expect("#value", "</script><img src=x");
    await page.expect("#keys", MARKUP);

    await page.click(`#specs a[href="#all"]`);
    await page.expect("#count", "2,011 blocks");
    await page.search('"EXTRA 1999"');
    await page.expect("#count", "1 block");
    await page.click(".row");
    await page.expect("#value", "extra 1999");
    await page.click("#value a");
    await page.expect(".graph", "and 1,993 others");
    await page.click("#referrers .more");
    await page.expect("#referrers", "extra 199");

    await page.search("#11");
    await page.click(".row");
    await page.expect("#detail h1", "<b>");
    assert.deepEqual(await page.evaluate(`[document.title, document.querySelector("img, b, i")]`), [
      "<i>a.soil",
      null,
    ]);
    assert.deepEqual(page.troubles, []);
  },
  ["chromium"],
);

cliTest(
  "above its limit, the page is refused with the flags that narrow it",
  ({ within, fails, files }) => {
    within("a.soil", (volume) => Array.from({ length: 100_001 }, () => volume.alloc(0)));
    fails("dump a.soil --format html -o a.html", /at most 100,000 blocks.*--root.*--limit/);
    assert.deepEqual(files(), ["a.soil"]);
  },
);
