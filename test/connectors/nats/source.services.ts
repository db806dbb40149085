import { setTimeout as sleep } from "node:timers/promises";
import { connect, headers, nanos, type NatsConnection } from "@nats-io/transport-node";
import { take, toArray } from "headgate";
import {
  type JetStreamConsumer,
  type JetStreamSourceOptions,
  jetStreamSource,
} from "headgate/nats";
import { startPipeline } from "headgate/pipeline";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { createQueue, eventually, startServer } from "./server.js";

let server: Awaited<ReturnType<typeof startServer>>;
let connection: NatsConnection;
beforeAll(async () => {
  server = await startServer();
  connection = await connect({ servers: server.address });
});
afterAll(async () => {
  await connection?.close();
  await server?.kill();
});

const read = (consumer: JetStreamConsumer, count: number, options?: JetStreamSourceOptions) =>
  toArray(jetStreamSource(consumer, options).pipe(take(count)));
const HOUR = nanos(3_600_000);

test("fetches only what is asked for, and an ack has arrived when it resolves", async () => {
  const { consumer, info } = await createQueue(connection, 20);
  const messages = await read(consumer, 3);
  expect(await info()).toMatchObject({ num_pending: 17, num_ack_pending: 3 });
  await Promise.all(messages.map((message) => message.ack()));
  expect((await info()).num_ack_pending).toBe(0);
});

test("gives bytes up to the payload limit, with metadata", async () => {
  const { consumer, client, name } = await createQueue(connection, 0);
  const sent = headers();
  sent.append("Tag", "a");
  sent.append("Tag", "b");
  await client.publish(name, Uint8Array.of(0, 255), { headers: sent });
  await client.publish(name, new Uint8Array(2 ** 20 - 100));
  const [small, large] = await read(consumer, 2);
  expect([[...small.data], small.attempt, large.data.length]).toEqual([[0, 255], 1, 2 ** 20 - 100]);
  expect(small.metadata).toEqual({
    subject: name,
    stream: name,
    sequence: 1,
    headers: { Tag: ["a", "b"] },
  });
});

test("a partly filled fetch emits at once, and stopping does not wait it out", async () => {
  const { consumer, info } = await createQueue(connection, 2);
  const pipeline = startPipeline({
    source: jetStreamSource(consumer, { fetchTimeout: 3_600_000 }),
  });
  await eventually(() => expect(pipeline.stats().successful).toBe(2));
  await pipeline.stop();
  await eventually(async () => expect((await info()).num_waiting).toBe(0));
});

test("keeps to the consumer's limits, and an expired fetch is no fault", async () => {
  const limits = { max_batch: 2, max_expires: nanos(1000), max_ack_pending: 3 };
  const { consumer, client, name } = await createQueue(connection, 10, limits);
  const onError = vi.fn();
  const fetch = vi.spyOn(consumer, "fetch");
  const pipeline = startPipeline({ source: jetStreamSource(consumer, { onError }) });
  await eventually(() => expect(pipeline.stats().successful).toBe(10));
  const calls = fetch.mock.calls.length;
  await eventually(() => expect(fetch.mock.calls.length).toBeGreaterThan(calls));
  await client.publish(name, "late");
  await eventually(() => expect(pipeline.stats().successful).toBe(11));
  await pipeline.stop();
  expect(onError).not.toHaveBeenCalled();
});

test("keeps a message past ack_wait until it is settled with no action", async () => {
  const { consumer } = await createQueue(connection, 1, { ack_wait: nanos(600) });
  const [message] = await read(consumer, 1, { onFailure: "nothing" });
  expect(await consumer.next({ expires: 1500 })).toBeNull();
  await message.nack();
  expect((await read(consumer, 1))[0].attempt).toBe(2);
});

test("a failure waits by default, and a message's own action wins", async () => {
  const { consumer, info } = await createQueue(connection, 5, { ack_wait: HOUR });
  const [waits, now, soon, ended, bad] = await read(consumer, 5);
  await waits.nack();
  await now.withAction("nak").ack();
  await soon.withAction({ nak: 200 }).nack();
  await ended.withAction("term").nack();
  await expect(bad.withAction({ nak: -1 }).nack()).rejects.toThrow("action.nak must be");
  expect((await read(consumer, 2)).map(({ metadata }) => metadata.sequence)).toEqual([2, 3]);
  expect(await consumer.next({ expires: 1000 })).toBeNull();
  expect((await info()).num_ack_pending).toBe(4);
  expect((await read(consumer, 1))[0].metadata.sequence).toBe(1);
});

test("stopping in mid-flow strands nothing, whatever the failure action", async () => {
  const { consumer } = await createQueue(connection, 3000, { ack_wait: HOUR });
  const seen = new Set<number>();
  const start = () =>
    startPipeline({
      source: jetStreamSource(consumer, { onFailure: "term" }),
      processors: { maxDemand: 100 },
      handleMessage: ({ metadata }) => void seen.add(metadata.sequence),
    });
  for (let round = 0; round < 30; round++) {
    const pipeline = start();
    await sleep(round % 6);
    await pipeline.stop();
  }
  const last = start();
  await eventually(() => expect(seen.size).toBe(3000)).finally(() => last.stop());
});

test("refuses bad options at the call", async () => {
  const { consumer } = await createQueue(connection, 0);
  expect(() => jetStreamSource(consumer, { fetchTimeout: 999 })).toThrow("fetchTimeout must be");
  expect(() => jetStreamSource(consumer, { maxMessages: 0 })).toThrow("maxMessages must be");
  expect(() => jetStreamSource(consumer, { onFailure: "drop" as never })).toThrow("onFailure must");
  expect(() => jetStreamSource(undefined as never)).toThrow("consumer.fetch must be");
});
