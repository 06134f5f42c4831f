// zlib's CRC-32. Bun has it built in, and takes longer to load node:zlib than to load all of Soil.

import process from "node:process";

type Checksum = (bytes: Uint8Array) => number;

const { Bun } = globalThis as { Bun?: { hash: { crc32: Checksum } } };

export const crc32: Checksum = Bun?.hash.crc32 ?? process.getBuiltinModule("node:zlib").crc32;
