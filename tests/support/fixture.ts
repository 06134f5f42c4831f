// Tests on real files. Every volume that a test leaves behind is verified at its end.

import assert from "node:assert/strict";
import { existsSync, mkdtempSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { type ErrorCode, open, type OpenOptions, SoilError, type Volume } from "../../mod.ts";
import { removeFolder } from "./sim-disk/folder.ts";

/** A temporary folder, and the volumes in it. */
export class Fixture {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), "soil-")));
  readonly #volumes: Volume[] = [];

  path = (name = "test.soil") => join(this.folder, name);

  open = (options: OpenOptions = {}, name?: string) => {
    const volume = open(this.path(name), options);
    this.#volumes.push(volume);
    return volume;
  };

  /** Closes a volume, and opens its file again. */
  reopen = (volume: Volume, options: OpenOptions = {}) => {
    volume.close();
    this.#volumes.push(volume = open(volume.path, options));
    return volume;
  };

  verify() {
    for (const volume of this.#volumes) volume.close();
    for (const path of new Set(this.#volumes.map((volume) => volume.path))) {
      if (!existsSync(path)) continue;
      using volume = open(path, { readOnly: true });
      assert.deepEqual(volume.verify().problems, []);
    }
  }

  [Symbol.dispose]() {
    try {
      for (const volume of this.#volumes) volume.close();
    } finally {
      removeFolder(this.folder);
    }
  }
}

/** A test with a fixture: `volumeTest("…", ({ open, reopen, path }) => { … })`. */
export function volumeTest(name: string, body: (fixture: Fixture) => void | Promise<void>) {
  test(name, async () => {
    using fixture = new Fixture();
    await body(fixture);
    fixture.verify();
  });
}

/** Asserts that `fn` throws a SoilError with this code, and a message that matches. */
export function assertFails(code: ErrorCode, fn: () => unknown, message = /./) {
  assert.throws(fn, (error) => {
    if (!(error instanceof SoilError)) throw error;
    assert.equal(error.code, code, error.message);
    assert.match(error.message, message);
    return true;
  });
}

/** Random numbers that replay from a seed. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  }

  /** A whole number from 0 up to, but not including, `end`. */
  below(end: number) {
    let x = this.#state;
    x ^= x << 13;
    x ^= x >>> 17;
    this.#state = x ^= x << 5;
    return Math.floor((x >>> 0) / 2 ** 32 * end);
  }

  chance(odds: number) {
    return this.below(1000) < odds * 1000;
  }

  pick<T>(items: readonly T[]) {
    return items[this.below(items.length)];
  }
}

/** Runs `body` for each seed, and names the one that fails. SOIL_FUZZ multiplies the rounds. */
export function forSeeds(rounds: number, body: (random: Random, seed: number) => void) {
  const only = process.env.SOIL_SEED, count = rounds * Number(process.env.SOIL_FUZZ ?? 1);
  for (const seed of only ? [Number(only)] : Array(count).keys()) {
    try {
      body(new Random(seed), seed);
    } catch (error) {
      console.error(`Replay with SOIL_SEED=${seed}`);
      throw error;
    }
  }
}
