import type { PgmqDatabase } from "./database.js";

/** What is used of a client of `pg`. */
export interface PgConnection extends PgmqDatabase {
  on(event: string, handler: (value: never) => void): unknown;
  off(event: string, handler: (value: never) => void): unknown;
  release?(destroy: boolean): void;
}

interface PgPool extends PgmqDatabase {
  readonly options?: { max?: number };
  connect(): Promise<PgConnection>;
}

export const isPool = (database: PgmqDatabase): database is PgPool => "totalCount" in database;

/**
 * The database for one call. When `signal` aborts, a pool's connection that has not answered is
 * destroyed, or it would take up its place for ever. Any other connection is the user's to close.
 */
export function untilAborted(database: PgmqDatabase, signal: AbortSignal): PgmqDatabase {
  return {
    async query(text, values) {
      signal.throwIfAborted();
      if (!isPool(database)) return database.query(text, values);
      const connection = await database.connect();
      if (signal.aborted) {
        connection.release?.(false);
        throw signal.reason;
      }
      return queryAndRelease(connection, text, values, signal);
    },
  };
}

async function queryAndRelease(
  connection: PgConnection,
  text: string,
  values: unknown[] | undefined,
  signal: AbortSignal,
): Promise<{ rows: unknown[] }> {
  let fail!: (reason: unknown) => void;
  const onAbort = (): void => fail(signal.reason);
  let answered = false;
  try {
    const result = await new Promise<{ rows: unknown[] }>((resolve, reject) => {
      fail = reject;
      signal.addEventListener("abort", onAbort);
      // The pool handles the errors of idle connections only.
      connection.on("error", fail);
      connection.query(text, values).then(resolve, reject);
    });
    answered = true;
    return result;
  } finally {
    signal.removeEventListener("abort", onAbort);
    connection.off("error", fail);
    connection.release?.(!answered);
  }
}
