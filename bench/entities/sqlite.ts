import { statSync } from "node:fs";
import type { StatementSync } from "node:sqlite";
import type { Run } from "../harness.ts";
import { inTransaction, openSqlite } from "../peers.ts";
import { exercise, STEP, xOf, yOf } from "./work.ts";

const READ = "SELECT x FROM entity WHERE id = ?";

export default (run: Run) => {
  const path = run.path("entities.db");
  let db = openSqlite(path);
  db.exec(
    "CREATE TABLE entity (id INTEGER PRIMARY KEY, x REAL, y REAL, name TEXT, target INTEGER)",
  );
  const setY = db.prepare("UPDATE entity SET y = ? WHERE id = ?");
  const batch = <T>(sql: string, work: (statement: StatementSync) => T): T =>
    inTransaction(db, () => work(db.prepare(sql)));
  return exercise(run, {
    create: ({ size, names }) =>
      batch("INSERT INTO entity VALUES (?, ?, ?, ?, NULL)", (insert) => {
        for (let i = 0; i < size; i++) insert.run(i + 1, xOf(i), yOf(i), names[i]);
      }),
    setRefs: ({ size, targets }) =>
      batch("UPDATE entity SET target = ? WHERE id = ?", (update) => {
        for (let i = 0; i < size; i++) update.run(targets[i], i + 1);
      }),
    readById: ({ size, order }) =>
      batch(READ, (select) => {
        let sum = 0;
        for (let i = 0; i < size; i++) sum += select.get(order[i])!.x as number;
        return sum;
      }),
    scan: () => db.prepare("SELECT SUM(x) AS sum FROM entity").get()!.sum as number,
    follow: ({ size }) =>
      batch("SELECT x, target FROM entity WHERE id = ?", (select) => {
        let sum = 0;
        for (let i = 0, id = 1; i < size; i++) {
          const row = select.get(id)!;
          sum += row.x as number;
          id = row.target as number;
        }
        return sum;
      }),
    update: () => db.exec(`UPDATE entity SET x = x + ${STEP}`),
    commitOne: (id, y) => void setY.run(y, id),
    // Soil can list a block's referrers, so the size is that with an index. No timed write pays it.
    fileSize: () => {
      db.exec("CREATE INDEX referrers ON entity (target); PRAGMA wal_checkpoint(TRUNCATE)");
      return statSync(path).size;
    },
    addKeys: () => db.exec("CREATE UNIQUE INDEX names ON entity (name)"),
    find: (keys) =>
      batch("SELECT x FROM entity WHERE name = ?", (select) => {
        let sum = 0;
        for (let i = 0; i < keys.length; i++) sum += select.get(keys[i])!.x as number;
        return sum;
      }),
    close: () => db.close(),
    open: (id) => (db = openSqlite(path)).prepare(READ).get(id)!.x as number,
  });
};
