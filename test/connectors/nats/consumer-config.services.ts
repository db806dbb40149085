import { setTimeout as sleep } from "node:timers/promises";
import { connect, nanos, type NatsConnection } from "@nats-io/transport-node";
import { onWarning, take, toArray } from "headgate";
import { type JetStreamConsumer, jetStreamSource } from "headgate/nats";
import { startPipeline } from "headgate/pipeline";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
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

const first = async (consumer: JetStreamConsumer) =>
  (await toArray(jetStreamSource(consumer).pipe(take(1))))[0];

describe.concurrent("inactive_threshold", () => {
  const ephemeral = { durable_name: undefined, name: "c", inactive_threshold: nanos(900) };
  // The server adds up to a second to the threshold.
  const PAUSE = 3000;

  test("a pause keeps the consumer and takes no message, and the end lets it go", async () => {
    const { consumer, info } = await createQueue(connection, 3, ephemeral);
    for await (const message of jetStreamSource(consumer)) {
      await message.ack();
      if (message.metadata.sequence === 2) break;
      await sleep(PAUSE);
      expect(await info()).toMatchObject({ num_pending: 2, num_ack_pending: 0 });
    }
    await eventually(() => expect(info()).rejects.toThrow("consumer not found"));
  });

  test("a source that has had no demand yet keeps the consumer", async () => {
    const { consumer, info } = await createQueue(connection, 3, ephemeral);
    const pipeline = startPipeline({ source: jetStreamSource(consumer) });
    pipeline.pause();
    await sleep(PAUSE);
    expect((await info()).num_pending).toBe(3);
    pipeline.resume();
    await eventually(() => expect(pipeline.stats().successful).toBe(3));
    await pipeline.stop();
  });

  test("a message that outlasts its source keeps the consumer", async () => {
    const { consumer, info } = await createQueue(connection, 1, ephemeral);
    const message = await first(consumer);
    await sleep(PAUSE);
    await message.ack();
    expect((await info()).num_ack_pending).toBe(0);
  });

  test("a client that cannot keep the consumer is reported", async () => {
    const { consumer } = await createQueue(connection, 1, ephemeral);
    const bare = { info: () => consumer.info(), fetch: consumer.fetch.bind(consumer) };
    const onError = vi.fn();
    const [message] = await toArray(jetStreamSource(bare, { onError }).pipe(take(1)));
    await message.ack();
    expect(String(onError.mock.calls[0])).toContain("inactive_threshold");
  });
});

describe.concurrent("a change to a live consumer", () => {
  test.each([
    [{ max_batch: 2 }, /MaxRequestBatch/i],
    [{ max_expires: nanos(1000) }, /MaxRequestExpires/i],
  ])("to %o is reported and followed", async (change, refusal) => {
    const { consumer, manager, name } = await createQueue(connection, 50);
    const onError = vi.fn();
    const pipeline = startPipeline({
      source: jetStreamSource(consumer, { onError }),
      processors: { concurrency: 1, maxDemand: 10 },
      async handleMessage({ metadata }) {
        if (metadata.sequence === 1) await manager.consumers.update(name, "c", change);
      },
    });
    await eventually(() => expect(pipeline.stats().successful).toBe(50));
    await pipeline.stop();
    expect(pipeline.stats().restarts).toBe(0);
    expect(onError.mock.calls.map(String)).toEqual([expect.stringMatching(refusal)]);
  });

  test("to a shorter ack_wait is followed, although nothing is refused", async () => {
    const { consumer, manager, name } = await createQueue(connection, 2);
    const reads = vi.spyOn(consumer, "info");
    for await (const message of jetStreamSource(consumer)) {
      if (message.metadata.sequence === 1) {
        await message.ack();
        await manager.consumers.update(name, "c", { ack_wait: nanos(900) });
        await eventually(() => expect(reads).toHaveResolvedTimes(2));
      } else {
        expect(await consumer.next({ expires: 2000 })).toBeNull();
        await message.ack();
        break;
      }
    }
  });
});

