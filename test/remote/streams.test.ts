import { channel, defer, retry, take, toArray } from "headgate";
import { remoteSources, serveSources } from "headgate/remote";
import { Subject } from "rxjs";
import { describe, expect, test, vi } from "vitest";
import { WebSocket } from "ws";
import { endless, link, listen, outcome, pairs, upTo } from "./links.js";

const MIB = 1_048_576;

/** Takes one event and no more. */
async function stick(source) {
  const iterator = source[Symbol.asyncIterator]();
  await iterator.next();
  return iterator;
}

/** Makes round trips until the far source has stopped moving. */
async function settle(remote, far) {
  for (let quiet = 0; quiet < 5;) {
    const before = far.read;
    await toArray(remote.source("upTo", 1));
    quiet = far.read === before ? quiet + 1 : 0;
  }
}

describe.each(["port", "socket"])("over a %s", (kind) => {
  test("each consumer gets its own run, in order", async () => {
    const { remote } = await link(kind, { upTo });
    const source = remote.source("upTo", 5000);
    expect(await Promise.all([toArray(source), toArray(source)])).toEqual([upTo(5000), upTo(5000)]);
  });

  test("a source function may return any input, or a promise of one", async () => {
    const { remote } = await link(kind, {
      stream: () => new Blob(["ab"]).stream(),
      promised: async () => [1, 2],
      empty: () => [],
      argument: (...parameters) => [parameters[0] === undefined],
    });
    expect(await toArray(remote.source("stream"))).toEqual([new Uint8Array([97, 98])]);
    expect(await toArray(remote.source("promised"))).toEqual([1, 2]);
    expect(await toArray(remote.source("empty"))).toEqual([]);
    expect(await toArray(remote.source("argument"))).toEqual([true]);
    expect(await toArray(remote.source("argument", null))).toEqual([false]);
  });

  test("a source function that returns nothing is an error", async () => {
    const sources = { sync() {}, async async() {} };
    const { remote } = await link(kind, sources, { exposeErrors: true });
    for (const name of ["sync", "async"]) {
      await expect(toArray(remote.source(name))).rejects.toMatchObject({ code: "INVALID_INPUT" });
    }
  });

  test("nothing starts before there is demand", async () => {
    const lazy = vi.fn(() => [1]);
    const { remote } = await link(kind, { lazy, upTo });
    const subscription = remote.source("lazy").connect({ next() {}, error() {}, complete() {} });
    await toArray(remote.source("upTo", 1));
    await subscription.cancel();
    await toArray(remote.source("upTo", 1));
    expect(lazy).not.toHaveBeenCalled();
  });

  test.each([
    ["numbers", (n) => n, 1001],
    ["byte chunks", () => new Uint8Array(MIB / 4), 32],
    ["strings", () => "x".repeat(MIB / 4), 32],
    ["objects", () => ({ text: "x".repeat(MIB / 4) }), 32],
  ])("a stuck consumer of %s stops its source, and no other", async (_, make, limit) => {
    const far = endless(make);
    const { remote } = await link(kind, { far: far.source, upTo });
    const iterator = await stick(remote.source("far"));
    await settle(remote, far);
    expect(far.read).toBeLessThanOrEqual(limit);
    expect(await toArray(remote.source("upTo", 20_000))).toHaveLength(20_000);
    for (let i = 0; i < 2 * limit; i++) expect((await iterator.next()).done).toBe(false);
  });

  test("a source may have limits of its own", async () => {
    const far = endless();
    const { remote } = await link(kind, { far: far.source, upTo }, {}, { maxDemand: 500 });
    await stick(remote.source("far", undefined, { maxDemand: 10 }));
    await settle(remote, far);
    expect(far.read).toBe(10);
  });

  test("an event larger than maxBytes passes", async () => {
    const events = ["x".repeat(5000), "y".repeat(5000), "z"];
    const { remote } = await link(kind, { large: () => events }, {}, { maxBytes: 1 });
    expect(await toArray(remote.source("large"))).toEqual(events);
  });

  test("small events travel in batches", async () => {
    const { remote, clientEnd } = await link(kind, { upTo });
    let messages = 0;
    clientEnd.addEventListener("message", () => messages++);
    await toArray(remote.source("upTo", 10_000));
    expect(messages).toBeLessThan(50);
  });

  test("a lone event of a live source does not wait for a batch", async () => {
    const live = new Subject();
    const { remote } = await link(kind, { live: () => live });
    const iterator = remote.source("live")[Symbol.asyncIterator]();
    for (const value of [1, 2]) {
      const next = iterator.next();
      await vi.waitUntil(() => live.observed, { interval: 1 });
      live.next(value);
      expect((await next).value).toBe(value);
    }
  });

  test("cancelling reaches a busy source", async () => {
    const far = endless();
    const { remote } = await link(kind, { far: far.source });
    expect(await toArray(remote.source("far").pipe(take(2)))).toEqual([0, 1]);
    await far.released;
    expect(far.signal.aborted).toBe(true);
  });

  test("cancelling reaches an idle source", async () => {
    const cancel = vi.fn();
    const idle = () => new ReadableStream({ start: (controller) => controller.enqueue(1), cancel });
    const { remote } = await link(kind, { idle });
    await (await stick(remote.source("idle"))).return();
    await vi.waitUntil(() => cancel.mock.calls.length === 1, { interval: 1 });
  });

  test("an input that is made after its stream was cancelled is closed", async () => {
    const cancel = vi.fn();
    const late = (_, { signal }) =>
      new Promise((resolve) => (signal.onabort = () => resolve(new ReadableStream({ cancel }))));
    const { remote } = await link(kind, { late, upTo });
    const subscription = remote.source("late").connect({ next() {}, error() {}, complete() {} });
    subscription.request(1);
    await toArray(remote.source("upTo", 1));
    await subscription.cancel();
    await vi.waitUntil(() => cancel.mock.calls.length === 1, { interval: 1 });
  });

  test("a lost connection fails the reader and cancels the source", async () => {
    const far = endless();
    const { remote, server, sever } = await link(kind, { far: far.source });
    const iterator = await stick(remote.source("far"));
    sever();
    await expect(toArray(iterator)).rejects.toMatchObject({ code: "CONNECTION_LOST" });
    await far.released;
    expect(far.signal.reason.code).toBe("CONNECTION_LOST");
    expect((await server.closed).code).toBe("CONNECTION_LOST");
    await expect(toArray(remote.source("far"))).rejects.toBe(await remote.closed);
  });

  test.each([
    ["server", "CONNECTION_LOST"],
    ["remote", "CLOSED"],
  ])("closing the %s is never a clean end", async (end, code) => {
    const far = endless();
    const ends = await link(kind, { far: far.source });
    const iterator = await stick(ends.remote.source("far"));
    ends[end].close();
    ends[end].close();
    await expect(toArray(iterator)).rejects.toMatchObject({ code });
    await far.released;
  });

  test("a connection that is already closed fails its streams", async () => {
    const { clientEnd, sever } = await pairs[kind]();
    const closed = new Promise((resolve) => clientEnd.addEventListener("close", resolve));
    clientEnd.addEventListener("message", () => {});
    sever();
    await closed;
    // A closed port gives no sign of it, so there it takes the heartbeat.
    const source = remoteSources(clientEnd, { heartbeat: 5 }).source("any");
    await expect(toArray(source)).rejects.toMatchObject({ code: "CONNECTION_LOST" });
  });

  test("autoClose closes the connection after the last stream", async () => {
    const { remote, server } = await link(kind, { upTo }, {}, { autoClose: true });
    const counts = [1, 3000].map(async (n) => (await toArray(remote.source("upTo", n))).length);
    expect(await Promise.all(counts)).toEqual([1, 3000]);
    expect((await server.closed).code).toBe("CONNECTION_LOST");
  });

  test("only own names are served", async () => {
    const { remote } = await link(kind, { upTo });
    for (const name of ["missing", "constructor", "__proto__", "toString"]) {
      await expect(toArray(remote.source(name))).rejects.toMatchObject({ code: "UNKNOWN_SOURCE" });
    }
    expect(await toArray(remote.source("upTo", 1))).toEqual([0]);
  });

  test("a stream over maxStreams fails alone, and a freed place is used again", async () => {
    const { remote } = await link(kind, { far: endless().source, upTo }, { maxStreams: 1 });
    const iterator = await stick(remote.source("far"));
    expect((await outcome(remote.source("upTo", 1))).error.code).toBe("LIMIT_EXCEEDED");
    await iterator.return();
    expect(await toArray(remote.source("upTo", 1))).toEqual([0]);
  });

  test("cancelled sources that are still starting count toward a limit", async () => {
    const hang = vi.fn(() => new Promise(() => {}));
    const { remote } = await link(kind, { hang, upTo }, { maxStreams: 2 });
    await toArray(remote.source("upTo", 1));
    for (let i = 0; i < 20; i++) {
      const subscription = remote.source("hang").connect({ next() {}, error() {}, complete() {} });
      subscription.request(1);
      void subscription.cancel();
    }
    expect((await outcome(remote.source("upTo", 1))).error.code).toBe("LIMIT_EXCEEDED");
    expect(hang).toHaveBeenCalledTimes(3);
  });

  test("either end may start first", async () => {
    for (const first of ["server", "client"]) {
      const { serverEnd, clientEnd } = await pairs[kind]();
      const serve = () => serveSources(serverEnd, { upTo });
      const read = () => toArray(remoteSources(clientEnd).source("upTo", 2));
      // Another listener takes the first greeting.
      const other = first === "server" ? clientEnd : serverEnd;
      const missed = new Promise((resolve) => other.addEventListener("message", resolve));
      const result = first === "server" ? (serve(), missed.then(read)) : read();
      if (first === "client") await missed.then(serve);
      expect(await result).toEqual([0, 1]);
    }
  });

  test("both ends can serve and read, and through several calls", async () => {
    const { remote, serverEnd, clientEnd } = await link(kind, { upTo });
    serveSources(clientEnd, { letters: () => "ab" });
    const sources = [
      remote.source("upTo", 2),
      remoteSources(clientEnd).source("upTo", 3),
      remoteSources(serverEnd).source("letters"),
    ];
    const results = await Promise.all(sources.map((source) => toArray(source)));
    expect(results).toEqual([upTo(2), upTo(3), ["a", "b"]]);
    expect(() => serveSources(serverEnd, {})).toThrow("already serves");
    expect(() => remoteSources(clientEnd, { heartbeat: 5 })).toThrow("heartbeat must be the same");
  });

  test("a sender on a channel waits for the far consumer", async () => {
    const rows = channel();
    const { remote } = await link(kind, { rows: () => rows, upTo });
    const far = { read: 0 };
    void (async () => {
      for (;;) await rows.send(far.read++);
    })().catch(() => {});
    await stick(remote.source("rows"));
    await settle(remote, far);
    expect(far.read).toBeLessThan(2100);
  });
});

