import { entitySpec, SoilStore } from "../entities/soil.ts";
import { makeData } from "../entities/work.ts";
import type { Run } from "../harness.ts";
import { timeCommand } from "./version.ts";

export default (run: Run) => {
  const store = new SoilStore(run.path("entities.soil"), [entitySpec("Entity", "Entity")]);
  store.create(makeData(run.size));
  store.close();
  timeCommand(run, ["info", store.path]);
};
