import { type ConfirmChannel, connect } from "amqplib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { range } from "../../support/events.js";
import { type ExampleQueue, testFaults } from "./faults.js";
import { eventually, startRabbitMq } from "./servers.js";
import { startWebhook } from "./workers.js";

let server: Awaited<ReturnType<typeof startRabbitMq>>;
beforeAll(async () => void (server = await startRabbitMq()));
afterAll(() => server?.stop());

async function ask<R>(question: (channel: ConfirmChannel) => Promise<R>) {
  const connection = await connect(server.url);
  const channel = await connection.createConfirmChannel();
  return question(channel.on("error", () => {})).finally(() => connection.close());
}

const info = () => ask((channel) => channel.checkQueue("orders"));
const waiting = async () => (await info()).messageCount;
const hasConsumer = async () => (await info()).consumerCount > 0;

async function publish(channel: ConfirmChannel, count: number) {
  for (const n of range(count))
    channel.sendToQueue("orders", Buffer.from(JSON.stringify({ n })), { persistent: true });
  await channel.waitForConfirms();
}

let isDeclared = false;

const queue: ExampleQueue = {
  example: "docs/examples/connectors/rabbitmq.ts",
  env: () => ({ AMQP_URL: server.url }),
  server: () => server,
  readAhead: 100,
  async fill(count) {
    // The example declares the queues.
    if (!isDeclared) {
      const worker = (await startWebhook(queue.example, queue.env())).startWorker();
      await eventually(async () => expect(await hasConsumer(), worker.errors).toBe(true));
      await worker.end("SIGTERM");
      isDeclared = true;
    }
    await eventually(async () => expect(await hasConsumer()).toBe(false));
    await ask(async (channel) => {
      for (const name of ["orders", "orders.dead"]) await channel.purgeQueue(name);
      await publish(channel, count);
    });
  },
  waiting,
  async left() {
    // The server requeues a worker's messages as it removes its consumer.
    await eventually(async () => expect(await hasConsumer()).toBe(false));
    return waiting();
  },
  deadLetters: () =>
    ask(async (channel) => {
      const message = await channel.get("orders.dead");
      return message ? [JSON.parse(`${message.content}`).n] : [];
    }),
};

testFaults(queue);

test("a worker whose consumer the server cancels subscribes again", async () => {
  await queue.fill(0);
  const webhook = await startWebhook(queue.example, queue.env());
  const worker = webhook.startWorker();
  const isConnected = async () => expect(await hasConsumer(), worker.errors).toBe(true);
  await eventually(isConnected);
  await ask((channel) => channel.deleteQueue("orders"));
  await eventually(isConnected);
  await ask((channel) => publish(channel, 10));
  await eventually(() => expect(webhook.done.size).toBe(10));
  expect(await worker.end("SIGTERM")).toBe(0);
});