test("retry around defer reconnects, resumes from a cursor and leaves no socket open", async () => {
  const { server, url } = await listen();
  const closed = [];
  server.on("connection", (socket) => {
    async function* log(start) {
      for (let n = start; n < 10; n++) {
        if (n === start + 4) return socket.close();
        yield n;
        await new Promise(setImmediate);
      }
    }
    closed.push(serveSources(socket, { log }).closed);
  });
  const seen = [];
  const log = defer(() =>
    remoteSources(new WebSocket(url), { autoClose: true }).source("log", seen.length),
  );
  for await (const n of log.pipe(retry({ count: 9, delay: 1 }))) seen.push(n);
  expect(seen).toEqual(upTo(10));
  expect((await Promise.all(closed)).length).toBeGreaterThanOrEqual(3);
});

test("a socket that never opens fails its streams, and one can be closed while opening", async () => {
  const { server, url } = await listen();
  server.shouldHandle = () => false;
  const { error } = await outcome(remoteSources(new WebSocket(url)).source("any"));
  expect(error).toMatchObject({ code: "CONNECTION_LOST", message: expect.stringContaining("400") });

  const remote = remoteSources(new WebSocket(url));
  const result = outcome(remote.source("any"));
  remote.close();
  expect((await result).error.code).toBe("CLOSED");
});

