// A block with no spec, and the key by which the next run finds it.

import assert from "node:assert/strict";
import { borrow, free, open, read } from "soil";

{
  using volume = open("tour.soil", { reserve: 2 ** 30 });
  const note = volume.alloc(8);
  borrow(note, (bytes) => new TextEncoder().encodeInto("Testitem", bytes));
  volume.toc.set("note", note);
}

using volume = open("tour.soil");
const note = volume.toc.get("note")!;
assert.equal(new TextDecoder().decode(read(note)), "Testitem");

free(note);
assert.equal(volume.toc.has("note"), false);
