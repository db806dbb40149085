import { setTimeout as sleep } from "node:timers/promises";
import { take, toArray } from "headgate";
import { createPgmq, pgmqSource } from "headgate/pgmq";
import { startPipeline } from "headgate/pipeline";
import { expect, test, vi } from "vitest";
import { range } from "../../support/events.js";
import { dataOf, inGroups, patiently, usePostgres } from "./postgres.js";

const db = usePostgres();
const first = (count, options, pgmq = db.pgmq) =>
  toArray(pgmqSource(pgmq, options).pipe(take(count)));

async function drain(queue, options) {
  const pipeline = startPipeline(options);
  await vi
    .waitFor(async () => expect(await db.stored(queue)).toEqual([]), patiently)
    .finally(() => pipeline.stop());
}

test("it reads only what is asked for, deletes successes and archives failures", async () => {
  const queue = await db.queue(range(5));
  const [good, bad] = await first(2, { queue });
  expect(good).toMatchObject({ data: 0, attempt: 1, metadata: { id: "1" } });
  await Promise.all([good.ack(), bad.nack()]);
  expect(await db.stored(queue, "a")).toEqual([1]);
  expect(await db.pgmq.read(queue, { limit: 9 })).toMatchObject(
    [2, 3, 4].map((data) => ({ data, readCount: 1 })),
  );
});

test("a message's action overrides the source's, and a bad one fails alone", async () => {
  const queue = await db.queue(range(5));
  const messages = await first(5, { queue, onSuccess: "archive", onFailure: "nothing" });
  const results = await Promise.allSettled([
    messages[0].ack(),
    messages[1].nack(),
    messages[2].withAction("delete").nack(),
    messages[3].withAction({ visibilityTimeout: 0 }).ack(),
    messages[4].withAction("burn" as never).ack(),
  ]);
  expect(results.map((result) => result.status === "rejected" && result.reason.code)).toEqual([
    false,
    false,
    false,
    false,
    "INVALID_OPTION",
  ]);
  expect([await db.stored(queue), await db.stored(queue, "a")]).toEqual([[1, 3, 4], [0]]);
  expect(await first(1, { queue })).toMatchObject([{ data: 3, attempt: 2 }]);
});

test("a lease is extended while its message is unsettled", async () => {
  const queue = await db.queue([1]);
  const [message] = await first(1, { queue, visibilityTimeout: 1000 });
  const visibleAt = async () => +(await db.rows(`select vt from pgmq.q_${queue}`))[0].vt;
  await vi.waitUntil(
    async () => (await visibleAt()) > +message.metadata.visibleAt + 500,
    patiently,
  );
  await message.ack();
  expect(await db.stored(queue)).toEqual([]);
});

test.each([false, true])(
  "a read that ends after the stream is released (deleteOnRead %s)",
  async (deleteOnRead) => {
    const queue = await db.queue([[1], [2]], { headers: { kept: true } });
    const stopping = new AbortController();
    const pgmq = createPgmq({
      query: (text, values) => db.pool.query(text, values).finally(() => stopping.abort()),
    });
    const source = pgmqSource(pgmq, { queue, deleteOnRead });
    await expect(toArray(source, { signal: stopping.signal })).rejects.toThrow();
    await vi.waitUntil(async () => (await db.pgmq.metrics(queue)).visibleLength === 2, patiently);
    expect(await db.pgmq.read(queue, { limit: 9 })).toMatchObject(
      [[1], [2]].map((data) => ({ data, headers: { kept: true } })),
    );
  },
);

test("deleteOnRead takes messages out at once", async () => {
  const queue = await db.queue([1, 2]);
  const [message] = await first(1, { queue, deleteOnRead: true });
  expect([message.attempt, await db.stored(queue)]).toEqual([1, [2]]);
  await message.nack();
  expect([await db.stored(queue), await db.stored(queue, "a")]).toEqual([[2], []]);
});

test("a condition picks the messages", async () => {
  const queue = await db.queue([{ n: 1 }, { n: 2 }]);
  expect(dataOf(await first(1, { queue, condition: { n: 2 } }))).toEqual([{ n: 2 }]);
});

test("groups stay in order with two sources, concurrent processors and failures", async () => {
  const queue = await db.queue(range(60), inGroups("ABC".repeat(20)));
  const done: number[][] = [[], [], []];
  const source = pgmqSource(db.pgmq, {
    queue,
    fifo: true,
    pollInterval: 60_000,
    onFailure: { visibilityTimeout: 0 },
  });
  await drain(queue, {
    sources: [source, source],
    processors: { concurrency: 8 },
    async handleMessage(message) {
      await sleep((message.data * 7) % 5);
      if (message.data % 4 === 0 && message.attempt === 1) return message.failed();
      done[message.data % 3].push(message.data);
    },
  });
  expect(done).toEqual(range(3).map((group) => range(20).map((n) => n * 3 + group)));
});

test("the maximum-attempts recipe archives after the last attempt", async () => {
  const queue = await db.queue(["poison"]);
  const attempts: number[] = [];
  await drain(queue, {
    source: pgmqSource(db.pgmq, { queue, onFailure: { visibilityTimeout: 0 } }),
    handleMessage(message) {
      if (message.attempt > 3) return message.failed().withAction("archive");
      attempts.push(message.attempt);
      throw new Error("no");
    },
  });
  expect([attempts, await db.stored(queue, "a")]).toEqual([[1, 2, 3], ["poison"]]);
});

test("on one connection, waiting for messages holds up no acknowledgement", async () => {
  const queue = await db.queue([1]);
  const source = pgmqSource(createPgmq(await db.newClient()), {
    queue,
    pollInterval: 60_000,
    notify: true,
  });
  await drain(queue, { source, handleMessage: () => sleep(50) });
  expect(await db.stored(queue, "a")).toEqual([]);
});

test.each([
  { queue: "Bad" },
  { visibilityTimeout: 0 },
  { pollInterval: Infinity },
  { onFailure: "drop" },
  { fifo: true, condition: {} },
  { fifo: true, deleteOnRead: true },
  { deleteOnRead: true, onFailure: "archive" },
  { notify: { throttle: -1 } },
])("%o throws at the call", (options: object) => {
  expect(() => pgmqSource(db.pgmq, { queue: "jobs", ...options })).toThrow(
    expect.objectContaining({ code: "INVALID_OPTION" }),
  );
});
