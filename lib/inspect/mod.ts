// What only the command line needs from inside the library. It is not published.

export { shortestF32 } from "../base/floats.ts";
export { generateTypes, SPEC_HEADER } from "../compiler/mod.ts";
export { describeSpec, isSpec, namedSpecsIn } from "../schema/mod.ts";
export { type Applied, appliedMigrations, recordMigration, resetSpecs } from "./inside.ts";
export { type Document, documentOf, DUMP_VERSION, type Dumped } from "./dump/document.ts";
export { type BlockSpecs, Comparison, type Difference } from "./diff/comparison.ts";
export type { Value } from "./diff/values.ts";
export { isGenuineHandle } from "./inside.ts";
export { Loader } from "./dump/load.ts";
export { openSalvage } from "./salvage/salvage.ts";
export { uniqueName } from "../storage/file/unique.ts";
export type { Filter } from "./dump/selection.ts";
export { type BlockView, type Edge, type SpecCount, Survey } from "./dump/survey.ts";
export type { PortName, Shown } from "./dump/shown.ts";
export { hasExclusiveWriter, hasTurn, holdCommit, onWake, sleep } from "./inside.ts";
export { stopWaiting, transactionsOf, tryTurn } from "./inside.ts";
export { leafOf } from "../schema/spec.ts";
export { recordSpec } from "../schema/record.ts";