describe("max_deliver", () => {
  test.each([1, 3])("of %i: stops in mid-flow use up no delivery", async (max_deliver) => {
    const { consumer, info } = await createQueue(connection, 1000, { max_deliver });
    const attempts: number[] = [];
    for (let round = 0; round < 10; round++) {
      const pipeline = startPipeline({
        source: jetStreamSource(consumer),
        processors: { concurrency: 1, maxDemand: 10 },
        handleMessage({ attempt }) {
          attempts.push(attempt);
          if (round % 2 === 1) pipeline.pause();
          void pipeline.stop();
        },
      });
      await pipeline.done;
      const { delivered, num_ack_pending } = await info();
      expect([delivered.consumer_seq, num_ack_pending]).toEqual([attempts.length, 0]);
    }
    expect(new Set(attempts)).toEqual(new Set([1]));
    expect(attempts.length).toBeLessThanOrEqual(200);
  });

  test("a stop handles what arrived during a pause", async () => {
    const { consumer, client, name, info } = await createQueue(connection, 0, { max_deliver: 2 });
    const pipeline = startPipeline({ source: jetStreamSource(consumer) });
    await eventually(async () => expect((await info()).num_waiting).toBe(1));
    pipeline.pause();
    for (let n = 0; n < 3; n++) await client.publish(name, `${n}`);
    await eventually(async () => expect((await info()).num_ack_pending).toBe(3));
    expect(pipeline.stats().received).toBe(0);
    await pipeline.stop();
    expect(pipeline.stats().successful).toBe(3);
  });

  test.each([1, 3])("of %i: an idle stop does not wait for fetchTimeout", async (max_deliver) => {
    const { consumer, info } = await createQueue(connection, 0, { max_deliver });
    const source = jetStreamSource(consumer, { fetchTimeout: 3_600_000 });
    const pipeline = startPipeline({ source, shutdownTimeout: 10_000 });
    const onError = vi.fn();
    pipeline.on("error", onError);
    await eventually(async () => expect((await info()).num_waiting).toBe(1));
    await pipeline.stop();
    expect(onError).not.toHaveBeenCalled();
    await eventually(async () => expect((await info()).num_waiting).toBe(0));
  });

  test.each([
    [1, ["EVENTS_LOST"]],
    [2, []],
  ])("of %i: a release on the first delivery warns of %j", async (max_deliver, expected) => {
    const { consumer } = await createQueue(connection, 1, { max_deliver });
    const codes: string[] = [];
    onTestFinished(onWarning(({ code }) => codes.push(code)));
    const pipeline = startPipeline({
      source: jetStreamSource(consumer),
      shutdownTimeout: 50,
      handleMessage: () => (void pipeline.stop(), new Promise<void>(() => {})),
    });
    pipeline.on("error", () => {});
    await pipeline.done;
    expect(pipeline.stats().released).toBe(1);
    expect(codes).toEqual(expected);
  });
});

test("a nak waits its own delay at every step of the consumer's backoff", async () => {
  // The corrected delays are positive, zero, negative, and negative past the last step.
  const backoff = [3000, 3400, 60_000].map(nanos);
  const { consumer } = await createQueue(connection, 1, { backoff, max_deliver: 10 });
  const waits: number[] = [];
  let failedAt = 0;
  for await (const message of jetStreamSource(consumer, { onFailure: { nak: 400 } })) {
    if (message.attempt > 1) waits.push(performance.now() - failedAt);
    failedAt = performance.now();
    await (message.attempt < 5 ? message.nack() : message.ack());
    if (message.attempt === 5) break;
  }
  expect(waits).toHaveLength(4);
  expect(Math.min(...waits)).toBeGreaterThan(390);
  expect(Math.max(...waits)).toBeLessThan(2500);
}, 20_000);
