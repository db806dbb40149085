import { toArray } from "headgate";
import { createPgmq, pgmqSource } from "headgate/pgmq";
import { expect, test, vi } from "vitest";
import { follow, patiently, until, usePostgres } from "./postgres.js";

const db = usePostgres();
const listeners = async () =>
  (await db.rows("select from pg_stat_activity where query ~ '^(un)?listen'")).length;

test("sends that the throttle keeps quiet are found too", async () => {
  const queue = await db.queue();
  const { seen } = follow(db.pgmq, queue, { notify: { throttle: 1000 } });
  await until(() => db.notifies(queue));
  for (const n of [1, 2, 3]) {
    await db.pgmq.send(queue, n);
    await until(() => seen.length === n);
  }
  expect(seen).toEqual([1, 2, 3]);
  await db.pgmq.disableNotify(queue);
  expect(await db.notifies(queue)).toBe(false);
});

test("the timer finds a delayed message, which notifies nobody when it is due", async () => {
  const queue = await db.queue(["late"], { delay: 1000 });
  const { seen } = follow(db.pgmq, queue, { pollInterval: 50 });
  await vi.waitFor(() => expect(seen).toEqual(["late"]), patiently);
});

test("sources share one listening connection until the last one stops", async () => {
  const queues = [await db.queue(), await db.queue()];
  const notify = { listener: db.newPool({ max: 1 }), throttle: 0 };
  const [a, b] = queues.map((queue) => follow(db.pgmq, queue, { notify }));
  for (const queue of queues) await until(() => db.notifies(queue));
  expect(await listeners()).toBe(1);
  await a.pipeline.stop();
  await db.pgmq.send(queues[1], "b");
  await vi.waitFor(() => expect(b.seen).toEqual(["b"]), patiently);
  await b.pipeline.stop();
  await until(async () => (await listeners()) === 0);
});

test("after losing every connection and the throttle table, as in a crash, it hears again", async () => {
  const queue = await db.queue();
  const onError = vi.fn();
  const pool = db.newPool({ application_name: "victim" });
  const { seen } = follow(createPgmq(pool), queue, { onError, notify: { throttle: 0 } });
  await until(() => db.notifies(queue));
  await db.rows("delete from pgmq.notify_insert_throttle");
  await db.rows(
    "select pg_terminate_backend(pid) from pg_stat_activity where application_name = 'victim'",
  );
  await until(() => db.notifies(queue));
  for (const n of [1, 2]) {
    await db.pgmq.send(queue, n);
    await until(() => seen.length === n);
  }
  expect(onError).toHaveBeenCalledWith(expect.objectContaining({ code: "57P01" }));
});

test.each(["57P03", "40P01", "53300", "08006", "ECONNREFUSED"])(
  "%s is retried in reads and deletes",
  async (code) => {
    const queue = await db.queue([1]);
    const failed = new Set();
    const flaky = {
      async query(text, values) {
        if (failed.has(text)) return db.pool.query(text, values);
        failed.add(text);
        throw Object.assign(new Error("passing"), { code });
      },
    };
    const onError = vi.fn();
    const { seen } = follow(createPgmq(flaky), queue, {
      notify: false,
      retry: { delay: 1 },
      onError,
    });
    await until(async () => (await db.stored(queue)).length === 0);
    expect([seen, onError.mock.calls.length]).toEqual([[1], 2]);
  },
);

test("a missing queue, schema or permission fails with its cause", async () => {
  const failure = (pool, queue) =>
    toArray(pgmqSource(createPgmq(pool), { queue })).catch((error) => [
      error.code,
      error.cause.code,
    ]);
  await db.rows("create role guest login password 'guest'");
  const guest = db.newPool({ user: "guest", password: "guest" });
  expect(await failure(db.pool, "absent")).toEqual(["PGMQ_QUEUE_NOT_FOUND", "42P01"]);
  expect(await failure(db.newPool({ database: "template1" }), "jobs")).toEqual([
    "PGMQ_NOT_INSTALLED",
    "3F000",
  ]);
  expect(await failure(guest, await db.queue())).toEqual(["PGMQ_PERMISSION_DENIED", "42501"]);
});

test("a lone client that has lost its connection fails the stream", async () => {
  const [queue, client] = [await db.queue(), await db.newClient()];
  const [{ pid }] = (await client.query("select pg_backend_pid() as pid")).rows;
  const ended = toArray(pgmqSource(createPgmq(client), { queue, pollInterval: 10 })).catch(
    (error) => error,
  );
  await db.rows("select pg_terminate_backend($1)", [pid]);
  expect(await ended).toMatchObject({ code: "PGMQ_REFUSED" });
});

test("a pool with no connection to spare for listening is refused", () => {
  const pgmq = createPgmq(db.newPool({ max: 1 }));
  expect(() => pgmqSource(pgmq, { queue: "jobs", notify: true })).toThrow("at least 2");
});
