import { getEventListeners } from "node:events";
import { createServer } from "node:http";
import { concatMap, from, lastValueFrom, map, NEVER, toArray } from "headgate/rxjs";
import * as headgate from "headgate/rxjs/fetch";
import * as stock from "rxjs/fetch";
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { asyncIterable, iterable, readableStream, slow, watch } from "../support/chains.js";

const ADDRESS = "data:,mocked";
const body = (response) => response.body;

/** Answers each request with a body of numbers, which an abort fails as it does a real one. */
function mockFetch(length) {
  const server = { requests: [], sent: 0 };
  vi.stubGlobal("fetch", async (input, { signal, ...init }) => {
    server.requests.push({ input, init, signal });
    signal.throwIfAborted();
    const source = {
      start: (controller) => signal.addEventListener("abort", () => controller.error("aborted")),
      pull: (controller) =>
        server.sent < length ? controller.enqueue(server.sent++) : controller.close(),
    };
    return { status: 200, body: new ReadableStream(source, { highWaterMark: 0 }) };
  });
  return server;
}

afterEach(() => void vi.unstubAllGlobals());

test("the only name is fromFetch", () => {
  expect(Object.keys(headgate)).toEqual(["fromFetch"]);
});

describe.each([
  ["RxJS", stock],
  ["Headgate", headgate],
])("the fromFetch of %s", (_, { fromFetch }) => {
  beforeEach(() => void vi.useFakeTimers());

  async function outcome(observable) {
    const seen = watch(observable);
    await vi.runAllTimersAsync();
    return seen;
  }

  test.each([[undefined], [{}], [{ selector: undefined }]])(
    "emits the response with %o, and leaves its body readable",
    async (init) => {
      const server = mockFetch(3);
      const seen = await outcome(fromFetch(ADDRESS, init));
      expect(seen).toMatchObject({ values: [{ status: 200 }], status: "completed" });
      expect(server.requests[0].signal.aborted).toBe(false);
    },
  );

  test("requests once for each subscription, with the options but the selector", async () => {
    const server = mockFetch(0);
    const init = Object.freeze({ method: "PUT", selector: body });
    const request = fromFetch(ADDRESS, init);
    expect(server.requests).toEqual([]);
    await outcome(request);
    await outcome(request);
    expect(server.requests.map(({ input, init }) => [input, init])).toEqual([
      [ADDRESS, { method: "PUT" }],
      [ADDRESS, { method: "PUT" }],
    ]);
  });

  test.each([
    ["the body", body, [0, 1, 2]],
    ["an array", () => [1, 2], [1, 2]],
    ["a promise", async () => [1, 2], [[1, 2]]],
    ["an Observable", (response) => from(response.body).pipe(map(String)), ["0", "1", "2"]],
  ])("gives a slow consumer all of %s, and does not abort", async (_, selector, values) => {
    const server = mockFetch(3);
    const seen = await outcome(fromFetch(ADDRESS, { selector }).pipe(slow()));
    expect(seen).toMatchObject({ values, status: "completed" });
    expect(server.requests[0].signal.aborted).toBe(false);
  });

  test.each([
    ["throws", () => JSON.parse("{"), SyntaxError],
    ["rejects", () => Promise.reject(new RangeError()), RangeError],
    ["returns a missing body", () => null, TypeError],
  ])("fails when the selector %s", async (_, selector, kind) => {
    const server = mockFetch(3);
    expect((await outcome(fromFetch(ADDRESS, { selector }))).reason).toBeInstanceOf(kind);
    expect(server.requests[0].signal.aborted).toBe(false);
  });

  test("fails with a signal that has already aborted", async () => {
    mockFetch(3);
    const seen = await outcome(fromFetch(ADDRESS, { selector: body, signal: AbortSignal.abort() }));
    expect(seen.reason).toMatchObject({ name: "AbortError" });
  });

  test("aborts when it is left before the response", async () => {
    const server = mockFetch(3);
    const seen = watch(fromFetch(ADDRESS, { selector: body }));
    seen.leave();
    await vi.runAllTimersAsync();
    expect(server.requests[0].signal.aborted).toBe(true);
    expect(seen.values).toEqual([]);
  });

  test("aborts when it is left during the selector's result, and frees the signal", async () => {
    const server = mockFetch(3);
    const { signal } = new AbortController();
    const seen = await outcome(fromFetch(ADDRESS, { selector: () => NEVER, signal }));
    expect(server.requests[0].signal.aborted).toBe(false);
    seen.leave();
    expect(server.requests[0].signal.aborted).toBe(true);
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });
});

