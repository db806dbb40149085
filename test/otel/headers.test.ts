import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openFileQueue } from "headgate/file-queue";
import { jetStreamSource } from "headgate/nats";
import { instrumentPipeline } from "headgate/otel";
import { createMessage, startPipeline } from "headgate/pipeline";
import { pubsubSource } from "headgate/pubsub";
import { expect, onTestFinished, test } from "vitest";
import { sleep, spanId, startSdk, traceparent } from "./support.js";

/** The parent of the first message's span. */
async function parentFrom(source, options) {
  const sdk = startSdk();
  const pipeline = startPipeline({
    source,
    prepareMessages: (messages) => messages.map((message) => message.withData("replaced")),
    handleMessage: () => void pipeline.stop(),
  });
  instrumentPipeline(pipeline, { name: "orders", ...options });
  await pipeline.done;
  expect(pipeline.stats().successful).toBe(1);
  expect(sdk.warnings).toEqual([]);
  const parent = sdk.spans("process orders")[0].parentSpanContext;
  return parent && [parent.spanId, parent.traceState?.serialize()];
}

const plain = { traceparent: traceparent(1) };
const google = { googclient_traceparent: traceparent(2), googclient_tracestate: "g=2" };

test.each([
  ["PGMQ's JSON", { headers: { ...plain, tracestate: "a=1", n: 1, o: {} } }, [spanId(1), "a=1"]],
  ["bytes", { headers: { traceparent: Buffer.from(traceparent(1)) } }, [spanId(1), undefined]],
  ["a Map", { headers: new Map(Object.entries(plain)) }, [spanId(1), undefined]],
  ["Headers", { headers: new Headers(plain) }, [spanId(1), undefined]],
  ["attributes", { attributes: plain }, [spanId(1), undefined]],
  [
    "the sender's own before Google's",
    { attributes: { ...google, ...plain } },
    [spanId(1), undefined],
  ],
  [
    "Google's without another's state",
    { attributes: { tracestate: "a=1", googclient_traceparent: traceparent(2) } },
    [spanId(2), undefined],
  ],
  ["a malformed traceparent", { headers: { traceparent: "00-nonsense" } }, undefined],
  ["a traceparent that is no text", { headers: { traceparent: [{}] } }, undefined],
  ["headers that are no object", { headers: "traceparent" }, undefined],
  ["no metadata", null, undefined],
])("reads %s", async (_, metadata, parent) => {
  expect(await parentFrom([createMessage(1, { metadata })])).toEqual(parent);
});

test("reads the headers of a NATS message, in any case", async () => {
  const waiting = [
    {
      subject: "orders.new",
      data: new Uint8Array(),
      headers: Object.entries({ Traceparent: [traceparent(1)], Tracestate: ["a=1", "b=2"] }),
      info: { stream: "orders", streamSequence: 1, deliveryCount: 1 },
      ackAck: async () => true,
    },
  ];
  const consumer = {
    info: async () => ({ config: { ack_policy: "explicit" } }),
    fetch: async () => ({
      close() {},
      async *[Symbol.asyncIterator]() {
        yield* waiting.splice(0);
        await sleep(0);
      },
    }),
  };
  expect(await parentFrom(jetStreamSource(consumer))).toEqual([spanId(1), "a=1,b=2"]);
});

test("reads the attributes that Google's client puts on a Pub/Sub message", async () => {
  const waiting = [{ ackId: "a", message: { attributes: google } }];
  const client = {
    pull: async () => [{ receivedMessages: waiting.splice(0) }],
    acknowledge: async () => {},
    modifyAckDeadline: async () => {},
  };
  const source = pubsubSource(client, { subscription: "projects/plant/subscriptions/readings" });
  expect(await parentFrom(source)).toEqual([spanId(2), "g=2"]);
});

test("reads a context out of a file queue's data, before a handler replaces it", async () => {
  const folder = mkdtempSync(join(tmpdir(), "headgate-otel-"));
  const queue = await openFileQueue(folder);
  onTestFinished(() => queue.close().then(() => rmSync(folder, { recursive: true })));
  await queue.write({ order: 1, trace: plain });
  const headers = ({ data }) => data.trace;
  expect(await parentFrom(queue.messages(), { headers })).toEqual([spanId(1), undefined]);
});
