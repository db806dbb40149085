import { createPgmq, type Pgmq, pgmqSource } from "headgate/pgmq";
import { startPipeline } from "headgate/pipeline";
import pg from "pg";
import { afterAll, beforeAll, onTestFinished, vi } from "vitest";
import { startPostgres } from "../../support/debian-postgres.js";

/** One PostgreSQL with PGMQ for the calling file. */
export function usePostgres() {
  let queues = 0;
  const db = {
    server: undefined as unknown as Awaited<ReturnType<typeof startPostgres>>,
    pool: undefined as unknown as pg.Pool,
    pgmq: undefined as unknown as Pgmq,
    rows: async (text, values?) => (await db.pool.query(text, values)).rows,
    /** A new queue that holds `values`. */
    async queue(values: unknown[] = [], options = {}) {
      const queue = `queue_${++queues}`;
      await db.pgmq.create(queue);
      await db.pgmq.sendBatch(queue, values, options);
      return queue;
    },
    /** The values in the queue's table ("q") or its archive ("a"). */
    stored: async (queue, table = "q") =>
      (await db.rows(`select message from pgmq.${table}_${queue} order by msg_id`)).map(
        (row) => row.message,
      ),
    notifies: async (queue) =>
      (await db.rows("select from pgmq.notify_insert_throttle where queue_name = $1", [queue]))
        .length > 0,
    newPool(options = {}) {
      const pool = new pg.Pool({ ...db.server.config, ...options });
      onTestFinished(() => pool.end());
      return pool;
    },
    async newClient() {
      const client = new pg.Client(db.server.config);
      await client.connect();
      onTestFinished(() => client.end());
      return client;
    },
  };
  beforeAll(async () => {
    db.server = await startPostgres();
    db.pool = db.server.pool;
    db.pgmq = createPgmq(db.pool);
  });
  afterAll(() => db.server?.stop());
  return db;
}

export const dataOf = (messages) => messages.map(({ data }) => data);
export const inGroups = (groups) => ({
  headers: [...groups].map((group) => ({ "x-pgmq-group": group })),
});
export const patiently = { timeout: 10_000, interval: 10 };
export const until = (check) => vi.waitUntil(check, patiently);

/** Polls too rarely to find anything, unless the options say otherwise. */
export function follow(pgmq, queue, options = {}) {
  const seen: unknown[] = [];
  const errors: { code?: string; message?: string }[] = [];
  const onError = (reason) => errors.push(reason);
  const source = pgmqSource(pgmq, {
    queue,
    notify: true,
    pollInterval: 600_000,
    onError,
    ...options,
  });
  const pipeline = startPipeline({ source, handleMessage: ({ data }) => void seen.push(data) });
  onTestFinished(async () => void (await pipeline.stop()));
  return { seen, errors, pipeline };
}
