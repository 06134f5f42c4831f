// SQLite changes a column's type by building the table anew, with its indexes.

import { makeData, xOf, yOf } from "../entities/work.ts";
import type { Run } from "../harness.ts";
import { inTransaction, openSqlite } from "../peers.ts";

export default (run: Run) => {
  const db = openSqlite(run.path("entities.db")), { size, names, targets } = makeData(run.size);
  db.exec(`
    CREATE TABLE entity (id INTEGER PRIMARY KEY, x REAL, y REAL, name TEXT, target INTEGER);
    CREATE INDEX referrers ON entity (target)`);
  const insert = db.prepare("INSERT INTO entity VALUES (?, ?, ?, ?, ?)");
  inTransaction(db, () => {
    for (let i = 0; i < size; i++) insert.run(i + 1, xOf(i), yOf(i), names[i], targets[i]);
  });
  run.time("migrate, commit", size, () =>
    inTransaction(db, () =>
      db.exec(`
        CREATE TABLE next (
          id INTEGER PRIMARY KEY, x REAL, y REAL, health INTEGER, title TEXT, target INTEGER);
        INSERT INTO next SELECT id, x, y, 100, name, target FROM entity;
        DROP TABLE entity;
        ALTER TABLE next RENAME TO entity;
        CREATE INDEX referrers ON entity (target)`)));
  const sum = db.prepare("SELECT SUM(x + health + length(title)) AS sum FROM entity");
  run.time("scan afterwards", size, () => sum.get()!.sum as number);
  db.close();
};
