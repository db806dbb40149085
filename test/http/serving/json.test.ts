import fc from "fast-check";
import { from, jsonItems, take, toArray } from "headgate";
import { toResponse } from "headgate/http";
import { Subject } from "headgate/rxjs";
import { expect, test, vi } from "vitest";
import { settle } from "../../support/time.js";
import { endless, readAll, request, serve } from "./support.js";

const json = { format: "json" };
const broken = new Error("broken");

async function* failAfter(...events) {
  yield* events;
  throw broken;
}

test.each([
  [[], "[]"],
  [[[]], "[[]]"],
  [[{ a: "1\n2" }, null, "é"], '[{"a":"1\\n2"},null,"é"]'],
])("%j is sent as one array", async (events, text) => {
  const { url, outcome } = await serve(events, json);
  for (const response of [toResponse(events, json), await fetch(url)]) {
    expect(response.headers.get("content-type")).toBe("application/json");
    expect(await response.text()).toBe(text);
  }
  expect(await outcome).toBe("resolved");
});

test("jsonItems reads back any values, in one write or many", () => {
  const value = fc.oneof(fc.jsonValue(), fc.constant("x".repeat(65_533)));
  return fc.assert(
    fc.asyncProperty(fc.array(value), async (values) => {
      const items = await toArray(from(toResponse(values, json)).pipe(jsonItems()));
      expect(JSON.stringify(items)).toBe(JSON.stringify(values));
    }),
  );
});

test("a client reads the start of an endless array, and cancels it by leaving", async () => {
  const source = endless({ id: 1 });
  const { url, outcome } = await serve(source.events, json);
  const items = from(await request(url)).pipe(jsonItems(), take(2));
  expect(await toArray(items)).toEqual([{ id: 1 }, { id: 1 }]);
  expect([await outcome, source.isClosed]).toEqual(["resolved", true]);
});

test.each([
  ["the input", () => failAfter(1, 2)],
  ["an item that JSON cannot hold", () => [1, 2, undefined]],
  ["JSON.stringify", () => [1, 2, 3n]],
])("a failure of %s leaves the array open", async (_, input) => {
  const { text, error } = await readAll(await request((await serve(input(), json)).url));
  expect([text, error?.code]).toEqual(["[1,2", "ECONNRESET"]);
});

test("an abort leaves the array open", async () => {
  const subject = new Subject();
  const controller = new AbortController();
  const { url } = await serve(subject, { ...json, headersDelay: 0, signal: controller.signal });
  const response = await request(url);
  subject.next(1);
  response.once("data", () => controller.abort());
  const { text, error } = await readAll(response);
  expect([text, error?.code]).toEqual(["[1", "ECONNRESET"]);
});

test("a failure before the first item leaves the response to the handler", async () => {
  const response = await fetch((await serve(failAfter(), json)).url);
  expect([response.status, await response.text()]).toEqual([500, "sorry"]);
});

test.each([
  [[], "\n[]"],
  [[1, 2], "\n[1\n,2\n]"],
])("heartbeats around %j are white space", async (events, expected) => {
  vi.useFakeTimers();
  const subject = new Subject();
  const text = toResponse(subject, { ...json, heartbeat: 100 }).text();
  await vi.advanceTimersByTimeAsync(150);
  for (const event of events) {
    subject.next(event);
    await settle();
    await vi.advanceTimersByTimeAsync(150);
  }
  subject.complete();
  expect(await text).toBe(expected);
});
