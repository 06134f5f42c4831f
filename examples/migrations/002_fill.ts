// A script gets the volume, inside a transaction.

import type { Volume } from "soil";

export default function fill(volume: Volume): void {
  volume.toc.set("ada", volume.create("Contact", { name: "Ada Lovelace", age: 36 }));
  volume.toc.set("alan", volume.create("Contact", { name: "Alan Turing", age: 41 }));
}
