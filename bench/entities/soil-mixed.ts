// The worst case: the entities are of twenty specs, which all pass through the same lines of code.

import type { Run } from "../harness.ts";
import { entitySpec, SoilStore } from "./soil.ts";
import { exercise } from "./work.ts";

export default (run: Run) => {
  const specs = Array.from({ length: 20 }, (_, i) => entitySpec(`Entity${i}`));
  return exercise(run, new SoilStore(run.path("entities.soil"), specs));
};
