import { once } from "node:events";
import { forEach, producer } from "headgate";
import { remoteSources, serveSources } from "headgate/remote";
import { describe, expect, test } from "vitest";
import { endless, listen, upTo } from "../remote/links.js";
import { sleep } from "../support/time.js";
import { usePage } from "./support.js";

const MIB = 2 ** 20;
const page = usePage();

/** Serves `sources` on loopback, and gives the page a `remote` for them. */
async function connectPage(sources, options?) {
  const { server, url } = await listen();
  server.on("connection", (socket) => serveSources(socket, sources));
  const connected = once(server, "connection");
  await page.evaluate(
    ([url, options]) =>
      void (globalThis.remote = hgRemote.remoteSources(new WebSocket(url), options)),
    [url, options],
  );
  const [socket] = await connected;
  return socket;
}

/** Has the page read a source, and stop at its first event until it calls `resume` or `leave`. */
const startStuck = (name) =>
  page.evaluate(
    (name) =>
      new Promise((started) => {
        const controller = new AbortController();
        const resumed = new Promise((resolve) => (globalThis.resume = resolve));
        let handled = 0;
        const handle = () => (started(), handled++, resumed);
        globalThis.leave = () => controller.abort();
        globalThis.outcome = hg
          .forEach(remote.source(name), handle, { signal: controller.signal })
          .then(
            () => ({ handled }),
            ({ code }) => ({ handled, code }),
          );
      }),
    name,
  );

/** The number that `read` gives, once it has stopped growing. */
async function steady(read) {
  for (let last; ; await sleep(200)) {
    const current = await read();
    if (current === last) return current;
    last = current;
  }
}

describe("as a WebSocket client", () => {
  test("it reads from a socket that is still opening", async () => {
    const { server, url } = await listen();
    server.on("connection", (socket) => serveSources(socket, { numbers: upTo }));
    const seen = await page.evaluate(async (url) => {
      const socket = new WebSocket(url);
      const numbers = hg.toArray(
        hgRemote.remoteSources(socket, { autoClose: true }).source("numbers", 5000),
      );
      return { state: socket.readyState, numbers: await numbers };
    }, url);
    expect(seen).toEqual({ state: 0, numbers: upTo(5000) });
    await expect.poll(() => server.clients.size).toBe(0);
  });

  test("byte chunks and JSON keep their order and their types", async () => {
    await connectPage({ mixed: (bytes) => ["é😀", bytes, { a: [null] }, Float64Array.of(0.5)] });
    const events = await page.evaluate(async () => {
      const all = await hg.toArray(remote.source("mixed", Uint8Array.of(1, 2)));
      return all.map((it) => (ArrayBuffer.isView(it) ? [it.constructor.name, ...it] : it));
    });
    expect(events).toEqual(["é😀", ["Uint8Array", 1, 2], { a: [null] }, ["Float64Array", 0.5]]);
  });

  test("a stuck consumer pauses the far source, but not the other streams", async () => {
    const counter = endless();
    await connectPage({ counter: counter.source, numbers: upTo });
    await startStuck("counter");
    expect(await page.evaluate(() => hg.toArray(remote.source("numbers", 5000)))).toEqual(
      upTo(5000),
    );
    expect(await steady(() => counter.read)).toBeLessThanOrEqual(2000);
    await page.evaluate(() => resume());
    await expect.poll(() => counter.read, { timeout: 10_000 }).toBeGreaterThan(10_000);
    await page.evaluate(() => leave());
    await counter.released;
  });

  test("large events pause it by bytes", async () => {
    const chunks = endless(() => new Uint8Array(MIB / 4));
    await connectPage({ chunks: chunks.source });
    await startStuck("chunks");
    expect(((await steady(() => chunks.read)) * MIB) / 4).toBeLessThanOrEqual(16 * MIB);
  });

  test("cancelling reaches a far source that is idle", async () => {
    let signal;
    const idle = (_, context) => {
      const first = [["only"]];
      signal = context.signal;
      return producer(() => first.shift() ?? new Promise(() => {}));
    };
    await connectPage({ idle });
    await startStuck("idle");
    expect(signal.aborted).toBe(false);
    await page.evaluate(() => (resume(), leave()));
    await expect.poll(() => signal.aborted, { timeout: 10_000 }).toBe(true);
  });

  test.for([
    ["breaks", (socket) => socket.terminate()],
    ["is closed cleanly", (socket) => socket.close(1000)],
  ])("a connection that %s is an error here, and a cancellation there", async ([, end]) => {
    const counter = endless();
    const socket = await connectPage({ counter: counter.source });
    await startStuck("counter");
    const read = await steady(() => counter.read);
    end(socket);
    const outcome = await page.evaluate(() =>
      remote.closed.then(resume).then(() => globalThis.outcome),
    );
    expect(outcome).toEqual({ handled: read, code: "CONNECTION_LOST" });
    await counter.released;
  });

  test("the heartbeat finds a server that has gone silent", async () => {
    const socket = await connectPage({}, { heartbeat: 500 });
    socket.pause();
    expect(await page.evaluate(async () => (await remote.closed).message)).toContain("silent");
  });

  test("a socket that never opens fails the stream", async () => {
    const { server, url } = await listen();
    server.shouldHandle = () => false;
    const read = (url) =>
      hg.run(hgRemote.remoteSources(new WebSocket(url)).source("any")).catch(({ code }) => code);
    expect(await page.evaluate(read, url)).toBe("CONNECTION_LOST");
  });
});

