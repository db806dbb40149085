import { getEventListeners, once } from "node:events";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { createGunzip, createGzip } from "node:zlib";
import { finalize as finalizeSource } from "headgate";
import { respond } from "headgate/http";
import { finalize, from, map, NEVER, range, startWith, Subject } from "headgate/rxjs";
import { probeSource } from "headgate/testing";
import { describe, expect, test, vi } from "vitest";
import { endless, listen, MIB, readAll, request, serve, steady } from "./support.js";

const ndjson = { format: "ndjson" };
const broken = new Error("broken");
const KIB = "x".repeat(1024);

async function* failAfter(...events) {
  yield* events;
  throw broken;
}

test("it sends the body with its headers, and keeps the handler's status and headers", async () => {
  const before = (response) => (response.setHeader("Cache-Control", "private").statusCode = 201);
  const { url, outcome } = await serve([{ data: "é" }], { format: "sse" }, { before });
  const response = await fetch(url);
  expect(response.status).toBe(201);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    "content-type": "text/event-stream",
    "cache-control": "private",
    "x-accel-buffering": "no",
  });
  expect(await response.text()).toBe("data: é\n\n");
  expect(await outcome).toBe("resolved");
});

test("an empty input is an empty body of the right type", async () => {
  const response = await fetch((await serve([], ndjson)).url);
  expect(response.headers.get("content-type")).toBe("application/x-ndjson");
  expect(await response.text()).toBe("");
});

test.each(["completes", "fails", "loses its client", "is aborted"])(
  "it settles after the clean-up of an input that %s",
  async (ending) => {
    const source = probeSource();
    let isClean = false;
    const input = source.pipe(finalizeSource(() => sleep(20).then(() => (isClean = true))));
    const stop = new AbortController();
    const { url, outcome } = await serve(input, { ...ndjson, signal: stop.signal });
    source.emit(1);
    const response = (await request(url)).on("error", () => {});
    if (ending === "completes") source.complete();
    else if (ending === "fails") source.fail(broken);
    else if (ending === "loses its client") response.destroy();
    else stop.abort(broken);
    await outcome;
    expect(isClean).toBe(true);
  },
);

test("it continues a response whose headers are sent", async () => {
  const before = (response) => response.writeHead(200).write("0\n");
  const { url } = await serve([1], ndjson, { before });
  expect(await (await fetch(url)).text()).toBe("0\n1\n");
});

test("it refuses what is no response, and bad options, at the call", () => {
  expect(() => respond([], new Response(), ndjson)).toThrow(/response must be a Node Server/);
  const response = { setHeader() {}, write() {} };
  expect(() => respond([], response, { ...ndjson, headersDelay: -1 })).toThrow(/headersDelay/);
  expect(() => respond([], response, { ...ndjson, signal: 1 })).toThrow(/signal/);
});

describe("a client that stalls", () => {
  test.each([
    ["a generator", "ndjson", KIB, (events) => events],
    ["a Node stream", "raw", new Uint8Array(65_536), (events) => Readable.from(events)],
    ["an Observable", "sse", KIB, (events) => from(events).pipe(map((data) => ({ data })))],
    ["large rows", "ndjson", "x".repeat(MIB), (events) => events],
  ])("pauses %s, and cancels it by leaving", async (_, format, event, toInput) => {
    const source = endless(event);
    const { url, outcome } = await serve(toInput(source.events), { format });
    const response = await request(url);
    expect((await steady(() => source.made)) * event.length).toBeLessThan(16 * MIB);
    response.destroy();
    expect(await outcome).toBe("resolved");
    await vi.waitFor(() => expect(source.isClosed).toBe(true), { interval: 1 });
  });

  test("gets every row in order once it reads on", async () => {
    let made = 0;
    const rows = range(0, 16_000).pipe(map((id) => (made++, [id, KIB])));
    const response = await request((await serve(rows, ndjson)).url);
    expect(await steady(() => made)).toBeLessThan(16_000);
    const lines = (await readAll(response)).text.trimEnd().split("\n");
    expect(lines.map((line) => parseInt(line.slice(1))).join()).toBe(
      Array.from({ length: 16_000 }, (_, id) => id).join(),
    );
  });
});

