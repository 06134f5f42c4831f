// What an import, a collection and a check did, for the commands and the shell alike.

import type { GcOptions, ImportOptions, ImportReport, Spec, Verdict, Volume } from "../mod.ts";
import { Failure } from "./errors.ts";
import { byteSize, counted, indented, table } from "./format.ts";
import { print } from "./output.ts";
import { withProgress } from "./progress.ts";
import { printable, shownName, style } from "./terminal.ts";

export function importSpecs(volume: Volume, specs: Spec[], options: ImportOptions): ImportReport {
  return withProgress(
    "Converting",
    (onProgress) => volume.specs.import(specs, { ...options, onProgress }),
  );
}

export function importLines({ added, changed, losses }: ImportReport): string[] {
  return [
    ...added.map((name) => `${style.good("added")}    ${shownName(name)}`),
    ...changed.flatMap(({ name, was, blocks, changes }) => {
      const former = was === undefined ? "" : `, was ${shownName(was)}`;
      const title = `${style.number("changed")}  ${shownName(name)}${former} (${
        counted(blocks, "block")
      })`;
      return [title, ...changes.map((change) => `           ${printable(change)}`)];
    }),
    ...losses.map(({ field, count, reason }) =>
      `${style.bad("loses")}    ${printable(`${field}: ${counted(count, "value")} (${reason})`)}`
    ),
  ];
}

export function printImport(report: ImportReport, dryRun = false): void {
  const { added, changed, unchanged, blocks } = report;
  importLines(report).forEach((line) => print(line));
  const counts = `${added.length} added, ${changed.length} changed, ${unchanged.length} unchanged`;
  const converted = `${counted(blocks, "block")} ${dryRun ? "to convert" : "converted"}`;
  print(`${dryRun ? "Dry run: " : "Specs: "}${counts}${blocks > 0 ? `; ${converted}` : ""}`);
}

/** Frees and compacts, unless it is a dry run. */
export function collect(volume: Volume, options: GcOptions): void {
  const { blocks, bytes, bySpec } = withProgress(
    "Collecting",
    (onProgress) => volume.gc({ ...options, onProgress }),
  );
  if (!options.dryRun) volume.commit();
  const rows = Object.entries(bySpec).sort(([, a], [, b]) => b - a)
    .map(([name, count]) => [style.name(shownName(name)), counted(count, "block")]);
  print(
    `${options.dryRun ? "Would free" : "Freed"} ${counted(blocks, "block")} (${byteSize(bytes)})`,
  );
  indented(table(rows, "lr")).forEach((line) => print(line));
  if (options.dryRun) return;
  const before = volume.stats().fileSize;
  withProgress("Compacting", (onProgress) => volume.compact({ onProgress }));
  const { fileSize, logSize } = volume.stats();
  if (logSize > 0) print("The file will shrink once its readers have closed it");
  else print(`The file took ${byteSize(before)}, and now takes ${byteSize(fileSize)}`);
}

export function verify(volume: Volume): Verdict {
  return withProgress("Verifying", (onProgress) => volume.verify({ onProgress }));
}

export function printVerdict(volume: Volume, { ok, problems }: Verdict): void {
  for (const { message } of problems) print(printable(message));
  if (!ok) return;
  const { blocks, keys } = volume.stats();
  print(`${style.good("ok")}: ${counted(blocks, "block")}, ${counted(keys, "key")}, no problems`);
}

export function damaged(path: string, { problems }: Verdict): Failure {
  const wayOut = "restore a backup, or save what is left with soil dump --salvage";
  return new Failure(`${path} has ${counted(problems.length, "problem")}; ${wayOut}`);
}
