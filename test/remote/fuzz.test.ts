// Both ends get conversations in which messages are damaged, repeated or out of place.
import fc from "fast-check";
import { forEach, HeadgateError } from "headgate";
import { remoteSources, serveSources } from "headgate/remote";
import { describe, expect, test } from "vitest";
import { cases } from "../support/effort.js";
import { settle } from "../support/time.js";
import { binary, MAX, messages, toFrame } from "./by-hand.js";

const { batch, cancel, close, credit, end, hello, open, ping, pong, ready } = messages;
const RUNS = { numRuns: cases(400) };
const NO_HEARTBEAT = { heartbeat: Infinity };
const MAX_DEMAND = 8;

/** One end of a connection, which records what is sent and is handed what it receives. */
class FakeEnd {
  sent = [];
  isClosed = false;
  #listeners = new Map();

  addEventListener(name, listener) {
    this.#listeners.set(name, listener);
  }
  removeEventListener(name) {
    this.#listeners.delete(name);
  }
  close() {
    this.isClosed = true;
  }
  /** Unlike an `EventTarget`, it lets a listener's throw reach the test. */
  receive(data) {
    this.#listeners.get("message")?.({ data });
  }
}

class FakeSocket extends FakeEnd {
  readyState = 1;
  bufferedAmount = 0;

  send(frame) {
    this.sent.push(JSON.parse(Buffer.from(frame).toString().split("\n")[0]));
  }
  receive(data) {
    super.receive(toFrame(data));
  }
}

class FakePort extends FakeEnd {
  start() {}
  postMessage(message) {
    this.sent.push(structuredClone(message));
  }
}

const id = fc.integer({ min: 1, max: 3 });
const names = fc.constantFrom("count", "echo", "unknown", "__proto__", "constructor");
const error = { code: "FAILED", message: "failed" };
const thrown = [
  { kind: "error", base: "TypeError", hidden: [["message", 1]], fields: [["list", 2]] },
  { kind: "leaf", value: "failed" },
  { kind: "array", length: 1, fields: [["0", 0]] },
];

const toServer = fc.oneof(
  fc
    .tuple(id, names, fc.jsonValue())
    .map(([id, name, it]) => open(id + 2, name, { arguments: [it] })),
  fc.tuple(id, fc.nat(20)).map(([id, count]) => credit(id, count, { stride: 3 })),
  fc.tuple(id, fc.nat(20)).map(([id, count]) => credit(id, count)),
  id.map(cancel),
  fc.constantFrom(hello(), ping(), pong(), { ...cancel(1), thrown }),
);
const toClient = fc.oneof(
  {
    weight: 3,
    arbitrary: fc
      .tuple(id, fc.array(fc.jsonValue({ maxDepth: 2 }), { minLength: 1, maxLength: 6 }))
      .map(([id, events]) => batch(id, events, { bytes: 1 })),
  },
  fc.constantFrom(end(1), end(1, { error }), end(2, { thrown })),
  fc.constantFrom(ready(), ping(), pong(), close({ error })),
);

const ODD = [null, -1, 0, 0.5, MAX, 2 ** 53, "", "1", "__proto__", true, [], [[]], [null], {}];
const oddValue = fc.oneof(fc.constantFrom(...ODD, { toString: 1 }), fc.jsonValue({ maxDepth: 2 }));

/** A copy of `value` in which one part, at any depth, is replaced. */
function replacePart(value, [choice, ...deeper], replacement) {
  const keys = typeof value === "object" && value ? Object.keys(value) : [];
  if (choice === undefined || keys.length === 0) return replacement;
  const key = keys[choice % keys.length];
  const part = replacePart(value[key], deeper, replacement);
  return Array.isArray(value) ? value.with(Number(key), part) : { ...value, [key]: part };
}

const withOddPart = (valid) =>
  fc
    .tuple(valid, fc.array(fc.nat(20), { minLength: 1, maxLength: 4 }), oddValue)
    .map(([message, path, odd]) => replacePart(message, path, odd));

const withOddBytes = (frames) =>
  fc
    .tuple(frames, fc.nat(), fc.nat(3), fc.uint8Array({ maxLength: 3 }))
    .map(([frame, at, cut, added]) => {
      const bytes = Buffer.from(frame);
      const start = at % (bytes.length + 1);
      const changed = Buffer.concat([bytes.subarray(0, start), added, bytes.subarray(start + cut)]);
      return typeof frame === "string" ? changed.toString() : changed;
    });

const payload = [
  [0, "Uint16Array", 4],
  [1, "ArrayBuffer", 2],
];

/** What a socket or a port may be handed, of which about half is well formed. */
function conversations(kind, valid, chunkedHeader, payloadBytes) {
  const chunked = (headers) => headers.map((header) => binary(header, Buffer.alloc(payloadBytes)));
  const intact = chunked(fc.constant(chunkedHeader));
  const damaged =
    kind === "port"
      ? [
          withOddPart(valid),
          fc
            .anything({ withMap: true, withTypedArray: true, withBigInt: true })
            .map((type) => ({ headgate: 1, type })),
        ]
      : [
          withOddPart(valid),
          withOddBytes(valid.map(toFrame)),
          intact,
          withOddBytes(intact),
          chunked(withOddPart(fc.constant(chunkedHeader))),
          fc.oneof(fc.string(), fc.uint8Array()),
        ];
  return fc.array(fc.oneof(valid, valid, fc.oneof(...damaged)), { minLength: 1, maxLength: 8 });
}

