import { toArray } from "headgate";
import { openArchive } from "headgate/gorilla";
import { expect, test, vi } from "vitest";
import { onFakeTime } from "../../support/time.js";
import { droppedAfter, mockStore } from "./mock-store.js";
import { bySeries, encode, readAll, readingsOf } from "./support.js";

const readings = readingsOf(4, 600);
const expected = bySeries(readings);
const bytes = await encode(readings);

const unreachable = () => Promise.reject(new TypeError("fetch failed"));
const status = (code, headers?) => () => new Response(null, { status: code, headers });
const failureOf = (start) => onFakeTime(() => start().catch((error) => error));

test.each([
  ["a network failure", unreachable],
  ["503", status(503)],
  ["a drop half way", ({ body, respond }) => respond(droppedAfter(body.slice(0, body.length / 2)))],
  ["a drop after the last byte", ({ body, respond }) => respond(droppedAfter(body))],
  ["silence", () => new Promise(() => {})],
])("opening and reading get over %s in every other request", async (_, fault) => {
  const store = mockStore(bytes);
  store.intercept = (request) => (store.requests.length % 2 ? fault(request) : undefined);
  const { value } = await onFakeTime(async () => readAll(await store.open({ idleTimeout: 100 })));
  expect(value).toEqual(expected);
});

test("a range goes on from where it dropped, for as long as bytes arrive", async () => {
  const store = mockStore(bytes);
  const archive = await store.open();
  store.requests = [];
  store.intercept = ({ body, respond }) => respond(droppedAfter(body.subarray(0, 400)));
  const { value } = await onFakeTime(() => toArray(archive.read("sensor 0")));
  expect(value).toEqual(expected.get("sensor 0"));
  expect(store.requests.length).toBeGreaterThan(6);
  expect(store.requests[1].start).toBe(store.requests[0].start + 400);
});

test.each([
  ["no answer", unreachable, undefined, 3, 1500],
  ["no answer and a count", unreachable, { count: 4, delay: 10 }, 5, 150],
  ["503", status(503), undefined, 6, 15_500],
  ["503 and a count of 0", status(503), { count: 0 }, 1, 0],
  ["429 with Retry-After", status(429, { "retry-after": "7" }), { count: 1 }, 2, 7000],
  ["404", status(404), undefined, 1, 0],
])("opening gives up in time, with %s", async (_, fault, retry, requests, wait) => {
  const store = Object.assign(mockStore(bytes), { intercept: fault });
  const { value, elapsed } = await failureOf(() => store.open({ retry }));
  expect(value.message).toMatch(/fetch failed|status/);
  expect([store.requests.length, elapsed]).toEqual([requests, wait]);
});

test.each([
  [{ message: "fetch failed" }, 6, unreachable],
  [{ code: "HTTP_STATUS", status: 503 }, 6, status(503)],
  [{ code: "HTTP_STATUS", status: 403 }, 1, status(403)],
  [{ code: "RESOURCE_CHANGED" }, 1, status(412)],
  [{ code: "NOT_RESUMABLE" }, 1, () => new Response(bytes)],
  [{ code: "NOT_RESUMABLE" }, 1, ({ respond }) => respond(null)],
])("a read fails with %o after %d requests", async (error, requests, fault) => {
  const store = mockStore(bytes);
  const archive = await store.open();
  Object.assign(store, { requests: [], intercept: fault });
  const { value } = await failureOf(() => toArray(archive.read("sensor 0")));
  expect(value).toMatchObject(error);
  expect(store.requests).toHaveLength(requests);
});

test("a whole file that drops starts again, and counts once toward maxBytes", async () => {
  const bodies = [droppedAfter(bytes.subarray(0, -1)), droppedAfter(bytes.subarray(0, -1)), bytes];
  const options = { fetch: async () => new Response(bodies.shift()), maxBytes: 1.5 * bytes.length };
  const open = () => openArchive("http://127.0.0.1/", options);
  expect((await onFakeTime(async () => readAll(await open()))).value).toEqual(expected);
});

test("a whole file that always drops is given up", async () => {
  const fetch = vi.fn(async () => new Response(droppedAfter(bytes.subarray(0, 99))));
  const { value } = await failureOf(() => openArchive("http://127.0.0.1/", { fetch }));
  expect(value.message).toBe("terminated");
  expect(fetch).toHaveBeenCalledTimes(6);
});

test.each(["opening", "a read"])("aborting %s between retries leaves no timer", async (what) => {
  vi.useFakeTimers();
  const store = mockStore(bytes);
  const archive = await store.open();
  store.intercept = unreachable;
  const controller = new AbortController();
  const { signal } = controller;
  const work =
    what === "opening" ? store.open({ signal }) : toArray(archive.read("sensor 0"), { signal });
  const failure = work.catch((reason) => reason);
  await vi.advanceTimersByTimeAsync(100);
  expect(vi.getTimerCount()).toBe(1);
  controller.abort("gone");
  await vi.advanceTimersByTimeAsync(0);
  expect(await failure).toBe("gone");
  expect(vi.getTimerCount()).toBe(0);
});

test("the signal for opening does not stop later reads", async () => {
  const controller = new AbortController();
  const archive = await mockStore(bytes).open({ signal: controller.signal });
  controller.abort();
  expect(await readAll(archive)).toEqual(expected);
});
