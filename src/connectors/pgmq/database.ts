import { invalidOption } from "../../core/helpers/options.js";
import { explain } from "./faults.js";

/** A `Pool`, `Client` or `PoolClient` of `pg`, or a PGlite or one of its transactions. */
export interface PgmqDatabase {
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
}

export function checkDatabase(name: string, database: PgmqDatabase): PgmqDatabase {
  if (typeof database?.query === "function") return database;
  throw invalidOption(name, "a pg Pool or Client, or a PGlite", database);
}

/** Runs a statement whose first parameter is the queue's name, if there is one. */
export async function run<Row>(
  database: PgmqDatabase,
  text: string,
  values: [queue: string, ...rest: unknown[]] | [],
): Promise<Row[]> {
  try {
    return (await database.query(text, values)).rows as Row[];
  } catch (reason) {
    throw explain(reason, values[0]);
  }
}

type ReportFault = (reason: unknown) => void;
const watchers = new WeakMap<PgmqDatabase, Set<{ report: ReportFault }>>();

/**
 * Reports the "error" events of a pool or client, which would otherwise end the process. The one
 * handler stays for good, because acknowledgements go on after a subscription has ended.
 */
export function watchErrors(database: PgmqDatabase, report: ReportFault): () => void {
  const all = watchers.get(database) ?? new Set();
  if (!watchers.has(database)) {
    watchers.set(database, all);
    (database as { on?(event: "error", handler: ReportFault): void }).on?.("error", (reason) => {
      for (const watcher of all) watcher.report(reason);
    });
  }
  const watcher = { report };
  all.add(watcher);
  return () => void all.delete(watcher);
}