describe("behind a slow consumer", () => {
  beforeEach(() => void vi.useFakeTimers());

  test("RxJS reads the whole body", async () => {
    const server = mockFetch(2000);
    const seen = watch(stock.fromFetch(ADDRESS, { selector: body }).pipe(slow(10)));
    await vi.advanceTimersByTimeAsync(25);
    seen.leave();
    expect([seen.values, server.sent]).toEqual([[0, 1], 2000]);
  });

  test("Headgate reads a chunk when there is room, and aborts when it is left", async () => {
    const server = mockFetch(2000);
    const seen = watch(headgate.fromFetch(ADDRESS, { selector: body }).pipe(slow(10)));
    await vi.advanceTimersByTimeAsync(25);
    expect([seen.values, server.sent]).toEqual([[0, 1], 3]);
    seen.leave();
    expect(server.requests[0].signal.aborted).toBe(true);
    await vi.runAllTimersAsync();
    expect([seen.values, server.sent]).toEqual([[0, 1], 3]);
  });

  test.each([
    ["an async iterable", asyncIterable, 3],
    ["a stream", readableStream, 3],
    ["an iterable", iterable, 1100],
  ])("%s from the selector pauses, and is closed", async (_, probeOf, most) => {
    mockFetch(0);
    const probe = probeOf();
    const seen = watch(headgate.fromFetch(ADDRESS, { selector: () => probe.input }).pipe(slow(10)));
    await vi.advanceTimersByTimeAsync(25);
    expect([seen.values, probe.isOpen]).toEqual([[0, 1], true]);
    expect(probe.read).toBeLessThanOrEqual(most);
    seen.leave();
    await vi.runAllTimersAsync();
    expect(probe.isOpen).toBe(false);
  });

  test("the signal aborts a paused body at once, which fails when it is next read", async () => {
    const server = mockFetch(2000);
    const controller = new AbortController();
    const init = { selector: body, signal: controller.signal };
    const seen = watch(headgate.fromFetch(ADDRESS, init).pipe(slow(10)));
    await vi.advanceTimersByTimeAsync(25);
    controller.abort();
    expect(server.requests[0].signal.aborted).toBe(true);
    await vi.runAllTimersAsync();
    expect(seen).toMatchObject({ values: [0, 1, 2], status: "failed", reason: "aborted" });
  });
});

describe("with a real server", () => {
  async function serve(handler) {
    const server = createServer((_, response) => handler(response));
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    onTestFinished(() => {
      server.closeAllConnections();
      server.close();
    });
    return `http://127.0.0.1:${server.address().port}`;
  }

  test("a slow consumer gets every byte", async () => {
    const bytes = Buffer.alloc(1 << 20, "headgate");
    const url = await serve((response) => response.end(bytes));
    const save = (chunk) => new Promise((resolve) => setImmediate(resolve, chunk));
    const chunks = headgate.fromFetch(url, { selector: body }).pipe(concatMap(save), toArray());
    expect(Buffer.concat(await lastValueFrom(chunks)).equals(bytes)).toBe(true);
  });

  test("leaving a paused body closes the connection", async () => {
    const [closed, busy] = [vi.fn(), vi.fn(() => NEVER)];
    const url = await serve((response) => response.on("close", closed).write("start"));
    const seen = watch(headgate.fromFetch(url, { selector: body }).pipe(concatMap(busy)));
    await vi.waitFor(() => expect(busy).toHaveBeenCalled(), 10_000);
    expect(closed).not.toHaveBeenCalled();
    seen.leave();
    await vi.waitFor(() => expect(closed).toHaveBeenCalled(), 10_000);
  });
});
