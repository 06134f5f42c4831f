// The other stores, as durable as Soil and tuned as their own docs advise.

import { DatabaseSync } from "node:sqlite";

/** WAL, a sync on every commit, and a cache that holds all the data. */
export function openSqlite(path: string): DatabaseSync {
  const db = new DatabaseSync(path);
  db.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -2000000");
  return db;
}

export function inTransaction<T>(db: DatabaseSync, work: () => T): T {
  db.exec("BEGIN");
  const result = work();
  db.exec("COMMIT");
  return result;
}

/** Without `overlappingSync`, a transaction is on the disk when `transactionSync` returns. */
export const LMDB_OPTIONS = { overlappingSync: false, mapSize: 2 ** 33 } as const;