test("a port's other messages are left alone", async () => {
  const { remote, serverEnd, clientEnd } = await link("port", { upTo });
  for (const message of [null, "text", { type: "close" }]) {
    serverEnd.postMessage(message);
    clientEnd.postMessage(message);
  }
  expect(await toArray(remote.source("upTo", 2))).toEqual([0, 1]);
});

test.each([
  ["port", () => remoteSources("ws://127.0.0.1")],
  ["port", () => serveSources(null, {})],
  ["sources", (port) => serveSources(port)],
  ['The source "a"', (port) => serveSources(port, { a: [1] })],
  ["maxStreams", (port) => serveSources(port, {}, { maxStreams: 0 })],
  ["exposeErrors", (port) => serveSources(port, {}, { exposeErrors: "yes" })],
  ["maxMessageBytes", (port) => serveSources(port, {}, { maxMessageBytes: 10 })],
  ["heartbeat", (port) => remoteSources(port, { heartbeat: 0 })],
  ["codec", (port) => remoteSources(port, { codec: JSON })],
  ["maxDemand", (port) => remoteSources(port, { maxDemand: Infinity })],
  ["maxBytes", (port) => remoteSources(port).source("a", 1, { maxBytes: 0 })],
  ["name", (port) => remoteSources(port).source(1)],
])("a bad %s is refused at the call", async (name, call) => {
  const { clientEnd } = await pairs.port();
  expect(() => call(clientEnd)).toThrow(`${name} must be`);
});
