// What only the command line needs from inside the library. It is not published.

export { generateTypes, SPEC_HEADER } from "./compiler/mod.ts";
export { describeSpec, isSpec, namedSpecsIn } from "./schema/mod.ts";
export { type Applied, appliedMigrations, recordMigration, resetSpecs } from "./tools/records.ts";
export { type Document, documentOf, DUMP_VERSION, type Dumped } from "./tools/document.ts";
export { isGenuineHandle } from "./tools/handles.ts";
export { Loader } from "./tools/load.ts";
export { openSalvage } from "./tools/salvage.ts";
export type { Filter } from "./tools/selection.ts";
export { type BlockView, type Edge, type SpecCount, Survey } from "./tools/survey.ts";
export type { PortName, Shown } from "./tools/shown.ts";
export { transactionsOf } from "./tools/inside.ts";
