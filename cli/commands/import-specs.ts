import { type ImportReport, open, type Spec } from "../../mod.ts";
import { Failure } from "../errors.ts";
import { isVacant } from "../files.ts";
import { importSpecs, printImport } from "../reports.ts";
import { type HeaderOptions, specsFrom } from "../sources.ts";

interface Options extends HeaderOptions {
  readonly dryRun?: boolean;
  readonly allowLoss?: boolean;
}

export async function run(path: string, sources: string[], options: Options): Promise<void> {
  const { dryRun = false, allowLoss } = options, specs = await specsFrom(sources, options);
  const report = dryRun && isVacant(path) ? allNew(specs) : importInto(path, specs, options);
  printImport(report, dryRun);
  if (report.losses.length === 0 || allowLoss) return;
  throw new Failure("this import would lose values, and so needs --allow-loss");
}

function allNew(specs: Spec[]): ImportReport {
  return {
    added: specs.map(({ name }) => name),
    changed: [],
    unchanged: [],
    blocks: 0,
    losses: [],
  };
}

function importInto(path: string, specs: Spec[], { dryRun, allowLoss }: Options): ImportReport {
  using volume = open(path, { readOnly: dryRun ?? false });
  return importSpecs(volume, specs, { dryRun, allowLoss });
}
