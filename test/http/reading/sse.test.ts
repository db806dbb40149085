import { createParser } from "eventsource-parser";
import fc from "fast-check";
import { channel, from, take, toArray } from "headgate";
import { sse } from "headgate/http";
import * as rx from "headgate/rxjs";
import { expect, test } from "vitest";
import { cases } from "../../support/effort.js";
import { warnings } from "../../support/large.js";
import { outcome } from "./support.js";

const parse = (chunks, options?) => toArray(from(chunks).pipe(sse(options)));
const message = (data, id = "", event = "message") => ({ event, data, id });
const byteByByte = (text) => [...Buffer.from(text)].map((byte) => Uint8Array.of(byte));

test.each([
  ["joins data lines", "data: a\ndata:b\ndata:  c\n\n", [message("a\nb\n c")]],
  ["reads a name alone as an empty value", "data\n\ndata\ndata\n\n", [message(""), message("\n")]],
  [
    "ends lines at CR and CRLF",
    "data: a\r\ndata: b\r\n\r\ndata: c\r\r",
    [message("a\nb"), message("c")],
  ],
  [
    "ignores comments and other fields",
    ": a\ndatum: b\nData: c\ndata : d\ndata: e\n\n",
    [message("e")],
  ],
  [
    "forgets a type after its event",
    "event: x\ndata: a\n\nevent: y\n\ndata: b\n\n",
    [message("a", "", "x"), message("b")],
  ],
  [
    "keeps an id until it is reset",
    "id: 1\ndata: a\n\ndata: b\n\nid\ndata: c\n\n",
    [message("a", "1"), message("b", "1"), message("c")],
  ],
  ["takes an id that has no data", "id: 1\n\ndata: a\n\n", [message("a", "1")]],
  ["ignores an id with NUL", "id: 1\nid: 2\0\ndata: a\n\n", [message("a", "1")]],
  [
    "drops one byte-order mark",
    "\uFEFFdata: \uFEFFé€😀\n\n\uFEFFdata: b\n\n",
    [message("\uFEFFé€😀")],
  ],
])("%s", async (_, text, expected) => {
  for (const chunks of [[text], [Buffer.from(text)], text.split(""), byteByByte(text)])
    expect(await parse(chunks)).toEqual(expected);
});

test.each([
  ["data: b\n", [message("b")]],
  ["data: b\r", [message("b")]],
  ["event: x\ndata: b\ndata: €", [message("b\n€", "", "x")]],
  ["data: b\nid: 2", [message("b", "2")]],
  ["data", [message("")]],
  ["id: 2\n: bye", []],
  ["", []],
])("a last %j is dropped with a warning, or else emitted", async (tail, last) => {
  const warned = warnings();
  const text = `data: a\n\n${tail}`;
  for (const chunks of [[text], byteByByte(text)])
    expect(await parse(chunks, { unterminated: "emit" })).toEqual([message("a"), ...last]);
  expect(warned).toEqual([]);
  expect(await parse([text])).toEqual([message("a")]);
  expect(warned).toEqual(last.map(() => "EVENTS_LOST"));
});

test("a failure does not finish an event", async () => {
  const error = new Error("dropped");
  function* body() {
    yield "data: a\n\ndata: cu";
    throw error;
  }
  const events = from(body()).pipe(sse({ unterminated: "emit" }));
  expect(await outcome(events)).toEqual({ events: [message("a")], error });
});

test("agrees with eventsource-parser on types and data, however bytes are cut or broken", () => {
  warnings();
  const words = [
    "data",
    "data:",
    "data: ",
    "event:",
    "id:",
    ":",
    " ",
    "x",
    "é",
    "😀",
    "\n",
    "\n\n",
    "\r",
    "\r\n",
  ];
  const piece = fc.oneof(
    { weight: 9, arbitrary: fc.constantFrom(...words).map((word) => [...Buffer.from(word)]) },
    fc.constantFrom([0xff], [0x80], [0xe2, 0x82], [0xf0, 0x9f, 0x98]),
  );
  const pieces = fc.array(piece, { maxLength: 60, size: "max" });
  return fc.assert(
    fc.asyncProperty(pieces, fc.integer({ min: 1, max: 9 }), async (parts, size) => {
      const bytes = Buffer.from([...parts.flat(), 10]);
      const expected = [];
      const onEvent = ({ event = "message", data }) => expected.push({ event, data });
      createParser({ onEvent }).feed(new TextDecoder().decode(bytes));
      const chunks = [];
      for (let at = 0; at < bytes.length; at += size) chunks.push(bytes.subarray(at, at + size));
      expect(await parse(chunks)).toMatchObject(expected);
    }),
    { numRuns: cases(300) },
  );
});

test("emits an event that ends in CR without waiting for more", async () => {
  const chunks = channel();
  chunks.push("data: a\r\r");
  expect(await toArray(from(chunks).pipe(sse(), take(1)))).toEqual([message("a")]);
});

test("reads a chunk of many slices", async () => {
  const events = await parse([Buffer.from("data: €€€\n\n".repeat(20_000))]);
  expect(events.filter(({ data }) => data === "€€€")).toHaveLength(20_000);
});

test("refuses an event past the limit after those before it, wherever the cuts are", async () => {
  const text = "data: 1234\n\ndata:\ndata:\n\ndata:\ndata:1\n\n";
  for (const chunks of [[text], byteByByte(text)]) {
    const { events, error } = await outcome(from(chunks).pipe(sse({ maxEventLength: 10 })));
    expect(events).toEqual([message("1234"), message("\n")]);
    expect(error.code).toBe("EVENT_TOO_LONG");
  }
});

test.each(["x", "data: xxxxxxxxx\n"])("stops reading an endless event of %j", async (unit) => {
  const chunk = unit.repeat(65_536 / unit.length);
  let read = 0;
  function* endless() {
    for (; ; read += chunk.length) yield chunk;
  }
  await expect(parse(endless())).rejects.toMatchObject({ code: "EVENT_TOO_LONG" });
  expect(read).toBeLessThan(9 * 2 ** 20);
});

test("does not add up the comments between events", async () => {
  const text = `${": ping\n".repeat(100)}data: a\n\n`;
  expect(await parse([text], { maxEventLength: 10 })).toEqual([message("a")]);
});

test("refuses bad chunks and options", async () => {
  await expect(parse(Buffer.from("data"))).rejects.toMatchObject({ code: "INVALID_INPUT" });
  expect(() => sse({ maxEventLength: 0 })).toThrow(/maxEventLength/);
});

test("carries demand in an RxJS chain", async () => {
  let read = 0;
  function* chunks() {
    while (read < 100_000) yield `data: ${read++}\n\n`;
  }
  const handled = rx.from(chunks()).pipe(
    rx.toOperator(sse()),
    rx.concatMap(async ({ data }) => data),
    rx.take(3),
  );
  expect(await rx.lastValueFrom(handled)).toBe("2");
  expect(read).toBeLessThan(10);
});
