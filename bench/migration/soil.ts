import { t } from "../../mod.ts";
import { entitySpec, SoilStore } from "../entities/soil.ts";
import { makeData } from "../entities/work.ts";
import type { Run } from "../harness.ts";

const Next = t.struct("Entity", {
  x: t.f64(),
  y: t.f32(),
  health: t.i32({ init: 100 }),
  title: t.chars(32, { was: "name" }),
  target: t.ref("Entity"),
});

export default (run: Run) => {
  const store = new SoilStore(run.path("entities.soil"), [entitySpec("Entity", "Entity")]);
  const data = makeData(run.size);
  using volume = store.volume;
  store.create(data);
  store.setRefs(data);
  run.time(
    "migrate, commit",
    run.size,
    () => void volume.transaction(() => volume.specs.import(Next)),
  );
  run.time("scan afterwards", run.size, () => {
    let sum = 0;
    volume.forEach(Next, (entity) => sum += entity.x + entity.health + entity.title.length);
    return sum;
  });
};