test("a page that serves is paused by a stuck server, and goes on when that reads", async () => {
  const { server, url } = await listen();
  const connected = once(server, "connection");
  await page.evaluate((url) => {
    globalThis.made = 0;
    function* upload() {
      while (made < 400) yield new Uint8Array(2 ** 16).fill(made++);
    }
    hgRemote.serveSources(new WebSocket(url), { upload });
  }, url);
  const [socket] = await connected;
  let start, resume;
  const started = new Promise((resolve) => (start = resolve));
  const resumed = new Promise((resolve) => (resume = resolve));
  const marks = [];
  const done = forEach(
    remoteSources(socket).source("upload"),
    (chunk) => (start(), marks.push(chunk[0]), resumed),
  );
  await started;
  expect(await steady(() => page.evaluate(() => made))).toBeLessThan(200);
  resume();
  await done;
  expect(marks).toEqual(upTo(400).map((n) => n % 256));
});

describe.for(["worker", "port"])("with a Web Worker, through its %s", (kind) => {
  const connectWorker = () =>
    page.evaluate((kind) => {
      globalThis.worker?.terminate();
      globalThis.worker = startSourceWorker();
      const { port1, port2 } = new MessageChannel();
      if (kind === "port") worker.postMessage("serve", [port2]);
      globalThis.remote = hgRemote.remoteSources(kind === "port" ? port1 : worker, {
        heartbeat: 2000,
      });
    }, kind);
  const state = () => page.evaluate(async () => (await hg.toArray(remote.source("state")))[0]);

  test("a stuck consumer pauses the source, and cancelling releases it", async () => {
    await connectWorker();
    await startStuck("count");
    expect(await steady(async () => (await state()).read)).toBeLessThanOrEqual(2000);
    expect((await state()).isReleased).toBe(false);
    await page.evaluate(() => (leave(), resume()));
    await expect.poll(async () => (await state()).isReleased, { timeout: 10_000 }).toBe(true);
  });

  test("values and errors are cloned", async () => {
    await connectWorker();
    const seen = await page.evaluate(async () => {
      const [map] = await hg.toArray(remote.source("echo", new Map([[1n, new Date(5)]])));
      const error = await hg.run(remote.source("failing")).catch((reason) => reason);
      return [map.get(1n).getTime(), error instanceof RangeError, error.message];
    });
    expect(seen).toEqual([5, true, "out of range"]);
  });

  test("terminating the worker fails the stream", async () => {
    await connectWorker();
    await startStuck("count");
    const { code } = await page.evaluate(() => (worker.terminate(), resume(), outcome));
    expect(code).toBe("CONNECTION_LOST");
  });
});
