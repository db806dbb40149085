import { AckPolicy, jetstream, type JsMsg } from "@nats-io/jetstream";
import { connect, nanos, type NatsConnection, TimeoutError } from "@nats-io/transport-node";
import { take, toArray } from "headgate";
import {
  type JetStreamConsumer,
  type JetStreamSourceOptions,
  jetStreamSource,
} from "headgate/nats";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { createQueue, eventually, startServer } from "./server.js";

const USERS = `no_auth_user: all
authorization { users: [
  { user: all, password: test }
  { user: nopull, password: test, permissions: { publish: { deny: "$JS.API.CONSUMER.MSG.>" } } }
  { user: noack, password: test, permissions: { publish: { deny: "$JS.ACK.>" } } }
] }`;

let server: Awaited<ReturnType<typeof startServer>>;
let connection: NatsConnection;
beforeAll(async () => {
  server = await startServer([], USERS);
  connection = await connect({ servers: server.address });
});
afterAll(async () => {
  await connection?.close();
  await server?.kill();
});

const first = async (consumer: JetStreamConsumer, options?: JetStreamSourceOptions) =>
  (await toArray(jetStreamSource(consumer, { fetchTimeout: 1000, ...options }).pipe(take(1))))[0];
const fault = (code: string) => ({ name: "HeadgateError", code, cause: expect.any(Error) });

async function connectAs(user: string, stream: string) {
  const own = await connect({ servers: server.address, user, pass: "test" });
  onTestFinished(() => own.close());
  return { own, consumer: await jetstream(own).consumers.get(stream, "c") };
}

test.each(["consumer", "stream"])("a deleted %s ends fetching and settling", async (what) => {
  const { consumer, manager, name, info } = await createQueue(connection, 1);
  const held = await first(consumer);
  const ended = first(consumer).catch((error) => error);
  await eventually(async () => expect((await info()).num_waiting).toBe(1));
  await (what === "stream" ? manager.streams.delete(name) : consumer.delete());
  expect(await ended).toMatchObject(fault("NATS_CONSUMER_GONE"));
  await expect(held.ack()).rejects.toMatchObject(fault("NATS_CONSUMER_GONE"));
});

test("a closed connection ends fetching and settling", async () => {
  const { name, info } = await createQueue(connection, 1);
  const { own, consumer } = await connectAs("all", name);
  const held = await first(consumer);
  const ended = first(consumer).catch((error) => error);
  await eventually(async () => expect((await info()).num_waiting).toBe(1));
  await own.close();
  expect(await ended).toMatchObject(fault("NATS_CONNECTION_CLOSED"));
  await expect(held.ack()).rejects.toMatchObject(fault("NATS_CONNECTION_CLOSED"));
});

test.each(["nopull", "noack"])("the user %s is told of the missing permission", async (user) => {
  const { consumer } = await connectAs(user, (await createQueue(connection, 1)).name);
  const work = first(consumer, { retry: { count: 1 } }).then((message) => message.ack());
  await expect(work).rejects.toMatchObject(fault("NATS_PERMISSION_DENIED"));
});

test.each([AckPolicy.All, AckPolicy.None])("refuses the ack policy %s", async (ack_policy) => {
  const { consumer } = await createQueue(connection, 1);
  const info = await consumer.info();
  vi.spyOn(consumer, "info").mockResolvedValue({ ...info, config: { ...info.config, ack_policy } });
  await expect(first(consumer)).rejects.toThrow(`ack_policy must be "explicit"`);
});

test("missed heartbeats and an ack's timeout are retried", async () => {
  const { consumer, client, name, info } = await createQueue(connection, 1);
  const faults: string[] = [];
  const onError = (reason: unknown) => void faults.push(String(reason));
  const held = await first(consumer, { onError });
  const next = first(consumer, { onError });
  await eventually(async () => expect((await info()).num_waiting).toBe(1));
  server.child.kill("SIGSTOP");
  const acked = held.ack();
  await eventually(() => {
    expect(faults).toContain("JetStreamError: heartbeats missed");
    expect(faults).toContain("TimeoutError: timeout");
  }).finally(() => server.child.kill("SIGCONT"));
  await acked;
  await client.publish(name, "after");
  expect((await next).metadata.sequence).toBe(2);
});

test.each([
  { name: "JetStreamStatusError", message: "leadership change", code: 409 },
  { name: "JetStreamStatusError", message: "no responders", code: 503 },
  { name: "JetStreamNotEnabled", message: "jetstream is not enabled" },
])("retries after $message", async (fields) => {
  const { consumer } = await createQueue(connection, 1);
  const error = Object.assign(new Error(), fields);
  vi.spyOn(consumer, "fetch").mockRejectedValueOnce(error);
  const onError = vi.fn();
  expect((await first(consumer, { onError })).attempt).toBe(1);
  expect(onError.mock.calls).toEqual([[error]]);
});

test("a message keeps its lease while its ack goes unanswered", async () => {
  const { consumer, info } = await createQueue(connection, 1, { ack_wait: nanos(900) });
  const held = await first(consumer);
  // The client marks the message as answered, and the request never arrives.
  const delivery = held.ackData as JsMsg & { didAck: boolean };
  vi.spyOn(delivery, "ackAck").mockImplementationOnce(async () => {
    delivery.didAck = true;
    await rival;
    throw new TimeoutError();
  });
  const rival = consumer.next({ expires: 2000 });
  await held.ack();
  expect((await rival)?.seq).toBeUndefined();
  expect((await info()).num_ack_pending).toBe(0);
});
