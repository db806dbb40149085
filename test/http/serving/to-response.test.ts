import { createParser } from "eventsource-parser";
import fc from "fast-check";
import { producer, toArray } from "headgate";
import { toResponse } from "headgate/http";
import { range, Subject } from "headgate/rxjs";
import { describe, expect, test, vi } from "vitest";
import { settle } from "../../support/time.js";
import { endless, MIB } from "./support.js";

const textOf = (input, format) => toResponse(input, { format }).text();
const decode = (bytes) => new TextDecoder().decode(bytes);

describe("the formats", () => {
  test("NDJSON has one line for each row", async () => {
    expect(await textOf([{ a: "1\n2" }, null, "é"], "ndjson")).toBe('{"a":"1\\n2"}\nnull\n"é"\n');
  });

  test("an event has its fields, and data that is no string is JSON", async () => {
    const events = [{ event: "tick", id: 0, retry: 500, data: { a: 1 } }, { data: "" }];
    expect(await textOf(events, "sse")).toBe(
      'event: tick\nid: 0\nretry: 500\ndata: {"a":1}\n\ndata: \n\n',
    );
  });

  test("raw keeps text and every kind of bytes in order", async () => {
    const bytes = new TextEncoder().encode("abcd");
    const chunks = [
      "é",
      bytes.subarray(1, 2),
      "",
      bytes.buffer,
      "-",
      new DataView(bytes.buffer, 3),
    ];
    expect(await textOf(chunks, "raw")).toBe("ébabcd-d");
  });

  test("no data forges an event, and a parser reads back what was sent", async () => {
    const pieces = [
      "\n",
      "\r",
      "\r\n",
      "data: ",
      "event: x",
      "id: 9",
      ":",
      " ",
      "\u2028",
      "😀",
      "$&",
    ];
    const data = fc.array(fc.constantFrom(...pieces)).map((parts) => parts.join(""));
    const property = fc.asyncProperty(fc.array(data), async (texts) => {
      const sent = texts.map((data, id) => ({ data, event: " a:b", id: String(id) }));
      const parsed = [];
      createParser({ onEvent: (event) => parsed.push(event) }).feed(await textOf(sent, "sse"));
      expect(parsed).toEqual(sent.map((it) => ({ ...it, data: it.data.replace(/\r\n?/g, "\n") })));
    });
    await fc.assert(property);
  });

  test.each([
    ["sse", { data: "", event: "a\ndata: forged" }, /name .* no line break/],
    ["sse", { data: "", event: ["a\n"] }, /name .* got an array/],
    ["sse", { data: "", id: "1\rdata: forged" }, /id .* no line break/],
    ["sse", { data: "", id: "1\0" }, /id .* NUL/],
    ["sse", { data: "", retry: "1\n" }, /retry .* an integer/],
    ["sse", { price: 1 }, /data .* got undefined/],
    ["sse", "text", /an object such as { data }/],
    ["ndjson", undefined, /row must be a value that JSON can hold/],
    ["json", undefined, /item of a JSON array must be a value that JSON can hold/],
    ["raw", 1, /bytes or a string, got 1/],
  ])("%s refuses %j, and cancels the source", async (format, event, message) => {
    const source = endless(event);
    await expect(
      toResponse(source.events, { format }).body.getReader().read(),
    ).rejects.toMatchObject({ code: "INVALID_INPUT", message: expect.stringMatching(message) });
    expect(source.isClosed).toBe(true);
  });
});

test.each([
  ["ndjson", "application/x-ndjson"],
  ["sse", "text/event-stream"],
  ["json", "application/json"],
])("%s is neither cached nor buffered on its way", (format, type) => {
  expect(Object.fromEntries(toResponse([], { format }).headers)).toEqual({
    "cache-control": "no-store",
    "content-type": type,
    "x-accel-buffering": "no",
  });
});

