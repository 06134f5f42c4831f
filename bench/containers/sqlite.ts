import type { Run } from "../harness.ts";
import { inTransaction, openSqlite } from "../peers.ts";
import { exerciseTables } from "./work.ts";

export default (run: Run) => {
  const db = openSqlite(run.path("containers.db"));
  exerciseTables(run, (name, _sorted, integers) => {
    const [type, options] = integers ? ["INTEGER", ""] : ["TEXT", "WITHOUT ROWID"];
    db.exec(`CREATE TABLE ${name} (key ${type} PRIMARY KEY, value INTEGER) ${options}`);
    const insert = db.prepare(`INSERT OR REPLACE INTO ${name} VALUES (?, ?)`);
    const select = db.prepare(`SELECT value FROM ${name} WHERE key = ?`);
    return {
      fill: (keys) =>
        inTransaction(db, () => {
          for (let i = 0; i < keys.length; i++) insert.run(keys[i], i);
        }),
      find: (keys) =>
        inTransaction(db, () => {
          let sum = 0;
          for (let i = 0; i < keys.length; i++) sum += select.get(keys[i])!.value as number;
          return sum;
        }),
      scan: () => {
        let sum = 0;
        for (const row of db.prepare(`SELECT * FROM ${name}`).iterate()) sum += row.value as number;
        return sum;
      },
    };
  });
  db.close();
};