describe("a client that leaves", () => {
  test("cancels an idle source, whose headers it has had", async () => {
    const stopped = vi.fn();
    const { url, outcome } = await serve(NEVER.pipe(finalize(stopped)), { format: "sse" });
    const response = await request(url);
    expect(response.headers["content-type"]).toBe("text/event-stream");
    expect(stopped).not.toHaveBeenCalled();
    response.destroy();
    expect(await outcome).toBe("resolved");
    expect(stopped).toHaveBeenCalledOnce();
  });

  test("before the call has the input closed unread", async () => {
    const [pull, cancel] = [vi.fn(), vi.fn()];
    const stream = new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
    const before = (response) => (client.destroy(), once(response, "close"));
    const { port, outcome } = await serve(stream, ndjson, { before });
    const client = connect(port, "127.0.0.1");
    client.write("GET / HTTP/1.1\r\nHost: test\r\n\r\n");
    expect(await outcome).toBe("resolved");
    expect(pull).not.toHaveBeenCalled();
    expect(cancel).toHaveBeenCalledWith(expect.objectContaining({ code: "CLOSED" }));
  });

  test("cancels a response that was queued behind another", async () => {
    const stopped = vi.fn();
    const responses = [];
    const { port } = await listen((_, response) => {
      responses.push(respond(NEVER.pipe(finalize(stopped)), response, ndjson));
    });
    const client = connect(port, "127.0.0.1");
    client.write("GET / HTTP/1.1\r\nHost: test\r\n\r\n".repeat(2));
    await vi.waitFor(() => expect(responses).toHaveLength(2), { interval: 1 });
    client.destroy();
    await Promise.all(responses);
    expect(stopped).toHaveBeenCalledTimes(2);
  });
});

test.each([
  ["HEAD", 200],
  ["GET", 204],
])("%s with status %d gets the headers, and reads nothing", async (method, status) => {
  const source = endless(1);
  const before = (response) => (response.statusCode = status);
  const { url, outcome } = await serve(source.events, ndjson, { before });
  const response = await fetch(url, { method });
  expect(response.headers.get("content-type")).toBe("application/x-ndjson");
  expect(await outcome).toBe("resolved");
  expect(source.made).toBe(0);
  expect(source.events.next().done).toBe(true);
});

test("a response that other code ends cancels the source", async () => {
  const subject = new Subject();
  let served;
  const before = (response) => void (served = response);
  const { url, outcome } = await serve(subject, { ...ndjson, headersDelay: 0 }, { before });
  const response = await fetch(url);
  served.end();
  subject.next(1);
  expect(await response.text()).toBe("");
  expect(await outcome).toBe("resolved");
  expect(subject.observed).toBe(false);
});

test.each([
  ["an idle source of sse", "sse", [], ":\n\ndata: late\n\n"],
  ["a prompt one", "sse", [{ data: "soon" }], "data: soon\n\ndata: late\n\n"],
  ["an idle source of ndjson", "ndjson", [], '{"data":"late"}\n'],
])("only late headers of sse come with a comment: %s", async (_, format, first, expected) => {
  const subject = new Subject();
  const { url } = await serve(subject.pipe(startWith(...first)), { format });
  const response = await request(url);
  // Timers fire in order, so this one follows that of the headers.
  await sleep(100);
  subject.next({ data: "late" });
  subject.complete();
  expect(await readAll(response)).toEqual({ text: expected });
});

