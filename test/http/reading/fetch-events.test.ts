import { take, toArray } from "headgate";
import { fetchEvents } from "headgate/http";
import { expect, test, vi } from "vitest";
import { onFakeTime } from "../../support/time.js";
import { drop, flood, outcome, serve, status, untilStill } from "./support.js";

const headers = { "content-type": "Text/Event-Stream; charset=utf-8" };
const open = (response) => response.writeHead(200, headers);
const ends = (text) => (response) => open(response).end(text);
const drops = (text) => (response) => drop(open(response), text);
const stalls = (text) => (response) => open(response).write(text);
const retry = { delay: 1 };

async function read(url, options?) {
  const { events, error } = await outcome(fetchEvents(url, { retry, ...options }));
  return { data: events.map(({ data }) => data), error };
}

test("goes on from the last whole event after an end, a drop and a stall, until 204", async () => {
  const { url, requests } = await serve(
    ends("id: 1\ndata: a\n\nid: é€\n\n"),
    drops("data: b\n\nid: 3\ndata: c\n\nid: 4\ndata: cut"),
    status(503),
    stalls("id\ndata: d\n\n"),
    status(204),
  );
  const { events, error } = await outcome(
    fetchEvents(url, { retry, lastEventId: "0", idleTimeout: 400 }),
  );
  expect(error).toBeUndefined();
  expect(events.map(({ data, id }) => data + id)).toEqual(["a1", "bé€", "c3", "d"]);
  const ids = requests.map(({ headers }) => headers["last-event-id"]);
  expect(ids).toEqual(["0", Buffer.from("é€").toString("latin1"), "3", "3", undefined]);
  expect(requests[0].headers.accept).toBe("text/event-stream");
});

test("sends a POST once, however it ends", async () => {
  const post = { method: "POST", body: "prompt", headers: { authorization: "key" } };
  const { url, requests } = await serve(
    ends("data: a\n\n"),
    drops("data: a\n\n"),
    ends("data: a\n\ndata: b"),
    status(503),
  );
  expect(await read(url, post)).toEqual({ data: ["a"] });
  expect(await read(url, post)).toEqual({ data: ["a"], error: expect.any(TypeError) });
  expect(await read(url, post)).toMatchObject({ data: ["a"], error: { code: "TRUNCATED" } });
  expect(await read(url, post)).toMatchObject({ error: { status: 503 } });
  expect(requests).toMatchObject([post, post, post, post]);
});

test("repeats a POST when told to", async () => {
  const { url, requests } = await serve(drops("id: 1\ndata: a\n\n"), ends("data: b\n\n"));
  expect(await read(url, { method: "POST", body: "x", reconnect: "on-error" })).toEqual({
    data: ["a", "b"],
  });
  expect(requests[1]).toMatchObject({ body: "x", headers: { "last-event-id": "1" } });
});

test("stops at a permanent status, a wrong content type and an event that is too long, and hangs up", async () => {
  const { url, requests } = await serve(
    (response) => response.writeHead(401).write("no"),
    (response) => response.writeHead(200, { "content-type": "text/html" }).write("<p>"),
    stalls("data: far too long"),
  );
  expect((await read(url)).error).toMatchObject({ code: "HTTP_STATUS", status: 401 });
  expect((await read(url)).error).toMatchObject({
    code: "WRONG_CONTENT_TYPE",
    message: expect.stringContaining("text/html"),
  });
  expect((await read(url, { maxEventLength: 9 })).error.code).toBe("EVENT_TOO_LONG");
  await expect.poll(() => requests.map(({ closed }) => closed)).toEqual([true, true, true]);
});

test("obeys retry: and Retry-After, backs off, and gives up after failures in a row", async () => {
  const times = [];
  const responses = [
    new Response("", { headers }),
    new Response("retry: 50\nretry: 1x\n\n", { headers }),
    new Response("", { status: 429, headers: { "retry-after": "7" } }),
  ];
  const fetch = async () => {
    times.push(Date.now());
    return responses.shift() ?? Promise.reject(new TypeError("offline"));
  };
  const { value } = await onFakeTime(() => read("/", { fetch, retry: { count: 3 } }));
  expect(times).toEqual([0, 1000, 1050, 8050, 12_050]);
  expect(value.error.message).toBe("offline");
});

test("an abort ends the wait for the next request", async () => {
  vi.useFakeTimers();
  const controller = new AbortController();
  const fetch = vi.fn(async () => new Response("retry: 99999999999\n\n", { headers }));
  const reading = read("/", { fetch, signal: controller.signal });
  await vi.advanceTimersByTimeAsync(60_000);
  controller.abort("enough");
  expect((await reading).error).toBe("enough");
  expect((await read("/", { fetch, signal: controller.signal })).error).toBe("enough");
  expect([fetch.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
});

test("a stuck consumer holds the server back, and leaving hangs up", async () => {
  const state = { sent: 0 };
  const chunk = `data: ${"x".repeat(1016)}\n\n`.repeat(64);
  const { url, requests } = await serve((response) => flood(open(response), chunk, state));
  for await (const { data } of fetchEvents(url)) {
    expect(data).toHaveLength(1016);
    await untilStill(state);
    break;
  }
  expect(state.sent).toBeLessThan(16 * 2 ** 20);
  await expect.poll(() => requests.map(({ closed }) => closed)).toEqual([true]);
});

test("each consumer starts afresh, and one that leaves before the headers hangs up", async () => {
  const { url, requests } = await serve(stalls("id: 1\ndata: a\n\n"), () => {});
  const events = fetchEvents(url);
  await toArray(events.pipe(take(1)));
  const subscription = events.connect({ next() {}, error() {}, complete() {} });
  subscription.request(1);
  await expect.poll(() => requests.length).toBe(2);
  subscription.cancel();
  await expect.poll(() => requests.map(({ closed }) => closed)).toEqual([true, true]);
  expect(requests[1].headers["last-event-id"]).toBeUndefined();
});

test.each([
  ["not a URL", {}],
  ["http://127.0.0.1/", { body: "with GET" }],
  ["http://127.0.0.1/", { lastEventId: "a\nb" }],
  ["http://127.0.0.1/", { retry: 3 }],
  [
    "http://127.0.0.1/",
    { method: "PUT", body: new ReadableStream(), duplex: "half", reconnect: true },
  ],
])("refuses %s with %j at the call", (url, options) => {
  expect(() => fetchEvents(url, options)).toThrow(
    expect.objectContaining({ code: "INVALID_OPTION" }),
  );
});
