import { setTimeout as sleep } from "node:timers/promises";
import { startPipeline } from "headgate/pipeline";
import { pubsubSource } from "headgate/pubsub";
import { manualSubscriber } from "headgate/testing";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { range } from "../../support/events.js";
import { publisherAt, subscriberAt } from "./client.js";
import { startFake } from "./fake.js";

let fake, client, publisher;
let made = 0;

beforeAll(async () => {
  fake = await startFake();
  [client, publisher] = [subscriberAt(fake.port), publisherAt(fake.port)];
});
afterAll(async () => {
  await Promise.all([client?.close(), publisher?.close()]);
  fake?.stop();
});

const until = (check) => vi.waitFor(check, { timeout: 20_000 });
const numberIn = (message) => Number(new TextDecoder().decode(message.data));
const sorted = (numbers) => numbers.toSorted((a, b) => a - b);

async function subscribe(count, ackDeadlineSeconds) {
  const topic = `projects/test/topics/topic${++made}`;
  const subscription = `projects/test/subscriptions/sub${made}`;
  await publisher.createTopic({ name: topic });
  await client.createSubscription({ name: subscription, topic, ackDeadlineSeconds });
  const messages = range(count).map((n) => ({
    data: Buffer.from(`${n}`),
    attributes: { unit: "C" },
  }));
  while (messages.length > 0)
    await publisher.publish({ topic, messages: messages.splice(0, 1000) });
  return subscription;
}

async function waitingIn(subscription) {
  const [reply] = await client.pull({ subscription, maxMessages: 1000 });
  return sorted(reply.receivedMessages.map(({ message }) => numberIn(message)));
}

function run(options, handle = (message) => message) {
  const seen = [];
  const pipeline = startPipeline({
    source: pubsubSource(client, options),
    handleMessage: (message) => (seen.push(numberIn(message)), handle(message)),
  });
  return { seen, pipeline };
}

test("3000 messages are each processed once, with empty pulls open past their lease", async () => {
  const subscription = await subscribe(3000, 2);
  const { seen, pipeline } = run({ subscription, leaseTime: 2000, pollInterval: 0 });
  await until(() => expect(seen.length).toBeGreaterThanOrEqual(3000));
  await sleep(2500);
  await pipeline.stop();
  expect(sorted(seen)).toEqual(range(3000));
  expect(await waitingIn(subscription)).toEqual([]);
});

test.concurrent.for([
  ["the subscription's deadline", 30_000],
  ["its lease", 2000],
])("a handler that outlives %s runs once", async ([, leaseTime], { expect }) => {
  const subscription = await subscribe(3, 1);
  const { seen, pipeline } = run({ subscription, leaseTime }, () => sleep(3000));
  await until(() => expect(seen).toHaveLength(3));
  await sleep(3500);
  await pipeline.stop();
  expect(sorted(seen)).toEqual([0, 1, 2]);
});

test("a nack and a deadline bring a message back, and an ack on failure does not", async () => {
  const subscription = await subscribe(3, 600);
  const actions = [undefined, { deadline: 1000 }, "ack"];
  const tried = new Set();
  const { seen, pipeline } = run({ subscription, leaseTime: 600_000 }, (message) => {
    const n = numberIn(message);
    if (tried.has(n)) return message;
    tried.add(n);
    return message.withAction(actions[n]).failed("first try");
  });
  await until(() => expect(seen).toHaveLength(5));
  await pipeline.stop();
  expect(sorted(seen)).toEqual([0, 0, 1, 1, 2]);
});

test("only the demand is pulled, and a message has its metadata", async () => {
  const subscription = await subscribe(5, 600);
  const reader = manualSubscriber(pubsubSource(client, { subscription }));
  reader.request(2);
  await until(() => expect(reader.events).toHaveLength(2));
  expect(await waitingIn(subscription)).toHaveLength(3);
  const [{ attempt, metadata }] = reader.events;
  expect(attempt).toBe(1);
  expect(metadata).toMatchObject({ attributes: { unit: "C" }, deliveryAttempt: undefined });
  expect(metadata.messageId).not.toBe("");
  expect(Math.abs(metadata.publishTime - Date.now())).toBeLessThan(60_000);
  await Promise.all(reader.events.map((message) => message.ack()));
});

test("messages given up at a stop are free at once, whatever the failure action", async () => {
  const subscription = await subscribe(20, 600);
  const handleMessage = vi.fn(() => new Promise(() => {}));
  const source = pubsubSource(client, { subscription, onFailure: "ack" });
  const pipeline = startPipeline({ source, handleMessage, shutdownTimeout: 50 });
  await until(() => expect(handleMessage).toHaveBeenCalled());
  await pipeline.stop();
  expect(await waitingIn(subscription)).toEqual(range(20));
});

test("a missing subscription fails clearly", async () => {
  const source = pubsubSource(client, { subscription: "projects/test/subscriptions/missing" });
  await expect(source[Symbol.asyncIterator]().next()).rejects.toMatchObject({
    code: "PUBSUB_NOT_FOUND",
    message: expect.stringContaining("subscriptions/missing: it does not exist"),
    cause: { code: 5 },
  });
});