test("it takes a status, and headers that win over the format's", () => {
  const headers = { "Content-Type": "text/csv", "x-id": "1" };
  const response = toResponse([], { format: "raw", status: 201, headers });
  expect(response.status).toBe(201);
  expect(Object.fromEntries(response.headers)).toEqual({
    "cache-control": "no-store",
    "content-type": "text/csv",
    "x-id": "1",
  });
});

test.each([
  [undefined, /options must be an object/],
  [{}, /format must be one of "ndjson", "sse", "json", "raw"/],
  [{ format: "sse", heartbeat: 0 }, /heartbeat/],
  [{ format: "raw", heartbeat: 10 }, /heartbeat must be left out/],
  [{ format: "sse", status: 204 }, /status/],
])("it refuses the options %j before it subscribes", (options, message) => {
  const subject = new Subject();
  expect(() => toResponse(subject, options)).toThrow(message);
  expect(subject.observed).toBe(false);
});

describe("writes", () => {
  async function* oneByOne() {
    for (let n = 0; n < 100; n++) yield n;
  }

  test.each([
    ["an array", () => Array.from({ length: 100 }, (_, n) => n)],
    ["an async generator", oneByOne],
    ["an Observable", () => range(0, 100)],
  ])("the ready events of %s share one", async (_, input) => {
    const writes = await toArray(toResponse(input(), { format: "ndjson" }));
    expect(writes.map((bytes) => decode(bytes).split("\n").length)).toEqual([101]);
  });

  test("an event does not wait for the next, and cancelling unsubscribes", async () => {
    const subject = new Subject();
    const reader = toResponse(subject, { format: "ndjson" }).body.getReader();
    for (const n of [1, 2]) {
      subject.next(n);
      expect(decode((await reader.read()).value)).toBe(`${n}\n`);
    }
    await reader.cancel();
    expect(subject.observed).toBe(false);
  });

  test("nothing is read before the body is, and little ahead of it", async () => {
    const source = endless("x".repeat(1024));
    const reader = toResponse(source.events, { format: "raw" }).body.getReader();
    await settle();
    expect(source.made).toBe(0);
    await reader.read();
    await settle();
    expect(source.made).toBeLessThanOrEqual(128);
    await reader.cancel();
    expect(source.isClosed).toBe(true);
  });

  test("large rows after small ones are encoded one at a time", async () => {
    const toJSON = vi.fn(() => "x".repeat(MIB));
    const rows = producer((demand) => Array(demand).fill(demand > 100 ? { toJSON } : 1));
    const reader = toResponse(rows, { format: "ndjson" }).body.getReader();
    while ((await reader.read()).value.length < MIB);
    await settle();
    expect(toJSON.mock.calls.length).toBeLessThanOrEqual(2);
    await reader.cancel();
  });

  test("a failure comes after the earlier events", async () => {
    const reader = toResponse([1, 2, 3n, 4], { format: "ndjson" }).body.getReader();
    expect(decode((await reader.read()).value)).toBe("1\n2\n");
    await expect(reader.read()).rejects.toThrow(/BigInt/);
  });
});

test.each([
  ["sse", ":\n\n"],
  ["ndjson", "\n"],
  ["json", "\n"],
])("a heartbeat in %s fills a silence, and only while the body is read", async (format, beat) => {
  vi.useFakeTimers();
  const subject = new Subject();
  const reader = toResponse(subject, { format, heartbeat: 100 }).body.getReader();
  const first = reader.read();
  await vi.advanceTimersByTimeAsync(60);
  subject.next({ data: 1 });
  expect(decode((await first).value)).toContain("data");
  expect(vi.getTimerCount()).toBe(0);

  const onRead = vi.fn(({ value }) => decode(value));
  const second = reader.read().then(onRead);
  await vi.advanceTimersByTimeAsync(99);
  expect(onRead).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1);
  expect(await second).toBe(beat);

  void reader.read();
  await settle();
  expect(vi.getTimerCount()).toBe(1);
  await reader.cancel();
  expect(vi.getTimerCount()).toBe(0);
});
