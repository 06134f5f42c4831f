// A seeded 32-bit hash, built a word at a time. Maps store these hashes, so it must not change.

const float = new Float64Array(1);
const floatWords = new Int32Array(float.buffer);

export function hashWord(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return Math.imul(mixed ^ mixed >>> 15, 0x85ebca77) ^ mixed >>> 13;
}

/** Numbers that compare equal hash alike: 0 and -0, and every NaN. */
export function hashNumber(hash: number, value: number): number {
  if ((value | 0) === value) return hashWord(hash, value);
  if (Number.isNaN(value)) return hashWord(hash, 0x7ff80000);
  float[0] = value;
  return hashWord(hashWord(hash, floatWords[0]), floatWords[1]);
}

export function hashBigInt(hash: number, value: bigint): number {
  if (BigInt.asIntN(65, value) !== value) return hashText(hash, value.toString(16));
  const low = Number(BigInt.asIntN(32, value)), high = Number(BigInt.asIntN(32, value >> 32n));
  return hashWord(hashWord(hash, low), high);
}

export function hashText(hash: number, text: string): number {
  const pairs = text.length & ~1;
  for (let i = 0; i < pairs; i += 2) {
    hash = hashWord(hash, text.charCodeAt(i) | text.charCodeAt(i + 1) << 16);
  }
  if (pairs < text.length) hash = hashWord(hash, text.charCodeAt(pairs));
  return hashWord(hash, text.length);
}

export function hashBytes(hash: number, bytes: Uint8Array): number {
  for (let i = 0; i < bytes.length; i++) hash = hashWord(hash, bytes[i]);
  return hashWord(hash, bytes.length);
}
