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

/** What `create` and `drop` do on every version. */
function testCreateAndDrop() {
  const isListed = async (name) => (await db.pgmq.list()).some(({ queue }) => queue === name);

  /** Commits `first` only once `second`, in a transaction of its own, is waiting for it. */
  async function race(queue, first, second, isolation = "read committed") {
    const [one, other] = [await db.newClient(), await db.newClient()];
    // As a session that has used the queue does, it remembers the table.
    await other.query("select to_regclass($1)", [`pgmq.q_${queue}`]);
    await one.query("begin");
    await other.query(`begin isolation level ${isolation}`);
    const results = [await first(createPgmq(one)), second(createPgmq(other))];
    await until(async () => (await db.rows("select from pg_locks where not granted")).length > 0);
    const outcome = await Promise.all([...results, one.query("commit")]);
    expect((await other.query("commit")).command).toBe("COMMIT");
    return outcome.slice(0, 2);
  }

  test("drop tells whether the queue existed", async () => {
    const queue = await db.queue([1]);
    expect([await db.pgmq.drop(queue), await db.pgmq.drop(queue)]).toEqual([true, false]);
    expect(await isListed(queue)).toBe(false);
  });

  test("drop finds a partitioned queue, and one that was created with capitals", async () => {
    const queue = `${await db.queue()}_other`;
    await db.pgmq.createPartitioned(queue);
    expect([await db.pgmq.drop(queue), await db.pgmq.drop(queue)]).toEqual([true, false]);
    await db.rows("select pgmq.create($1)", [queue.toUpperCase()]);
    expect([await db.pgmq.drop(queue), await db.pgmq.drop(queue)]).toEqual([true, false]);
  });

  test("dropping a missing queue does not abort the caller's transaction", async () => {
    const [queue, client] = [await db.queue(), await db.newClient()];
    const pgmq = createPgmq(client);
    await client.query("begin");
    await pgmq.send(queue, 1);
    expect(await pgmq.drop("missing")).toBe(false);
    await client.query("commit");
    expect(await db.stored(queue)).toEqual([1]);
  });

  test.each(["read committed", "repeatable read"])(
    "of two callers that drop a queue under %s, the second gets false",
    async (isolation) => {
      const queue = await db.queue();
      const drop = (pgmq) => pgmq.drop(queue);
      expect(await race(queue, drop, drop, isolation)).toEqual([true, false]);
    },
  );

  test("a queue that is made anew while drop waits is dropped", async () => {
    const queue = await db.queue();
    const renew = (pgmq) => pgmq.drop(queue).then(() => pgmq.create(queue));
    const [, dropped] = await race(queue, renew, (pgmq) => pgmq.drop(queue));
    expect([dropped, await isListed(queue)]).toEqual([true, false]);
  });

  test.each([false, true])("two callers may create one queue, unlogged: %s", async (unlogged) => {
    const queue = `${await db.queue()}_new`;
    const create = (pgmq) => pgmq.create(queue, { unlogged });
    await race(queue, create, create);
    expect(await isListed(queue)).toBe(true);
  });

  test.each(["purge", "metrics"])("%s of a missing queue says so", async (call) => {
    await expect(db.pgmq[call]("missing")).rejects.toMatchObject({ code: "PGMQ_QUEUE_NOT_FOUND" });
  });
}

describe("with all of PGMQ 1.11.1", testCreateAndDrop);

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
      "drop_queue(text)",
    );
    await db.rows(`
      drop table pgmq.notify_insert_throttle;
      create function pgmq.pop(text) returns setof pgmq.message_record language sql
      as 'select * from later.pop($1, 1)';
      create or replace function pgmq.acquire_queue_lock(queue_name text) returns void
      language plpgsql as 'begin end'`);
    // A client remembers what its server has.
    db.pgmq = createPgmq(db.pool);
  });

  // Its drop_queue never returns false. As an extension, it first detaches the table, which must exist.
  describe.each([
    ["as an extension", "execute format('lock table pgmq.%I', 'q_' || lower($1));"],
    ["as plain SQL", ""],
  ])("installed %s", (_, detach) => {
    beforeAll(async () => {
      await db.rows(`
        create or replace function pgmq.drop_queue(text) returns boolean language plpgsql
        as $$ begin ${detach} perform later.drop_queue($1); return true; end $$`);
    });

    testCreateAndDrop();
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
