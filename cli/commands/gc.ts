import { open } from "../../mod.ts";
import { collect } from "../reports.ts";

interface Options {
  readonly dryRun?: boolean;
  readonly keep?: string[];
  readonly force?: boolean;
}

export function run(path: string, { dryRun = false, keep, force }: Options): void {
  using volume = open(path, { readOnly: dryRun, create: false });
  collect(volume, { dryRun, keep, force });
}
