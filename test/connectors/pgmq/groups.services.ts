import { setTimeout as sleep } from "node:timers/promises";
import { forEach } from "headgate";
import { createPgmq, type PgmqMessage, pgmqSource } from "headgate/pgmq";
import { expect, onTestFinished, test } from "vitest";
import { dataOf, until, usePostgres } from "./postgres.js";

const db = usePostgres();
const group = (name) => ({ headers: { "x-pgmq-group": name } });

/** Collects messages, and leaves them unsettled. */
function collect(queue, options = {}) {
  const out: PgmqMessage[] = [];
  const stopping = new AbortController();
  const source = pgmqSource(db.pgmq, { queue, fifo: true, pollInterval: 20, ...options });
  const ended = forEach(source, (message) => void out.push(message), { signal: stopping.signal });
  onTestFinished(async () => {
    stopping.abort();
    await expect(ended).rejects.toMatchObject({ name: "AbortError" });
  });
  return out;
}

test("a send that commits late waits, leased, for the message of its group that is out", async () => {
  const [queue, client] = [await db.queue(), await db.newClient()];
  await client.query("begin");
  await createPgmq(client).send(queue, "late", group("A"));
  await db.pgmq.send(queue, "early", group("A"));
  const out = collect(queue, { visibilityTimeout: 2000 });
  await until(() => out.length === 1);
  await client.query("commit");
  await db.pgmq.send(queue, "other", group("B"));
  await until(() => out.length > 1);
  await sleep(2500);
  expect(dataOf(out)).toEqual(["early", "other"]);

  await out[0].ack();
  await until(() => out.length === 3);
  expect(out[2]).toMatchObject({ data: "late", attempt: 2 });
  await Promise.all([out[1].ack(), out[2].ack()]);
});

test("a message whose lease has lapsed is not delivered beside itself", async () => {
  const queue = await db.queue([1, 2]);
  const out = collect(queue);
  await until(() => out.length === 1);
  await db.pgmq.setVisibilityTimeout(queue, "1", 0);
  await until(async () => (await db.rows(`select from pgmq.q_${queue} where read_ct = 2`)).length);
  await out[0].ack();
  await until(() => out.length > 1);
  expect(dataOf(out)).toEqual([1, 2]);
  await out[1].ack();
});

test("a message that is never settled holds its group only until maxLeaseTime", async () => {
  const queue = await db.queue([1, 2]);
  const out = collect(queue, { visibilityTimeout: 1000, maxLeaseTime: 500 });
  await until(() => out.length === 2);
  expect(dataOf(out)).toEqual([1, 1]);
  await out[1].ack();
});
