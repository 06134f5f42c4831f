// The volume's own file: its header, its pages as of the last checkpoint, and its length.

import { Buffer } from "node:buffer";
import { type File, quietly } from "./file.ts";
import { decodeHeader, encodeHeader, type Header, HEADER_COPIES, HEADER_SIZE } from "./format.ts";
import { headerError, TABLE_PAGE, tableEndOf } from "./format.ts";
import { PAGE_SIZE } from "./memory.ts";

export class VolumeFile {
  readonly file: File;
  header: Header;
  size: number;
  /** From here on, the file holds nothing but zeros that this object appended. */
  blankFrom: number;
  #settled = false;

  constructor(file: File) {
    this.file = file;
    this.header = this.readHeader();
    this.size = this.blankFrom = file.stat().size;
  }

  readHeader(): Header {
    const header = decodeHeader(this.#copy(0)) ?? decodeHeader(this.#copy(1));
    if (header) return header;
    throw headerError(this.file.path, [this.#copy(0), this.#copy(1)], this.file.stat().size);
  }

  /** Replaces the header durably. One copy is whole at every moment; the first one decides. */
  writeHeader(header: Header): void {
    const bytes = encodeHeader(header);
    this.file.writeThrough(bytes, HEADER_COPIES[1]);
    this.file.writeThrough(bytes, HEADER_COPIES[0]);
    this.header = header;
  }

  /**
   * Comes before anything that relies on what the file holds. A writer that was killed, or a
   * checkpoint that ran out of space, may have left writes that a power cut would still undo.
   */
  settle(): void {
    if (this.#settled) return;
    this.file.sync();
    const bytes = encodeHeader(this.header);
    HEADER_COPIES.forEach((at, i) => {
      if (Buffer.compare(this.#copy(i), bytes) !== 0) this.file.writeThrough(bytes, at);
    });
    this.#settled = true;
  }

  unsettle(): void {
    this.#settled = false;
  }

  /** Reads consecutive pages of the heap or the table. Past its end, the table is zeros. */
  read(first: number, bytes: Uint8Array): void {
    if (first < TABLE_PAGE) return this.file.read(bytes, first * PAGE_SIZE);
    const { tableAt, tablePages } = this.header, offset = (first - TABLE_PAGE) * PAGE_SIZE;
    this.file.read(bytes, tableAt + offset);
    bytes.fill(0, Math.max(0, tablePages * PAGE_SIZE - offset));
  }

  write(bytes: Uint8Array, at: number): void {
    this.blankFrom = Math.max(this.blankFrom, at + bytes.length);
    this.file.write(bytes, at);
  }

  extend(size: number): void {
    if (size <= this.size) return;
    this.file.extend(this.size, size);
    this.size = size;
  }

  /** Cuts off what follows the table. Windows refuses while any program maps the file. */
  trim(): void {
    const size = tableEndOf(this.header);
    this.settle();
    quietly(() => {
      this.file.truncate(size);
      this.size = size;
      this.blankFrom = Math.min(this.blankFrom, size);
    });
  }

  #copy(index: number): Uint8Array {
    const bytes = new Uint8Array(HEADER_SIZE);
    this.file.read(bytes, HEADER_COPIES[index]);
    return bytes;
  }
}