/** Hands the messages over, and then closes. Returns the code with which the connection closed. */
async function converse(fake, connection, conversation) {
  for (const message of conversation) fake.receive(message);
  await settle();
  const hasClosed = fake.isClosed;
  if (!hasClosed) {
    fake.receive(ping());
    expect(fake.sent.at(-1)).toEqual(pong());
  }
  connection.close();
  const reason = await connection.closed;
  expect(reason).toBeInstanceOf(HeadgateError);
  expect(
    hasClosed ? ["PROTOCOL_ERROR", "LIMIT_EXCEEDED", "CONNECTION_LOST"] : ["CLOSED"],
  ).toContain(reason.code);
  expect(Object.keys(Object.prototype)).toEqual([]);
  return reason.code;
}

const eventsOf = (sent, stream) =>
  sent.filter(({ type, id }) => type === "batch" && id === stream).flatMap(({ events }) => events);

describe.for([
  { kind: "socket", Fake: FakeSocket },
  { kind: "port", Fake: FakePort },
])("on a $kind", ({ kind, Fake }) => {
  test("a server answers or closes, keeps the order of events, and releases every source", async () => {
    const header = open(9, "echo", { arguments: [null], payload: payload.slice(0, 1) });
    const codes = new Set();
    const property = fc.asyncProperty(
      conversations(kind, toServer, header, 4),
      async (conversation) => {
        let running = 0;
        function* count() {
          running++;
          try {
            for (let n = 0; n < 100; n++) yield n;
          } finally {
            running--;
          }
        }
        const fake = new Fake();
        const server = serveSources(
          fake,
          { count, echo: (it) => [it] },
          { ...NO_HEARTBEAT, onError() {} },
        );
        const start = [open(1, "count"), credit(1, 2), open(2, "count")];
        codes.add(await converse(fake, server, [...start, ...conversation]));
        const counted = eventsOf(fake.sent, 1);
        expect(counted).toEqual([...counted.keys()]);
        expect(counted.length).toBeGreaterThanOrEqual(2);
        expect(running).toBe(0);
      },
    );
    await fc.assert(property, RUNS);
    expect([...codes]).toEqual(expect.arrayContaining(["CLOSED", "PROTOCOL_ERROR"]));
  });

  test("a client takes no more than its credit, and settles every stream", async () => {
    const header = batch(1, [null, null, 3], { payload });
    const codes = new Set();
    const property = fc.asyncProperty(
      conversations(kind, toClient, header, 6),
      async (conversation) => {
        const fake = new Fake();
        const remote = remoteSources(fake, { ...NO_HEARTBEAT, maxDemand: MAX_DEMAND });
        const counts = [0, 0, 0];
        const streams = counts.map((_, i) =>
          forEach(remote.source("any"), () => (counts[i]++, remote.closed)),
        );
        const outcomes = Promise.allSettled(streams);
        codes.add(await converse(fake, remote, [ready(), ...conversation]));
        const hasEnd = conversation.some(
          (it) => it?.type === "end" || /"end"/.test(typeof it === "string" ? it : ""),
        );
        if (!hasEnd)
          expect((await outcomes).map(({ status }) => status)).not.toContain("fulfilled");
        await outcomes;
        expect(Math.max(...counts)).toBeLessThanOrEqual(MAX_DEMAND + 1);
      },
    );
    await fc.assert(property, RUNS);
    expect([...codes]).toEqual(expect.arrayContaining(["CLOSED", "PROTOCOL_ERROR"]));
  });

  describe("each field takes only what the protocol allows", () => {
    const from = (min) => (value) => Number.isSafeInteger(value) && value >= min;
    const fields = [
      [open(2, "any"), "id", from(2)],
      [open(2, "any"), "name", (value) => typeof value === "string"],
      [open(2, "any"), "arguments", Array.isArray],
      [open(2, "any"), "maxBytes", from(1)],
      [open(2, "any"), "maxMessageBytes", from(1024)],
      [credit(1, 1), "id", () => false],
      [credit(1, 1), "count", from(0)],
      [credit(1, 1), "stride", from(1)],
      [credit(1, 1), "freed", from(0)],
      [cancel(1), "id", () => false],
      [ready(), "maxMessageBytes", from(1024)],
      [batch(1, [1], { bytes: 1 }), "id", () => false],
      [batch(1, [1], { bytes: 1 }), "events", (value) => Array.isArray(value) && value.length > 0],
      [end(1), "id", () => false],
      [end(1), "error", (value) => value === undefined],
      [ping(), "type", () => false],
      [ping(), "headgate", () => false],
    ].map(([message, field, isAllowed]) => ({ type: message.type, message, field, isAllowed }));

    test.for(fields)("$field of $type", async ({ message, field, isAllowed }) => {
      for (const value of [...ODD, undefined]) {
        const fake = new Fake();
        const connection = serveSources(fake, { any: () => [1, 2, 3] }, NO_HEARTBEAT);
        forEach(remoteSources(fake).source("any"), () => {}).catch(() => {});
        const conversation = [ready(), open(1, "any"), { ...message, [field]: value }];
        const code = await converse(fake, connection, conversation);
        expect([value, code]).toEqual([value, isAllowed(value) ? "CLOSED" : "PROTOCOL_ERROR"]);
      }
    });
  });
});
