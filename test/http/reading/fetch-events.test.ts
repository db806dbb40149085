import { forEach, take, toArray } from "headgate";
import { fetchEvents } from "headgate/http";
import { manualSubscriber } from "headgate/testing";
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
    (response) => response.writeHead(401).write("no".repeat(5000)),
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
    new Response("data: a\n\n", { headers }),
    new Response("retry: 50\nretry: 1x\ndata: b\n\n", { headers }),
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

/** The times of the requests, on fake time, when `answer(n)` gives the nth response. */
async function requestTimes(answer, options?) {
  const times = [];
  const fetch = async () => answer(times.push(Date.now()));
  const { value } = await onFakeTime(() => read("/", { fetch, ...options }));
  return { times, error: value.error };
}
const stream = (body) => new Response(body, { headers });
const dismissal = () => new Response(null, { status: 204 });

test.each(["", ": hello\n\n", "retry: 1\n\n"])(
  "gives up on connections that give only %j, at the user's count",
  async (body) => {
    const { times, error } = await requestTimes(() => stream(body), { retry: { count: 3 } });
    expect([times.length, times[3] - times[2]]).toEqual([4, 4000]);
    expect(error).toMatchObject({ code: "CLOSED", message: expect.stringContaining("3 retries") });
  },
);

test("without a count, goes on asking an empty stream, ever more slowly", async () => {
  const { times, error } = await requestTimes((n) => (n < 20 ? stream("") : dismissal()), {
    retry: {},
  });
  expect(times.slice(0, 4)).toEqual([0, 1000, 3000, 7000]);
  expect([times.length, times[19] - times[18], error]).toEqual([20, 30_000, undefined]);
});

test("without a count, gives up after ten retries that do not connect", async () => {
  const { times, error } = await requestTimes((n) =>
    n < 5 ? stream("") : new Response("", { status: 503 }),
  );
  expect([times.length, error.status]).toEqual([14, 503]);
});

test.each([
  ["an event", () => "data: a\n\n"],
  ["a new id", (n) => `id: ${n}\n\n`],
  [
    "a heartbeat",
    () =>
      new ReadableStream({
        start: (body) =>
          void setTimeout(() => (body.enqueue(Buffer.from(":\n")), body.close()), 15_000),
      }),
  ],
])("a connection that gives %s resets the count", async (_, body) => {
  const answer = (n) => (n < 6 ? stream(body(n)) : dismissal());
  const { times, error } = await requestTimes(answer, { retry: { count: 1 } });
  expect([times.length, error]).toEqual([6, undefined]);
});

test.each([{ count: 0 }, { when: () => false }])(
  "a clean end that is not retried completes, with %j",
  async (retry) => {
    expect(await requestTimes(() => stream(""), { retry })).toEqual({ times: [0] });
  },
);

test("reads a success other than 200, and does not reconnect after it", async () => {
  const { url, requests } = await serve(
    status(205, headers),
    (response) => response.writeHead(201, headers).end("data: a\n\n"),
    (response) => drop(response.writeHead(202, headers), "data: a\n\n"),
  );
  expect(await read(url)).toEqual({ data: [] });
  expect(await read(url)).toEqual({ data: ["a"] });
  expect(await read(url)).toEqual({ data: ["a"], error: expect.any(TypeError) });
  expect(requests).toHaveLength(3);
});

test.each([
  ["text/event-stream, text/event-stream", true],
  ["text/html, text/event-stream;charset=utf-8", true],
  ["text/event-stream, */*, nonsense,", true],
  ['text/event-stream; x=", text/html"', true],
  ["text/event-stream, text/html", false],
  ['text/html; x="\\", text/event-stream;"', false],
])("takes the last valid type of %s", async (type, isAccepted) => {
  const fetch = async () => new Response("data: a\n\n", { headers: { "content-type": type } });
  const { data, error } = await read("/", { fetch, reconnect: false });
  expect([data, error?.code]).toEqual(isAccepted ? [["a"], undefined] : [[], "WRONG_CONTENT_TYPE"]);
});

