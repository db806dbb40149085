import { setTimeout as sleep } from "node:timers/promises";
import { createClient } from "redis";
import { afterAll, beforeAll, expect, test } from "vitest";
import { range } from "../../support/events.js";
import { type ExampleQueue, testFaults } from "./faults.js";
import { eventually, startRedis } from "./servers.js";
import { startWebhook } from "./workers.js";

const LEASE_TIME = 2000;
let server: Awaited<ReturnType<typeof startRedis>>;
beforeAll(async () => void (server = await startRedis()));
afterAll(() => server?.stop());

async function ask(question) {
  const client = await createClient({ url: server.url }).connect();
  return question(client).finally(() => client.destroy());
}

const groupInfo = () => ask(async (redis) => (await redis.xInfoGroups("orders"))[0]);

const queue: ExampleQueue = {
  example: "docs/examples/connectors/redis-streams.ts",
  env: () => ({ REDIS_URL: server.url, LEASE_TIME: `${LEASE_TIME}` }),
  server: () => server,
  readAhead: 100,
  fill: (count) =>
    ask(async (redis) => {
      await redis.del(["orders", "orders:dead"]);
      await Promise.all(range(count).map((n) => redis.xAdd("orders", "*", { n: `${n}` })));
    }),
  waiting: async () => (await undelivered()).length,
  left: async () => (await undelivered()).length + (await groupInfo()).pending,
  deadLetters: async () =>
    (await ask((redis) => redis.xRange("orders:dead", "-", "+"))).map(({ message }) => +message.n),
};

// The group's own `lag` is not kept across a restart.
async function undelivered() {
  const last = (await groupInfo())["last-delivered-id"];
  return ask((redis) => redis.xRange("orders", `(${last}`, "+"));
}

testFaults(queue);

test("a handler that outlasts its lease keeps its entry from another worker", async () => {
  await queue.fill(20);
  const webhook = await startWebhook(queue.example, queue.env());
  webhook.holdAfter = 0;
  const workers = [webhook.startWorker(), webhook.startWorker()];
  await eventually(async () => {
    expect(await ask((redis) => redis.clientList())).toHaveLength(3);
    expect(webhook.held).not.toEqual([]);
  });
  await sleep(3 * LEASE_TIME);
  const pending = await ask((redis) => redis.xPendingRange("orders", "webhooks", "-", "+", 99));
  expect(pending.map(({ deliveriesCounter }) => deliveriesCounter)).toEqual(Array(20).fill(1));
  webhook.resume();
  await eventually(async () => expect(await queue.left()).toBe(0));
  expect(webhook.calls.toSorted((a, b) => a - b)).toEqual(range(20));
  expect(await Promise.all(workers.map((worker) => worker.end("SIGTERM")))).toEqual([0, 0]);
});
