import { open } from "lmdb";
import type { Run } from "../harness.ts";
import { LMDB_OPTIONS } from "../peers.ts";
import { exerciseTables, type Key } from "./work.ts";

export default (run: Run) => {
  const root = open({ path: run.path("containers.mdb"), ...LMDB_OPTIONS });
  exerciseTables(run, (name, _sorted, integers) => {
    const db = root.openDB<number, Key>({ name, keyEncoding: integers ? "uint32" : undefined });
    return {
      fill: (keys) =>
        db.transactionSync(() => {
          for (let i = 0; i < keys.length; i++) db.putSync(keys[i], i);
        }),
      find: (keys) => {
        let sum = 0;
        for (let i = 0; i < keys.length; i++) sum += db.get(keys[i])!;
        return sum;
      },
      scan: () => {
        let sum = 0;
        for (const { value } of db.getRange()) sum += value;
        return sum;
      },
    };
  });
  return root.close();
};
