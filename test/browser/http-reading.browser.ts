import { once } from "node:events";
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "vite";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { flood } from "../http/reading/support.js";
import { inFirefox, usePage } from "./support.js";

const EVENTS = { "content-type": "text/event-stream" };
const FILE = "0123456789".repeat(1000);
let handlers, requests;

function answerWith(...next) {
  [handlers, requests] = [next, []];
}

function answer(response) {
  requests.push(response.req.headers);
  handlers.shift()(response);
}

/** A broken connection discards what the page has not read, so this gives it time. */
const drop = (response, body) =>
  response.write(body, () => setTimeout(() => response.destroy(), 400));

const page = usePage({ "/resource": answer });

beforeAll(async () => {
  const entry = fileURLToPath(new URL("../../dist/http/index.js", import.meta.url));
  const lib = { entry, name: "http", formats: ["iife"] };
  const [{ output }] = await build({
    configFile: false,
    logLevel: "silent",
    build: { lib, write: false, minify: false },
  });
  await page.evaluate(`${output[0].code}; globalThis.http = http; undefined`);
});

const downloadText = (url) =>
  hg.toArray(http.download(url, { retry: { delay: 1 } })).then(
    (chunks) => new Blob(chunks).text(),
    (error) => error.code,
  );

test("fetchEvents reconnects with the last id, and stops at 204", async () => {
  answerWith(
    (response) =>
      drop(response.writeHead(200, EVENTS), "retry: 1\nid: é\ndata: a\n\nid: 2\ndata: cut"),
    (response) => response.writeHead(200, EVENTS).end("event: last\ndata: b\n\n"),
    (response) => response.writeHead(204).end(),
  );
  expect(await page.evaluate(() => hg.toArray(http.fetchEvents("/resource")))).toEqual([
    { event: "message", data: "a", id: "é" },
    { event: "last", data: "b", id: "é" },
  ]);
  expect(Buffer.from(requests[1]["last-event-id"], "latin1").toString()).toBe("é");
});

test("sse gives the events that EventSource gives", async () => {
  const text =
    "\uFEFFdata: a\r\ndata\r\rid: 1\n\n: note\ndata:  b\n\nid: 2\0\nevent\ndata:c\n\nid\ndata: d\n\ndata: e\n";
  const send = (response) => response.writeHead(200, EVENTS).end(text);
  answerWith(send, send);
  const [ours, theirs] = await page.evaluate(async () => {
    const ours = await hg.toArray(hg.from(await fetch("/resource")).pipe(http.sse()));
    const theirs = [];
    const source = new EventSource("/resource");
    source.onmessage = ({ type, data, lastEventId }) =>
      theirs.push({ event: type, data, id: lastEventId });
    await new Promise((resolve) => (source.onerror = resolve));
    source.close();
    return [ours, theirs];
  });
  expect(ours.map(({ id }) => id)).toEqual(["", "1", "1", ""]);
  // Against the standard, Firefox forgets an id that comes without data.
  expect(theirs).toEqual(inFirefox ? ours.map((event) => ({ ...event, id: "" })) : ours);
});

test("download resumes, and refuses a new version", async () => {
  const start = (response) =>
    drop(response.writeHead(200, { etag: '"1"', "content-length": 10_000 }), FILE.slice(0, 4000));
  const range = { etag: '"1"', "content-range": "bytes 4000-9999/10000" };
  answerWith(start, (response) => response.writeHead(206, range).end(FILE.slice(4000)));
  expect(await page.evaluate(downloadText, "/resource")).toBe(FILE);
  expect(requests[1]).toMatchObject({
    range: "bytes=4000-",
    "if-range": '"1"',
    "accept-encoding": "identity",
  });

  answerWith(start, (response) => response.writeHead(200, { etag: '"2"' }).end(FILE));
  expect(await page.evaluate(downloadText, "/resource")).toBe("RESOURCE_CHANGED");
});

test("download reads a compressed body of another origin, whose encoding the page cannot see", async () => {
  const body = gzipSync(FILE);
  const headers = {
    "access-control-allow-origin": "*",
    "content-encoding": "gzip",
    "content-length": body.length,
  };
  const server = createServer((_, response) => response.writeHead(200, headers).end(body));
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server.listen(0, "127.0.0.1"), "listening");
  expect(await page.evaluate(downloadText, `http://127.0.0.1:${server.address().port}/`)).toBe(
    FILE,
  );
});

test.each(["fetchEvents", "download"])(
  "a stuck consumer of %s holds the server back in Chromium, and leaving hangs up",
  async (name) => {
    const state = { sent: 0, closed: false };
    answerWith((response) => {
      // Without no-store on the response, Chromium itself reads the body ahead of the page.
      response.setHeader("cache-control", "no-store");
      response.writeHead(200, EVENTS).on("close", () => (state.closed = true));
      flood(response, `data: ${"x".repeat(1016)}\n\n`.repeat(64), state);
    });
    await page.evaluate(async (name) => {
      const stuck = () => new Promise((resolve) => setTimeout(resolve, 1500));
      const events = http[name]("/resource")[Symbol.asyncIterator]();
      await events.next().then(stuck);
      await events.return();
    }, name);
    await expect.poll(() => state.closed, { timeout: 10_000 }).toBe(true);
    if (!inFirefox) expect(state.sent).toBeLessThan(24 * 2 ** 20);
  },
);
