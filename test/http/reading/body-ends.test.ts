import { gzipSync } from "node:zlib";
import { download, fetchEvents } from "headgate/http";
import { describe, expect, onTestFinished, test } from "vitest";
import { warnings } from "../../support/large.js";
import { drop, outcome, serve, status } from "./support.js";

const FILE = "0123456789";
const ETAG = { etag: '"v1"' };
const CLOSE = { connection: "close" };

/** Has Headgate take Node's `fetch` for that version of undici. */
function onUndici(version) {
  const real = Object.getOwnPropertyDescriptor(process.versions, "undici");
  Object.defineProperty(process.versions, "undici", { ...real, value: version });
  onTestFinished(() => void Object.defineProperty(process.versions, "undici", real));
}

const chunked = (headers, body) => (response) => response.writeHead(200, headers).end(body);
const rest = (response) =>
  response.writeHead(206, { ...ETAG, "content-range": "bytes 4-9/10" }).end("456789");
const nothingAfter = (size) => status(416, { "content-range": `bytes */${size}` });

async function read(...handlers) {
  const warned = warnings();
  const { url, requests } = await serve(...handlers);
  const { events, error } = await outcome(download(url, { retry: { delay: 1, count: 2 } }));
  const text = Buffer.concat(events).toString();
  return { text, code: error?.code, warned, requests: requests.length };
}

test("a chunked body that drops with Connection: close is resumed or fails, on any Node", async () => {
  const dropped = (headers) => (response) => drop(response.writeHead(200, headers), "0123");
  expect(await read(dropped({ ...CLOSE, ...ETAG }), rest)).toMatchObject({
    text: FILE,
    code: undefined,
  });
  expect((await read(dropped(CLOSE))).code).toMatch(/END_UNCONFIRMED|NOT_RESUMABLE/);
});

describe("where fetch takes a drop for the end of a chunked body", () => {
  const sized = (response) => response.writeHead(200, { "content-length": 4 }).end("0123");

  test.each([
    ["a refused range", {}, [nothingAfter(4)], "0123", undefined],
    ["a refused range of no size", {}, [status(416)], "0123", undefined],
    ["the same length", {}, [sized], "0123", undefined],
    ["further bytes", ETAG, [rest], FILE, undefined],
    ["a passing failure", ETAG, [status(503), nothingAfter(4)], "0123", undefined],
    ["a shorter file", ETAG, [nothingAfter(3)], "0123", "END_UNCONFIRMED"],
    ["further bytes of an unknown version", {}, [rest], "0123", "END_UNCONFIRMED"],
    ["a refusal", {}, [status(403)], "0123", "END_UNCONFIRMED"],
    ["the same body again", ETAG, [], "0123", "END_UNCONFIRMED"],
    [
      "another file",
      ETAG,
      [status(302, { location: "/other" }), nothingAfter(4)],
      "0123",
      "END_UNCONFIRMED",
    ],
  ])("download asks for more, and acts on %s", async (_, headers, answers, text, code) => {
    onUndici("6.25.0");
    const result = await read(chunked({ ...CLOSE, ...headers }, "0123"), ...answers);
    expect(result).toMatchObject({ text, code, warned: [] });
  });

  test("fetchEvents warns if it completes, and does not finish an event", async () => {
    onUndici("7.25.0");
    const warned = warnings();
    const headers = { ...CLOSE, "content-type": "text/event-stream" };
    const { url } = await serve(chunked(headers, "data: a\n\n"), chunked(headers, "data: cu"));
    const events = fetchEvents(url, { method: "POST", unterminated: "emit" });
    expect(await outcome(events)).toMatchObject({ events: [{ data: "a" }], error: undefined });
    expect(warned).toEqual(["END_UNCONFIRMED"]);
    expect(await outcome(events)).toMatchObject({
      events: [],
      error: { code: "TRUNCATED", cause: { code: "END_UNCONFIRMED" } },
    });
  });
});

test.each([
  ["6.26.0", CLOSE],
  ["9.0.0", CLOSE],
  [undefined, CLOSE],
  ["6.25.0", {}],
  ["6.25.0", { ...CLOSE, "content-length": 10 }],
])("undici %s needs one request for %j", async (version, headers) => {
  onUndici(version);
  expect(await read(chunked(headers, FILE))).toEqual({ text: FILE, warned: [], requests: 1 });
});

describe("a whole response that holds gzip", () => {
  const bytes = gzipSync(FILE, { level: 0 });
  const encoded = (body, headers?) =>
    chunked({ "content-encoding": "gzip", "content-length": body.length, ...headers }, body);
  const cut = bytes.subarray(0, -14);
  const weak = { etag: `W/${ETAG.etag}` };

  test("fails if the server has more bytes than it decoded to", async () => {
    expect(await read(encoded(cut, weak), rest)).toMatchObject({
      text: "0123",
      code: "NOT_RESUMABLE",
    });
  });

  test("completes in silence if the server confirms its size", async () => {
    const result = await read(encoded(bytes, weak), nothingAfter(10));
    expect(result).toEqual({ text: FILE, warned: [], requests: 2 });
  });

  test.each([
    ["has no validator", [encoded(bytes)], 1],
    ["always encodes", [encoded(bytes, ETAG)], 2],
    ["refuses to be asked again", [encoded(bytes, ETAG), status(403)], 2],
  ])("completes with a warning if the server %s", async (_, handlers, requests) => {
    expect(await read(...handlers)).toEqual({ text: FILE, warned: ["END_UNCONFIRMED"], requests });
  });
});

describe("a body that ends when its connection closes", () => {
  const unframed = (headers) => (response) => {
    response.removeHeader("transfer-encoding");
    response.writeHead(200, { ...CLOSE, ...headers }).end("0123");
  };

  test("is resumed if the server has more", async () => {
    expect(await read(unframed(ETAG), rest)).toMatchObject({ text: FILE, warned: [] });
  });

  test("completes with a warning if the server cannot tell", async () => {
    expect(await read(unframed({}))).toEqual({
      text: "0123",
      warned: ["END_UNCONFIRMED"],
      requests: 1,
    });
  });
});
