import { borrow, open, type SoilMap, t } from "../../mod.ts";
import type { Run } from "../harness.ts";
import { exerciseArrays, exerciseTables, type Key } from "./work.ts";

export default (run: Run) => {
  using volume = open(run.path("containers.soil"));
  exerciseTables(run, (_name, sorted, integers) => {
    const spec = (sorted ? t.sortedMap : t.map)(integers ? t.u32() : t.string(), t.u32());
    const map = volume.create(spec) as SoilMap<Key, number>;
    return {
      fill: (keys) => {
        for (let i = 0; i < keys.length; i++) map.set(keys[i], i);
        volume.commit();
      },
      find: (keys) => {
        let sum = 0;
        for (let i = 0; i < keys.length; i++) sum += map.get(keys[i])!;
        return sum;
      },
      scan: () => {
        let sum = 0;
        for (const [, value] of map) sum += value;
        return sum;
      },
    };
  });
  const vector = volume.create(t.vector(t.f64()));
  const [bits, other] = [0n, 1n].map((value) => volume.create(t.bitset(32 * run.size), value));
  exerciseArrays(run, {
    vector,
    lend: (work) => borrow(vector, (numbers) => work(numbers as Float64Array)),
    xorAndCount: () => (bits.xor(other), bits.count()),
  });
};
