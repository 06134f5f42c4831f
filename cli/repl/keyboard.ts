// The terminal's input, held back while the shell is busy. Given a paste all at once, readline would
// echo every line of it before the first had run.

import process from "node:process";
import { PassThrough } from "node:stream";

const CTRL_C = "\x03";

export class Keyboard extends PassThrough {
  #held = "";
  #busy = false;

  constructor() {
    super();
    process.stdin.setEncoding("utf8").on("end", () => this.end()).on("data", (text) => {
      this.#held += text;
      this.#pass();
    });
  }

  setRawMode(raw: boolean): void {
    process.stdin.setRawMode(raw);
  }

  hold(): void {
    this.#busy = true;
  }

  release(): void {
    this.#busy = false;
    this.#pass();
  }

  /** Emitting is synchronous, so a line that ends calls `hold` before the next is passed on. */
  #pass(): void {
    while (!this.#busy && this.#held !== "") {
      const [line] = /^[^\r\n]*[\r\n]?/.exec(this.#held)!;
      this.#held = this.#held.slice(line.length);
      this.emit("data", line);
    }
    if (!this.#held.includes(CTRL_C)) return;
    this.#held = "";
    this.emit("data", CTRL_C);
  }
}