test("a slow consumer gets the events that arrived before a drop", async () => {
  const tokens = Array.from({ length: 3000 }, (_, n) => `${n}`);
  const start = (body) => {
    for (const n of tokens) setTimeout(() => body.enqueue(Buffer.from(`data: ${n}\n\n`)), +n);
    setTimeout(() => body.error(new TypeError("terminated")), 4000);
  };
  const fetch = async () => stream(new ReadableStream({ start }));
  const seen = [];
  const handle = ({ data }) => new Promise((done) => setTimeout(done, seen.push(data) && 5000));
  const events = fetchEvents("/", { fetch, reconnect: false });
  const { value: error } = await onFakeTime(() => forEach(events, handle).catch((error) => error));
  expect([seen, error.message]).toEqual([tokens, "terminated"]);
});

test("reads 256 KiB ahead of a stuck consumer, whose time is not idle time", async () => {
  vi.useFakeTimers();
  let sent = 0;
  const chunk = Buffer.from(`data: ${"x".repeat(1016)}\n\n`);
  const pull = (body) => void (sent++, body.enqueue(chunk));
  const fetch = async () => stream(new ReadableStream({ pull }, { highWaterMark: 0 }));
  const subscriber = manualSubscriber(fetchEvents("/", { fetch, idleTimeout: 10 }));
  subscriber.request(1);
  await vi.advanceTimersByTimeAsync(1000);
  expect([sent, subscriber.status]).toEqual([257, "open"]);
  await subscriber.cancel();
});

test("finishes an unterminated event at a clean end, if told to, and never at a drop", async () => {
  const { url, requests } = await serve(
    drops("id: 1\ndata: a\n\nid: 2\ndata: cu"),
    ends("id: 2\ndata: cut"),
    status(204),
  );
  expect(await read(url, { unterminated: "emit" })).toEqual({ data: ["a", "cut"] });
  expect(requests.map(({ headers }) => headers["last-event-id"])).toEqual([undefined, "1", "2"]);
});

test("calls onOpen for each stream that opens, waits for it, and does not retry its throw", async () => {
  const { url, requests } = await serve(status(503), ends("data: a\n\n"), stalls("data: b\n\n"));
  const refusal = new TypeError("no thanks");
  const onOpen = vi.fn().mockResolvedValueOnce(undefined).mockRejectedValueOnce(refusal);
  expect(await read(url, { onOpen })).toEqual({ data: ["a"], error: refusal });
  expect(onOpen.mock.calls).toMatchObject([[{ status: 200 }], [{ status: 200 }]]);
  await expect.poll(() => requests.map(({ closed }) => closed)).toEqual([true, true, true]);
});

test("the time that onOpen takes is not idle time", async () => {
  const onOpen = () => new Promise((done) => setTimeout(done, 5000));
  const options = { onOpen, idleTimeout: 10, reconnect: false };
  expect(await requestTimes(() => stream("data: a\n\n"), options)).toEqual({ times: [0] });
});

test("a server that sends no headers in time is hung up on", async () => {
  const { url, requests } = await serve(() => {});
  expect((await read(url, { idleTimeout: 200, reconnect: false })).error.code).toBe("TIMEOUT");
  await expect.poll(() => requests.every(({ closed }) => closed)).toBe(true);
});

test("a refusal tells where it came from and why, without the query", async () => {
  const { url } = await serve((response) => response.writeHead(400).end("prompt too long"));
  const { error } = await read(`${url}chat?key=secret`, { method: "POST" });
  expect(error).toMatchObject({ status: 400, url: `${url}chat`, body: "prompt too long" });
});

test("a refusal whose body stalls is still a refusal, whatever the idleTimeout", async () => {
  const body = new ReadableStream({ start: (body) => body.enqueue(Buffer.from("no")) });
  const answer = () => new Response(body, { status: 401 });
  const { error } = await requestTimes(answer, { idleTimeout: 10 });
  expect(error).toMatchObject({ status: 401, url: "/", body: "no" });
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
  ["http://127.0.0.1/", { onOpen: 3 }],
  ["http://127.0.0.1/", { unterminated: true }],
  [
    "http://127.0.0.1/",
    { method: "PUT", body: new ReadableStream(), duplex: "half", reconnect: true },
  ],
])("refuses %s with %j at the call", (url, options) => {
  expect(() => fetchEvents(url, options)).toThrow(
    expect.objectContaining({ code: "INVALID_OPTION" }),
  );
});
