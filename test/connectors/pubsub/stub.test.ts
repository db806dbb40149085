// What Google's fake ignores: limits, faults, exactly-once delivery and long pulls.
import { startPipeline } from "headgate/pipeline";
import { pubsubSource } from "headgate/pubsub";
import { manualSubscriber } from "headgate/testing";
import { beforeEach, expect, test, vi } from "vitest";
import { never, range } from "../../support/events.js";

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
const elapse = (ms) => vi.advanceTimersByTimeAsync(ms);
const subscription = "projects/test/subscriptions/stub";
const fault = (code, errorInfoMetadata) =>
  Object.assign(new Error(`status ${code}`), { code, errorInfoMetadata });
const requests = (method) => method.mock.calls.map(([request]) => request);
const idsSent = (method) => requests(method).map(({ ackIds }) => ackIds.join(""));
const deadlines = (client) =>
  requests(client.modifyAckDeadline).map(
    (call) => `${call.ackIds.join("")} ${call.ackDeadlineSeconds}`,
  );
const ackAll = (messages) =>
  Promise.all(messages.map((message) => message.ack().catch(({ code }) => code)));

/** Once it is empty, its pulls stay open for ever. */
function stub(ids) {
  const waiting = Array.from(ids, (ackId) => ({ ackId }));
  return {
    pull: vi.fn(async ({ maxMessages }) =>
      waiting.length > 0 ? [{ receivedMessages: waiting.splice(0, maxMessages) }] : never(),
    ),
    acknowledge: vi.fn(async () => {}),
    modifyAckDeadline: vi.fn(async () => {}),
  };
}

async function take(client, count, options) {
  const reader = manualSubscriber(pubsubSource(client, { subscription, ...options }));
  reader.request(count);
  await elapse(0);
  return reader.events;
}

test("an empty, absent or null list and a timed-out pull are no faults", async () => {
  const [client, onError] = [stub("a"), vi.fn()];
  for (const reply of [{ receivedMessages: [] }, {}, { receivedMessages: null }])
    client.pull.mockResolvedValueOnce([reply]);
  client.pull.mockRejectedValueOnce(fault(4));
  const messages = await take(client, 1, { onError, retry: { count: 0 } });
  await elapse(400);
  expect([messages.length, onError.mock.calls, deadlines(client)]).toEqual([1, [], ["a 30"]]);
  expect(requests(client.pull)).toEqual(Array(5).fill({ subscription, maxMessages: 1 }));
});

test.each([
  [3000, 184],
  [7000, 8],
])("%i ids of %i bytes stay within the limits, and each is sent once", async (count, size) => {
  const ids = range(count).map((n) => `${n}`.padStart(size, "0"));
  const client = stub(ids);
  const messages = await take(client, count);
  await elapse(10_000);
  await ackAll(messages);
  expect(requests(client.pull).map((request) => request.maxMessages)).toEqual(
    Array(count / 1000).fill(1000),
  );
  expect(requests(client.acknowledge).flatMap(({ ackIds }) => ackIds)).toEqual(ids);
  expect(requests(client.modifyAckDeadline).flatMap(({ ackIds }) => ackIds)).toEqual([
    ...ids,
    ...ids,
  ]);
  for (const { ackIds } of [
    ...requests(client.acknowledge),
    ...requests(client.modifyAckDeadline),
  ]) {
    expect(ackIds.length).toBeLessThanOrEqual(3000);
    expect(ackIds.length * (size + 3) + subscription.length).toBeLessThan(512_000);
  }
});

test("an open pull holds up neither acknowledgements nor stop(), and a late reply is released", async () => {
  const client = stub("");
  let answer;
  client.pull.mockResolvedValueOnce([{ receivedMessages: [{ ackId: "a" }] }]);
  client.pull.mockReturnValueOnce(new Promise((resolve) => (answer = resolve)));
  const source = pubsubSource(client, { subscription, onFailure: "ack" });
  const pipeline = startPipeline({ source, handleMessage() {} });
  await elapse(1000);
  expect([client.pull.mock.calls.length, idsSent(client.acknowledge)]).toEqual([2, ["a"]]);
  const stopped = vi.fn();
  void pipeline.stop().then(stopped);
  await elapse(250);
  expect(stopped).toHaveBeenCalled();
  answer([{ receivedMessages: [{ ackId: "b" }] }]);
  await elapse(0);
  expect(deadlines(client)).toEqual(["a 30", "b 0"]);
});

test("actions come from the options or the message, and a bad one fails only its message", async () => {
  const client = stub("abcde");
  const [a, b, c, d, e] = await take(client, 5, {
    onSuccess: "nothing",
    onFailure: { deadline: 1500 },
  });
  await b.nack();
  const results = await ackAll([
    a,
    c.withAction("nack"),
    d.withAction("ack"),
    e.withAction("drop"),
  ]);
  await elapse(60_000);
  expect(results).toEqual([undefined, undefined, undefined, "INVALID_OPTION"]);
  expect([deadlines(client), idsSent(client.acknowledge)]).toEqual([
    ["abcde 30", "b 2", "c 0"],
    ["d"],
  ]);
});

test("exactly-once errors are handled per id", async () => {
  const client = stub("abcd");
  const verdicts = {
    b: "TRANSIENT_FAILURE_UNORDERED_ACK_ID",
    c: "PERMANENT_FAILURE_INVALID_ACK_ID",
    d: "OTHER",
  };
  client.acknowledge.mockRejectedValueOnce(fault(3, verdicts));
  const results = ackAll(await take(client, 4));
  await elapse(1000);
  expect(await results).toEqual([
    undefined,
    undefined,
    "PUBSUB_ACK_ID_REFUSED",
    "PUBSUB_ACK_ID_REFUSED",
  ]);
  expect(idsSent(client.acknowledge)).toEqual(["abcd", "b"]);
});

