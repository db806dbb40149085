import { setTimeout as sleep } from "node:timers/promises";
import { take, toArray } from "headgate";
import { createPgmq, pgmqSource } from "headgate/pgmq";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { startPostgres } from "../../support/debian-postgres.js";
import { range } from "../../support/events.js";
import { fill, startWorkers } from "./workers.js";

const MESSAGES = 10_000;
const patiently = { timeout: 90_000, interval: 20 };
let server, pgmq;

beforeAll(async () => {
  server = await startPostgres();
  pgmq = createPgmq(server.pool);
});
afterAll(() => server?.stop());

async function survives(queue, fault) {
  await fill(pgmq, queue, MESSAGES);
  const handled = [];
  const settings = { config: server.config, queue, delay: 10, concurrency: 16 };
  const workers = await startWorkers(3, settings, (numbers) => handled.push(...numbers));
  let exits;
  try {
    await vi.waitUntil(() => handled.length > MESSAGES / 4, patiently);
    await fault(workers);
    expect(handled.length).toBeLessThan(MESSAGES);
    await vi.waitFor(
      async () => expect((await pgmq.metrics(queue)).queueLength).toBe(0),
      patiently,
    );
  } finally {
    exits = await workers.stop();
  }
  expect(new Set(handled)).toEqual(new Set(range(MESSAGES)));
  console.log(`${queue}: ${handled.length - MESSAGES} duplicates in ${MESSAGES} messages`);
  return exits;
}

test("nothing is lost when one of three workers is killed", async () => {
  expect(await survives("killed_worker", (workers) => workers.kill(0))).toEqual(["SIGKILL", 0, 0]);
});

test("nothing is lost when PostgreSQL crashes and restarts", async () => {
  const exits = await survives("restarted_server", async () => {
    server.crash();
    await sleep(1000);
    server.start();
  });
  expect(exits).toEqual([0, 0, 0]);
});

describe("partitioned queues", () => {
  test.each([
    ["by_id", { partitionInterval: 100, retentionInterval: 10_000 }],
    ["by_time", { partitionInterval: "1 day", retentionInterval: "7 days" }],
  ])("%s deliver, and archive into partitions", async (queue, options) => {
    await pgmq.createPartitioned(queue, options);
    await pgmq.sendBatch(queue, range(250));
    const messages = await toArray(pgmqSource(pgmq, { queue }).pipe(take(250)));
    expect(messages.map(({ data }) => data)).toEqual(range(250));
    await Promise.all(messages.map((message) => message.nack()));
    const { rows } = await server.pool.query(`select count(*)::int from pgmq.a_${queue}`);
    expect([rows[0].count, (await pgmq.metrics(queue)).queueLength]).toEqual([250, 0]);
    await expect(pgmq.createPartitioned(queue, options)).rejects.toThrow();
  });

  test("the archive of a queue with the longest name converts, and leaves its old table", async () => {
    const queue = "q".repeat(43);
    await pgmq.create(queue);
    await pgmq.convertArchivePartitioned(queue);
    const { rows } = await server.pool.query(
      "select relkind from pg_class where relname = any($1) order by relname",
      [[`a_${queue}`, `a_${queue}_old`]],
    );
    expect(rows).toEqual([{ relkind: "p" }, { relkind: "r" }]);
  });
});
