// The order in which writers get their turn. A writer that has to wait locks a byte, its ticket, whose
// place tells since when it has been waiting. Nobody takes the turn while there is an older ticket.
//
// A waiter that is stopped or busy must not hold up the line. So time is cut into periods, each with
// its own range of bytes. A waiter renews its ticket in every period, and only the last two count.

import type { File } from "./file.ts";

const TICKETS = 2 ** 47;
// All times are in milliseconds.
const PERIOD = 100, PERIODS = 2 ** 24;
/** Tickets that are older than this are equal. */
const MAX_AGE = 2 ** 20;
const PERIOD_BYTES = 2 * MAX_AGE;
/** A younger ticket may be overtaken, which keeps the turn from standing unused while a waiter wakes. */
const MIN_AGE = 5;

export class WaitingLine {
  readonly #file: File;
  #ticket: number | undefined;

  constructor(file: File) {
    this.#file = file;
  }

  /** Whether nobody has a better claim than a writer that has been waiting since this time. */
  isFirst(since: number): boolean {
    const now = Date.now(),
      period = Math.floor(now / PERIOD),
      limit = Math.min(since, now - MIN_AGE);
    // Most often nobody is waiting at all, which one call can tell.
    const from = startOf(period - 1), length = startOf(period) + rankOf(limit, period) - from;
    if (length > 0 && !this.#file.isLocked(from, length)) return true;
    return !this.#hasTicketBefore(limit, period) && !this.#hasTicketBefore(limit, period - 1);
  }

  isEmpty(): boolean {
    const period = Math.floor(Date.now() / PERIOD);
    return !this.#file.isLocked(startOf(period - 1), 2 * PERIOD_BYTES);
  }

  join(since: number): void {
    const period = Math.floor(Date.now() / PERIOD),
      ticket = startOf(period) + rankOf(since, period);
    if (ticket === this.#ticket) return;
    const taken = this.#file.lock(ticket, "shared");
    this.leave();
    if (taken) this.#ticket = ticket;
  }

  leave(): void {
    if (this.#ticket !== undefined) this.#file.unlock(this.#ticket);
    this.#ticket = undefined;
  }

  #hasTicketBefore(time: number, period: number): boolean {
    return this.#file.isLocked(startOf(period), rankOf(time, period));
  }
}

function startOf(period: number): number {
  return TICKETS + (period + PERIODS) % PERIODS * PERIOD_BYTES;
}

/** A ticket's place among those of a period. */
function rankOf(since: number, period: number): number {
  return Math.min(Math.max(since - period * PERIOD + MAX_AGE, 0), PERIOD_BYTES - 1);
}
