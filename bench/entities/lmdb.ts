import { statSync } from "node:fs";
import { type Database, open } from "lmdb";
import type { Run } from "../harness.ts";
import { LMDB_OPTIONS } from "../peers.ts";
import { exercise, STEP, xOf, yOf } from "./work.ts";

interface Entity {
  x: number;
  y: number;
  name: string;
  target: number;
}

function connect(path: string) {
  const root = open({ path, ...LMDB_OPTIONS });
  const options = { keyEncoding: "uint32", sharedStructuresKey: 0 as never } as const;
  return { root, db: root.openDB<Entity, number>({ name: "entities", ...options }) };
}

export default (run: Run) => {
  const path = run.path("entities.mdb");
  let { root, db } = connect(path), keyed: Database<number, string>;
  const all = () => db.getRange({ start: 1 });
  return exercise(run, {
    create: ({ size, names }) =>
      db.transactionSync(() => {
        for (let i = 0; i < size; i++) {
          db.putSync(i + 1, { x: xOf(i), y: yOf(i), name: names[i], target: 0 }, { append: true });
        }
      }),
    setRefs: ({ size, targets }) =>
      db.transactionSync(() => {
        for (let i = 0; i < size; i++) {
          const entity = db.get(i + 1)!;
          entity.target = targets[i];
          db.putSync(i + 1, entity);
        }
      }),
    readById: ({ size, order }) => {
      let sum = 0;
      for (let i = 0; i < size; i++) sum += db.get(order[i])!.x;
      return sum;
    },
    scan: () => {
      let sum = 0;
      for (const { value } of all()) sum += value.x;
      return sum;
    },
    follow: ({ size }) => {
      let sum = 0;
      for (let i = 0, id = 1; i < size; i++) {
        const entity = db.get(id)!;
        sum += entity.x;
        id = entity.target;
      }
      return sum;
    },
    update: () =>
      db.transactionSync(() => {
        for (const { key, value } of all()) {
          value.x += STEP;
          db.putSync(key, value);
        }
      }),
    commitOne: (id, y) => db.transactionSync(() => void db.putSync(id, { ...db.get(id)!, y })),
    fileSize: () => statSync(path).size,
    addKeys: ({ size, names }) => {
      keyed = root.openDB({ name: "keys" });
      keyed.transactionSync(() => {
        for (let i = 0; i < size; i++) keyed.putSync(names[i], i + 1);
      });
    },
    find: (keys) => {
      let sum = 0;
      for (let i = 0; i < keys.length; i++) sum += db.get(keyed.get(keys[i])!)!.x;
      return sum;
    },
    close: () => root.close(),
    open: (id) => ({ root, db } = connect(path)).db.get(id)!.x,
  });
};
