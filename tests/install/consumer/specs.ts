import { t } from "soil";

export const Player = t.struct("Player", {
  name: t.string(),
  visits: t.field(t.u32()),
  scores: t.map(t.string(), t.f32()),
  friend: t.ref("Player"),
});
