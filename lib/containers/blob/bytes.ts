// `soil_bytes_t`: bytes of any length, which are read and written as a whole.

import { Buffer } from "node:buffer";
import { hashBytes } from "../../base/hashing.ts";
import { bytesFromDump } from "../../fields/bytes.ts";
import type { Copying, Dumped } from "../../kinds/kind.ts";
import { wrongType } from "../../kinds/value-error.ts";
import { BlobKind } from "./blob.ts";

export class BytesKind extends BlobKind<Uint8Array> {
  initial(): Uint8Array {
    return new Uint8Array(0);
  }

  /** Copies, since the bytes may be a borrowed part of the mapping, or change before `put`. */
  accept(value: unknown): Uint8Array {
    if (!(value instanceof Uint8Array)) throw wrongType("a Uint8Array", value);
    this.env.bytesCopies.stored(value);
    return new Uint8Array(value);
  }

  protected measure(bytes: Uint8Array): number {
    return bytes.length;
  }

  protected write(data: number, bytes: Uint8Array): void {
    this.memory.store(data, bytes);
  }

  take(at: number): Uint8Array {
    return this.peek(at).slice();
  }

  override get(at: number): Uint8Array {
    return this.env.bytesCopies.watch(this.take(at));
  }

  override toPlain(at: number, how?: Copying): Uint8Array {
    const size = Math.min(this.sizeAt(at), how?.most ?? Infinity);
    return this.memory.peek(this.dataAt(at), size).slice();
  }

  override dump(at: number): Dumped {
    return this.peek(at);
  }

  override fromDump(json: unknown): Uint8Array {
    return bytesFromDump(json);
  }

  compare(a: Uint8Array, b: Uint8Array): number {
    return Buffer.compare(a, b);
  }

  hash(bytes: Uint8Array, seed: number): number {
    return hashBytes(seed, bytes);
  }
}
