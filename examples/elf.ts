// Stores the header of an executable as a block, which `soil dump` can then show field by field.
//
//   soil import-specs elf.soil /usr/include/elf.h
//   soil run examples/elf.ts elf.soil /bin/ls
//   soil dump elf.soil

import { readFileSync } from "node:fs";
import process from "node:process";
import { open, sizeOf, write } from "soil";

const [path = "elf.soil", executable = "/bin/ls"] = process.argv.slice(2);
using volume = open(path, { create: false });

volume.transaction(() => {
  const header = volume.create("Elf64_Ehdr");
  write(header, readFileSync(executable).subarray(0, sizeOf(header)));
  volume.toc.set(executable, header);
  console.log(header);
});
