// A disk that knows what a power cut could leave of one folder. Its files and mappings are real.
// Nothing is durable but by a sync: not a sector, not a file's size, and not a name.

import { basename } from "node:path";
import { systemError } from "../../../ffi/disk.ts";
import type { Disk, DiskFile } from "../../../ffi/mod.ts";
import { type Image, readImage } from "../folder.ts";
import { intercept } from "./intercept.ts";
import { Platter } from "./platter.ts";
import type { Random } from "../random.ts";

const SYNCS = ["sync", "writeThrough", "syncFolder"];
const CHANGES = ["create", "move", "remove", "write", "writeThrough", "truncate", "allocate"];

type Names = Map<string, Platter>;

export class PowerDisk {
  readonly disk: Disk = intercept((call, proceed) => this.#around(call, proceed));
  /** Called after each change and each sync, with the name of the call. It may set `halted`. */
  onMoment: (call: string) => void = () => {};
  /** Asked about each sync that has work to do, which does nothing if the answer is true. */
  skipsSync: () => boolean = () => false;
  /** While true, every call fails but those that the death of a process would make for it. */
  halted = false;
  #names: Names = new Map();
  #syncedNames: Names;
  /** The changes of names since the folder's last sync. */
  #renames: ((names: Names) => void)[] = [];
  readonly #open = new Map<DiskFile, Platter>();

  /** What the folder holds now is taken as durable. */
  constructor(folder: string) {
    for (const [name, bytes] of readImage(folder)) this.#names.set(name, new Platter(bytes));
    this.#syncedNames = new Map(this.#names);
  }

  /** Whether a power cut now could have more than one outcome. */
  get unsynced(): boolean {
    return this.#renames.length > 0 || [...this.#names.values()].some((file) => file.unsynced);
  }

  afterPowerCut(random: Random): Image {
    const names = new Map(this.#syncedNames);
    for (const rename of this.#renames) if (random.chance(0.5)) rename(names);
    return new Map([...names].map(([name, platter]) => [name, platter.afterPowerCut(random)]));
  }

  #around(call, proceed) {
    const { name, file } = call;
    if (name === "close") this.#open.delete(file);
    if (name === "close" || name === "unlock") return proceed();
    this.#assertRunning(name);
    if (name === "startSync") return;
    const result = name === "sync" || name === "syncFolder" ? undefined : proceed();
    this.#followNames(call, result);
    try {
      if (CHANGES.includes(name)) this.#moment(name);
      if (SYNCS.includes(name)) this.#sync(call);
    } catch (error) {
      if (name === "create") this.#around({ name: "close", file: result }, () => result.close());
      throw error;
    }
    return result;
  }

  #followNames({ name, args }, result): void {
    if (!["open", "create", "move", "remove"].includes(name)) return;
    const from = basename(args[0]);
    const platter = name === "create" ? new Platter(new Uint8Array(0)) : this.#names.get(from)!;
    if (name === "open" || name === "create") this.#open.set(result, platter);
    if (name === "open") return;
    const to = name === "move" ? basename(args[1]) : name === "create" ? from : undefined;
    const rename = (names: Names) => {
      names.delete(from);
      if (to !== undefined) names.set(to, platter);
    };
    rename(this.#names);
    this.#renames.push(rename);
  }

  #sync({ name, args, file }): void {
    this.#observe();
    const needed = file ? this.#open.get(file)!.unsynced : this.#renames.length > 0;
    if (!needed || this.skipsSync()) return;
    if (name === "sync") this.#open.get(file)!.sync();
    else if (name === "writeThrough") {
      this.#open.get(file)!.syncRange(args[1], args[1] + args[0].length);
    } else {
      this.#syncedNames = new Map(this.#names);
      this.#renames = [];
    }
    this.#moment(name);
  }

  #moment(name: string): void {
    this.#observe();
    this.onMoment(name);
    this.#assertRunning(name);
  }

  #observe(): void {
    for (const [file, platter] of this.#open) {
      platter.observe(file.stat().size, (into) => into.length > 0 && file.read(into, 0));
    }
  }

  #assertRunning(call: string): void {
    if (this.halted && call !== "startSync") throw systemError("EHALTED", call);
  }
}
