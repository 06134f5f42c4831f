// Version 3: the name is split in two, which takes a function to compute the new fields.

import { t, type Volume } from "soil";

const Contact = t.struct("Contact", {
  first: t.string(),
  last: t.string(),
  years: t.u8(),
  rating: t.u8({ min: 1, max: 5, init: 3 }),
});

export default function splitName(volume: Volume): void {
  volume.specs.import(Contact, {
    convert: {
      Contact(old) {
        const [first, ...rest] = String(old.name).split(" ");
        return { first, last: rest.join(" ") };
      },
    },
  });
}
