// Kinds that are a fixed run of bytes which Soil does not interpret.

import { Buffer } from "node:buffer";
import { hashBytes } from "../base/hashing.ts";
import { showAs } from "../base/show.ts";
import { BaseHandle } from "../handles/handle-class.ts";
import type { Copying, Dumped, Handle } from "../kinds/kind.ts";
import { Leaf } from "./leaf.ts";
import { valueError, wrongType } from "../kinds/value-error.ts";

/** Reads `{ base64 }`, in which long data may be a list of pieces. */
export function bytesFromDump(json: unknown): Uint8Array {
  const pieces = [(json as { base64?: unknown } | null)?.base64].flat();
  return Buffer.concat(pieces.map((piece) => {
    if (typeof piece !== "string") throw wrongType(`{ "base64": … }`, json);
    const bytes = Buffer.from(piece, "base64");
    if (bytes.toString("base64") !== piece) throw valueError("type", "this is not valid base64");
    return bytes;
  }));
}

/** A `long double`, or the bytes that the members of a union share. */
export class OpaqueKind extends Leaf<Uint8Array> {
  protected sizeAt(_at: number): number {
    return this.size;
  }

  initial(): Uint8Array {
    return new Uint8Array(this.size);
  }

  accept(value: unknown): Uint8Array {
    if (!(value instanceof Uint8Array)) throw wrongType("a Uint8Array", value);
    this.env.bytesCopies.stored(value);
    const bytes = new Uint8Array(value);
    if (bytes.length === this.size) return bytes;
    throw valueError("range", `expected ${this.size} bytes, got ${bytes.length}`);
  }

  put(at: number, staged: Uint8Array): void {
    this.memory.store(at, staged);
  }

  take(at: number): Uint8Array {
    return this.memory.peek(at, this.sizeAt(at)).slice();
  }

  override get(at: number): Uint8Array {
    return this.env.bytesCopies.watch(this.toPlain(at));
  }

  toPlain(at: number, how?: Copying): Uint8Array {
    return this.memory.peek(at, Math.min(this.sizeAt(at), how?.most ?? Infinity)).slice();
  }

  override dump(at: number): Dumped {
    return this.memory.peek(at, this.sizeAt(at));
  }

  override fromDump(json: unknown): Uint8Array {
    return this.accept(bytesFromDump(json));
  }

  compare(a: Uint8Array, b: Uint8Array): number {
    return Buffer.compare(a, b);
  }

  hash(staged: Uint8Array, seed: number): number {
    return hashBytes(seed, staged);
  }
}

/** A C pointer. It reads as its bytes, like any opaque value, and also takes `null` for all zeros. */
export class PointerKind extends OpaqueKind {
  override accept(value: unknown): Uint8Array {
    if (value === null) return this.initial();
    if (value instanceof Uint8Array) return super.accept(value);
    throw wrongType("a Uint8Array or null", value);
  }

  override toPlain(at: number): Uint8Array {
    return showAs(this.take(at), (bytes) => {
      const digits = Buffer.from(bytes).reverse().toString("hex").replace(/^0+/, "");
      return digits === "" ? "[null pointer]" : `[pointer 0x${digits}]`;
    });
  }

  override fromDump(json: unknown): Uint8Array {
    return json === null ? this.initial() : super.fromDump(json);
  }
}

/** A block with no spec, whose size is in its header. */
export class RawKind extends OpaqueKind {
  protected override sizeAt(at: number): number {
    return this.heap.sizeAt(at);
  }

  override handle(id: number, at: number): Handle {
    return new RawBlock(this, id, at);
  }

  override accept(): never {
    throw valueError("type", "a block with no spec has no fields; change it with write or borrow");
  }
}

class RawBlock extends BaseHandle<RawKind> {}