describe("a failure", () => {
  test("before the first byte leaves the response to the handler", async () => {
    const { url, outcome } = await serve(failAfter(), { format: "sse" });
    const response = await fetch(url);
    expect([response.status, await response.text()]).toEqual([500, "sorry"]);
    expect(response.headers.get("content-type")).toBe(null);
    expect(await outcome).toBe(broken);
  });

  test.each([
    [Infinity, 500],
    [0, 200],
  ])("that comes late, with a headersDelay of %d, has status %d", async (headersDelay, status) => {
    const late = (async function* () {
      await sleep(150);
      yield* failAfter();
    })();
    const { url, outcome } = await serve(late, { ...ndjson, headersDelay });
    const response = await request(url);
    expect(response.statusCode).toBe(status);
    expect((await readAll(response)).error?.code).toBe(status === 200 ? "ECONNRESET" : undefined);
    expect(await outcome).toBe(broken);
  });

  test("in mid-body breaks the body off after the earlier events", async () => {
    const { url, outcome } = await serve(failAfter(1, 2), ndjson);
    const { text, error } = await readAll(await request(url));
    expect([text, error?.code]).toEqual(["1\n2\n", "ECONNRESET"]);
    expect(await outcome).toBe(broken);
  });

  test("resets an HTTP/1.0 connection, where a close would be a clean end", async () => {
    const subject = new Subject();
    const before = () => void setImmediate(() => subject.next(1));
    const { port } = await serve(subject, ndjson, { before });
    const client = connect(port, "127.0.0.1");
    client.once("data", () => subject.error(broken)).write("GET / HTTP/1.0\r\n\r\n");
    expect((await readAll(client)).error?.code).toBe("ECONNRESET");
  });

  test("by the signal does not wait for a stalled client", async () => {
    const controller = new AbortController();
    const source = endless(KIB);
    const { url, outcome } = await serve(source.events, { ...ndjson, signal: controller.signal });
    const response = await request(url);
    await steady(() => source.made);
    controller.abort(broken);
    expect(await outcome).toBe(broken);
    expect(source.isClosed).toBe(true);
    expect((await readAll(response)).error?.code).toBe("ECONNRESET");
    expect(getEventListeners(controller.signal, "abort")).toEqual([]);
  });
});

describe("behind compression middleware", () => {
  /** Patches a response as Express's `compression` does, which drops the callback of a write. */
  function compress(response) {
    const gzip = createGzip({ level: 0 });
    const { write, end, on } = response;
    gzip.on("data", (chunk) => write.call(response, chunk) || gzip.pause());
    gzip.on("end", () => end.call(response));
    response.on("drain", () => gzip.resume()).on("close", () => gzip.destroy());
    Object.assign(response, {
      write: (chunk) => (response.flushHeaders(), gzip.write(chunk)),
      end: () => gzip.end(),
      flush: () => gzip.flush(),
      on: (name, listener) => on.call(name === "drain" ? gzip : response, name, listener),
    });
  }

  test("an event is flushed while the source stays open", async () => {
    const subject = new Subject();
    const options = { format: "sse", headersDelay: 0 };
    const { url, outcome } = await serve(subject, options, { before: compress });
    const body = (await request(url)).pipe(createGunzip()).setEncoding("utf8");
    expect(await once(body, "data")).toEqual([":\n\n"]);
    subject.next({ data: "now" });
    expect(await once(body, "data")).toEqual(["data: now\n\n"]);
    subject.complete();
    expect(await outcome).toBe("resolved");
  });

  test("a stalled client pauses the source, and reading on resumes it", async () => {
    const source = endless(KIB);
    const response = await request((await serve(source.events, ndjson, { before: compress })).url);
    const made = await steady(() => source.made);
    expect(made * KIB.length).toBeLessThan(16 * MIB);
    response.resume();
    await vi.waitFor(() => expect(source.made).toBeGreaterThan(made + 1000), { interval: 5 });
    response.destroy();
  });

  test("a failure breaks the body off, though no write is confirmed", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    const { url, outcome } = await serve(failAfter(1), ndjson, { before: compress });
    const response = await request(url);
    const read = readAll(response);
    await vi.advanceTimersByTimeAsync(1000);
    expect(await outcome).toBe(broken);
    expect((await read).error?.code).toBe("ECONNRESET");
  });
});
