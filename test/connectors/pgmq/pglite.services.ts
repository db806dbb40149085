import { PGlite } from "@electric-sql/pglite";
import { pgmq as extension } from "@electric-sql/pglite-pgmq";
import { take, toArray } from "headgate";
import { createPgmq, type Pgmq, pgmqSource } from "headgate/pgmq";
import { afterAll, beforeAll, expect, test, vi } from "vitest";

let db: PGlite, pgmq: Pgmq;
beforeAll(async () => {
  db = await PGlite.create({ extensions: { pgmq: extension } });
  await db.exec("create extension pgmq");
  pgmq = createPgmq(db);
}, 120_000);
afterAll(() => db?.close());

test("ids on both sides of 2^53 are strings, and values keep their shape", async () => {
  await pgmq.create("big");
  await db.exec("alter table pgmq.q_big alter msg_id restart with 9007199254740991");
  const values = [[1, 2], "text", null];
  const ids = await db.transaction((tx) =>
    createPgmq(tx).sendBatch("big", values, { delay: new Date(0) }),
  );
  expect(ids).toEqual(["9007199254740991", "9007199254740992", "9007199254740993"]);
  const messages = await toArray(pgmqSource(pgmq, { queue: "big" }).pipe(take(3)));
  expect(messages.map(({ data }) => data)).toEqual(values);
  await messages[2].ack();
  expect(await pgmq.metrics("big")).toMatchObject({ queueLength: 2, scrapedAt: expect.any(Date) });
  expect(await pgmq.delete("big", ids)).toEqual(ids.slice(0, 2));
});

test("a notification wakes the source", async () => {
  await pgmq.create("heard");
  const source = pgmqSource(pgmq, { queue: "heard", notify: true, pollInterval: 600_000 });
  const messages = toArray(source.pipe(take(1)));
  await vi.waitUntil(
    async () => (await db.query("select 1 from pgmq.notify_insert_throttle")).rows.length,
    10_000,
  );
  await pgmq.send("heard", "hello");
  const [message] = await messages;
  expect(message.data).toBe("hello");
  await message.ack();
});
