// Tells whether a shared writer is in a _burst_: a loop of short transactions with no pause between
// them. Changing writers at every commit would then cost more than the commits themselves.

/** How many transactions in a row make a burst. */
const BURST = 16;
/** In milliseconds. If no turn is this short, syncs are slow, and it pays more to overlap them. */
const SHORT_TURN = 0.5;
/** The shortest turn is forgotten at this rate, in case the disk slows down. */
const DRIFT = 1.05;

export class Pace {
  #inARow = 0;
  #shortestTurn = Infinity;
  #began = 0;
  #ended = 0;

  get isBurst(): boolean {
    return this.#inARow >= BURST && this.#shortestTurn < SHORT_TURN;
  }

  /** `hasAwaited` says whether the program has let other code run since its last turn. */
  noteRequest(hasAwaited: boolean): void {
    const hasPaused = performance.now() - this.#ended > this.#ended - this.#began;
    if (hasAwaited) this.#inARow = 0;
    // One pause may be the runtime's own, to collect garbage.
    else if (hasPaused) this.#inARow /= 2;
    else this.#inARow = Math.min(this.#inARow + 1, 2 * BURST);
  }

  noteBegin(): void {
    this.#began = performance.now();
  }

  noteEnd(): void {
    this.#ended = performance.now();
    this.#shortestTurn = Math.min(this.#ended - this.#began, this.#shortestTurn * DRIFT);
  }
}
