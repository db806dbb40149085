import { setTimeout as sleep } from "node:timers/promises";
import { take, toArray } from "headgate";
import { createPgmq, pgmqSource } from "headgate/pgmq";
import { startPipeline } from "headgate/pipeline";
import { beforeAll, describe, expect, test } from "vitest";
import { dataOf, follow, until, usePostgres } from "./postgres.js";

const db = usePostgres();

/** Takes functions out of the installed PGMQ's sight. Those that remain may still call them. */
async function remove(...signatures: string[]) {
  await db.rows("create schema if not exists later");
  for (const signature of signatures)
    await db.rows(`alter function pgmq.${signature} set schema later`);
}

describe("with what PGMQ 1.8.0 has", () => {
  beforeAll(async () => {
    await remove(
      "read_grouped",
      "read_grouped_with_poll",
      "read_grouped_rr",
      "read_grouped_rr_with_poll",
      "read_grouped_head",
      "create_fifo_index",
      "list_notify_insert_throttles",
      "set_vt(text, bigint, timestamptz)",
      "set_vt(text, bigint[], timestamptz)",
    );
    await db.rows(`
      create or replace function pgmq.set_vt(queue_name text, msg_id bigint, vt int)
      returns setof pgmq.message_record language sql
      as 'select * from later.set_vt($1, $2, clock_timestamp() + $3 * interval ''1 s'')'`);
  });

  test("notifications wake a source", async () => {
    const queue = await db.queue();
    const { seen, errors } = follow(db.pgmq, queue, { notify: { throttle: 0 } });
    await until(() => db.notifies(queue));
    await db.pgmq.send(queue, 1);
    await until(() => seen.length === 1);
    expect(errors).toEqual([]);
  });
});

describe("with what PGMQ 1.5.1 has", () => {
  beforeAll(async () => {
    await remove(
      "set_vt(text, bigint[], int)",
      "pop",
      "enable_notify_insert",
      "disable_notify_insert",
    );
    await db.rows(`
      drop table pgmq.notify_insert_throttle;
      create function pgmq.pop(text) returns setof pgmq.message_record language sql
      as 'select * from later.pop($1, 1)'`);
    // A client remembers what its server has.
    db.pgmq = createPgmq(db.pool);
  });

  test("a job that outlasts its lease runs once", async () => {
    const queue = await db.queue([1, 2]);
    const [runs, errors]: unknown[][] = [[], []];
    const onError = (reason) => errors.push(reason);
    const pipeline = startPipeline({
      source: pgmqSource(db.pgmq, { queue, visibilityTimeout: 1000, pollInterval: 50, onError }),
      processors: { concurrency: 8, maxDemand: 1 },
      handleMessage: ({ data }) => sleep(3500, void runs.push(data)),
    });
    await until(async () => (await db.stored(queue)).length === 0).finally(() => pipeline.stop());
    expect([runs.sort(), errors]).toEqual([[1, 2], []]);
  });

  test("messages are released, hidden and popped", async () => {
    const queue = await db.queue([1, 2]);
    const messages = await toArray(pgmqSource(db.pgmq, { queue }).pipe(take(2)));
    await Promise.all(
      messages.map((message) => message.withAction({ visibilityTimeout: 0 }).nack()),
    );
    expect(await db.pgmq.setVisibilityTimeout(queue, ["1", "1", "9"], 60_000)).toEqual(["1"]);
    expect(dataOf(await db.pgmq.pop(queue))).toEqual([2]);
  });

  test("hiding messages does not abort the caller's transaction", async () => {
    const [queue, client] = [await db.queue([1, 2]), await db.newClient()];
    await client.query("begin");
    await createPgmq(client).setVisibilityTimeout(queue, ["1", "2"], 60_000);
    await client.query("commit");
    expect(await db.pgmq.read(queue)).toEqual([]);
  });

  const stream = (options) => (queue) => toArray(pgmqSource(db.pgmq, { queue, ...options }));
  test.each([
    ["fifo", "1.11.1", stream({ fifo: true })],
    ["a date", "1.10.0", (queue) => db.pgmq.setVisibilityTimeout(queue, "1", new Date())],
    ["readGrouped", "1.9.0", (queue) => db.pgmq.readGrouped(queue, { poll: { timeout: 1 } })],
    ["createFifoIndex", "1.9.0", (queue) => db.pgmq.createFifoIndex(queue)],
    ["notify", "1.8.0", stream({ notify: true })],
    ["enableNotify", "1.8.0", (queue) => db.pgmq.enableNotify(queue)],
    ["disableNotify", "1.7.0", (queue) => db.pgmq.disableNotify(queue)],
    ["deleteOnRead", "1.7.0", stream({ deleteOnRead: true })],
  ])("%s says that it needs %s", async (feature, version, use) => {
    await expect(use(await db.queue())).rejects.toMatchObject({
      code: "PGMQ_NOT_INSTALLED",
      message: expect.stringMatching(`${feature}.* needs PGMQ ${version} or later`),
    });
  });
});