test("an ordered acknowledgement that is refused as early holds up no earlier one", async () => {
  const client = stub("ab");
  const acked = new Set();
  client.acknowledge.mockImplementation(async ({ ackIds }) => {
    if (ackIds.includes("a")) acked.add("a");
    if (!acked.has("a")) throw fault(3, { b: "TRANSIENT_FAILURE_UNORDERED_ACK_ID" });
  });
  const [a, b] = await take(client, 2);
  const second = b.ack();
  await elapse(20);
  await Promise.all([a.ack(), second]);
  expect(idsSent(client.acknowledge)).toEqual(["b", "ba"]);
});

test("a reply that comes after fetchTimeout is released", async () => {
  const client = stub("");
  let answer;
  client.pull.mockReturnValueOnce(new Promise((resolve) => (answer = resolve)));
  const messages = await take(client, 1, { fetchTimeout: 1000 });
  await elapse(1500);
  answer([{ receivedMessages: [{ ackId: "a" }] }]);
  await elapse(0);
  expect([messages, deadlines(client)]).toEqual([[], [" 0", "a 0"]]);
});

test.each([
  ["a lost id is reported", fault(3, { a: "PERMANENT_FAILURE_INVALID_ACK_ID" }), undefined, 1],
  ["a transient refusal is reported", fault(3, { a: "TRANSIENT_FAILURE" }), undefined, 1],
  ["a lost permission ends the stream", fault(7), "PUBSUB_PERMISSION_DENIED", 0],
])("in a renewal, %s", async (_, cause, code, reports) => {
  const [client, onError] = [stub("a"), vi.fn()];
  client.modifyAckDeadline.mockResolvedValueOnce().mockRejectedValueOnce(cause);
  const reader = manualSubscriber(pubsubSource(client, { subscription, onError }));
  reader.request(1);
  await elapse(20_000);
  expect([reader.reason?.code, onError.mock.calls.length]).toEqual([code, reports]);
});

test("a message whose id is refused on receipt is not delivered, and a passing refusal is retried", async () => {
  const [client, onError] = [stub("ab"), vi.fn()];
  const verdicts = { a: "PERMANENT_FAILURE_INVALID_ACK_ID", b: "TRANSIENT_FAILURE" };
  client.modifyAckDeadline.mockRejectedValueOnce(fault(3, verdicts));
  await ackAll(await take(client, 2, { onError }));
  expect([deadlines(client), idsSent(client.acknowledge)]).toEqual([["ab 30", "b 30"], ["b"]]);
  expect(onError).toHaveBeenCalledOnce();
});

test.each([1, 2, 4, 8, 10, 13, 14])("status %i is retried in every call", async (code) => {
  const client = stub("a");
  for (const method of Object.values(client)) method.mockRejectedValueOnce(fault(code));
  const messages = await take(client, 1);
  await elapse(1000);
  const results = ackAll(messages);
  await elapse(1000);
  expect(await results).toEqual([undefined]);
  expect(Object.values(client).map((method) => method.mock.calls.length)).toEqual([2, 2, 2]);
});

test.each([
  [5, "PUBSUB_NOT_FOUND"],
  [7, "PUBSUB_PERMISSION_DENIED"],
  [16, "PUBSUB_UNAUTHENTICATED"],
  [9, "PUBSUB_REFUSED"],
])("status %i fails an ack and a pull with %s", async (status, code) => {
  const [client, cause] = [stub("a"), fault(status, { resource: subscription })];
  const [message] = await take(client, 1);
  client.acknowledge.mockRejectedValue(cause);
  client.pull.mockRejectedValue(cause);
  await expect(message.ack()).rejects.toMatchObject({ code, cause });
  const reading = pubsubSource(client, { subscription })[Symbol.asyncIterator]().next();
  await expect(reading).rejects.toMatchObject({ name: "HeadgateError", code, cause });
});

test("a reply in JSON form is decoded, with its delivery attempt", async () => {
  const client = stub("");
  const message = { data: "AP8=", orderingKey: "k", publishTime: { seconds: "2", nanos: 5e6 } };
  client.pull.mockResolvedValueOnce([
    { receivedMessages: [{ ackId: "a", deliveryAttempt: 3, message }] },
  ]);
  const [{ data, attempt, metadata }] = await take(client, 1);
  expect([[...data], attempt]).toEqual([[0, 255], 3]);
  expect(metadata).toMatchObject({
    orderingKey: "k",
    publishTime: new Date(2005),
    deliveryAttempt: 3,
  });
});

test.each([
  ["subscription", "readings"],
  ["leaseTime", 30],
  ["leaseTime", 600_001],
  ["maxMessages", 0],
  ["maxMessages", 1001],
  ["onSuccess", "delete"],
  ["onFailure", { deadline: 601_000 }],
  ["fetchTimeout", 0],
  ["pollInterval", -1],
  ["timeout", 0],
])("a bad %s throws at the call", (name, value) => {
  expect(() => pubsubSource(stub(""), { subscription, [name]: value })).toThrow(name);
});

test("another kind of client throws at the call", () => {
  expect(() => pubsubSource({}, { subscription })).toThrow("v1.SubscriberClient");
});
