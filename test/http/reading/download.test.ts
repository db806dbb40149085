import { gzipSync } from "node:zlib";
import { forEach } from "headgate";
import { download } from "headgate/http";
import { describe, expect, test, vi } from "vitest";
import { drop, flood, outcome, serve, status, untilStill } from "./support.js";

const FILE = "0123456789";
const ETAG = { etag: '"v1"' };
const OLD = "Mon, 01 Jan 2024 00:00:00 GMT";
const NEWER = "Tue, 02 Jan 2024 00:00:00 GMT";

/** The first four bytes, and then a broken connection. */
const start =
  (headers: object = { ...ETAG, "content-length": 10 }) =>
  (response) =>
    drop(response.writeHead(200, headers), "0123");
const partial = (response, range, headers: object = ETAG) =>
  response.writeHead(206, { "content-range": `bytes ${range}`, ...headers });
const part = (range, body, headers?) => (response) => partial(response, range, headers).end(body);
const whole = (headers) => (response) => response.writeHead(200, headers).end(FILE);

async function read(handlers, options?) {
  const { url, requests } = await serve(...handlers);
  const { events, error } = await outcome(
    download(url, { retry: { delay: 1, count: 2 }, ...options }),
  );
  return {
    text: Buffer.concat(events).toString(),
    error,
    sent: requests.map(({ headers }) => headers),
  };
}

test("gives each byte once across a drop, a 503, a stall, a short body and a short range", async () => {
  const stall = (response) => partial(response, "4-9/10").write("45");
  const { text, error, sent } = await read(
    [start(), status(503), stall, part("6-9/10", "6"), part("7-7/10", "7"), part("8-9/10", "89")],
    { idleTimeout: 400 },
  );
  expect([text, error]).toEqual([FILE, undefined]);
  expect(sent.map(({ range }) => range)).toEqual([
    undefined,
    ...[4, 4, 6, 7, 8].map((at) => `bytes=${at}-`),
  ]);
  expect(sent[5]["if-range"]).toBe('"v1"');
  expect(sent.map((headers) => headers["accept-encoding"])).toEqual(Array(6).fill("identity"));
});

test("resumes by date where the ETag is weak", async () => {
  const headers = { etag: 'W/"1"', "last-modified": OLD };
  const { text, sent } = await read([start(headers), part("4-9/10", "456789", headers)]);
  expect([text, sent[1]["if-range"]]).toEqual([FILE, OLD]);
});

test("completes when only the end of the body was lost", async () => {
  const result = await read([start(ETAG), status(416, { "content-range": "bytes */4" })]);
  expect(result).toMatchObject({ text: "0123", error: undefined });
});

test("starts over while it has no byte", async () => {
  const result = await read([(response) => response.destroy(), whole({})]);
  expect(result).toMatchObject({ text: FILE, error: undefined });
});

test.each([
  ["a new version", "RESOURCE_CHANGED", whole({ etag: '"v2"' })],
  ["a part of a new version", "RESOURCE_CHANGED", part("4-9/10", "456789", { etag: '"v2"' })],
  ["another size", "RESOURCE_CHANGED", part("4-10/11", "456789A")],
  ["a file that shrank", "RESOURCE_CHANGED", status(416, { "content-range": "bytes */4" })],
  ["a part without its ETag", "NOT_RESUMABLE", part("4-9/10", "456789", {})],
  ["a refused range of no size", "NOT_RESUMABLE", status(416)],
  ["a refused range", "NOT_RESUMABLE", status(416, { "content-range": "bytes */10" })],
  ["an ignored Range", "NOT_RESUMABLE", whole(ETAG)],
  ["an earlier range", "NOT_RESUMABLE", part("0-9/10", FILE)],
  ["a later range", "NOT_RESUMABLE", part("5-9/10", "56789")],
  ["a range that is nonsense", "NOT_RESUMABLE", part("x", "456789")],
  [
    "an encoded part",
    "NOT_RESUMABLE",
    part("4-9/10", gzipSync("456789"), { "content-encoding": "gzip" }),
  ],
  ["more bytes than the range", "CORRUPT", part("4-9/10", FILE)],
  ["a permanent status", "HTTP_STATUS", status(404)],
])("fails at %s, without a wrong byte", async (_, code, answer) => {
  expect(await read([start(), answer])).toMatchObject({
    text: "0123",
    error: { code },
    sent: { length: 2 },
  });
});

test("does not take a part that lacks the date of the whole", async () => {
  const result = await read([start({ "last-modified": OLD }), part("4-9/10", "456789", {})]);
  expect(result).toMatchObject({ text: "0123", error: { code: "NOT_RESUMABLE" } });
});

const redirect = (location) => status(302, { location });

test("does not join two files that a redirect leads to, though they share an ETag", async () => {
  const mirror = await serve(part("4-9/10", "BBBBBB"));
  for (const second of ["/b", `${mirror.url}a`]) {
    const handlers = [redirect("/a"), start(), redirect(second), part("4-9/10", "BBBBBB")];
    expect(await read(handlers)).toMatchObject({
      text: "0123",
      error: { code: "RESOURCE_CHANGED", message: expect.stringContaining("redirects") },
    });
  }
});

test("does not take the size of another file for the end", async () => {
  const otherEnds = status(416, { "content-range": "bytes */4" });
  const { error } = await read([redirect("/a"), start(ETAG), redirect("/b"), otherEnds]);
  expect(error.code).toBe("RESOURCE_CHANGED");
});

test("resumes through a redirect that is signed anew", async () => {
  const handlers = [redirect("/a?sig=1"), start(), redirect("/a?sig=2"), part("4-9/10", "456789")];
  expect(await read(handlers)).toMatchObject({ text: FILE, error: undefined });
});

describe("start", () => {
  const saved = { start: 4, etag: ETAG.etag };

  test("goes on from a byte, and resumes from there", async () => {
    const broken = (response) => drop(partial(response, "4-9/10"), "45");
    const { text, error, sent } = await read([broken, part("6-9/10", "6789")], saved);
    expect([text, error]).toEqual(["456789", undefined]);
    expect(sent).toMatchObject([4, 6].map((at) => ({ range: `bytes=${at}-`, "if-range": '"v1"' })));
  });

  test.each([
    ["a file that is whole", undefined, status(416, { "content-range": "bytes */4" })],
    ["a shorter file", "RESOURCE_CHANGED", status(416, { "content-range": "bytes */3" })],
    ["a new version", "RESOURCE_CHANGED", whole({ etag: '"v2"' })],
    ["a part of a new version", "RESOURCE_CHANGED", part("4-9/10", "456789", { etag: '"v2"' })],
    ["a part without an ETag", "NOT_RESUMABLE", part("4-9/10", "456789", {})],
    ["an ignored Range", "NOT_RESUMABLE", whole(ETAG)],
  ])("gives onOpen and the consumer nothing of %s", async (_, code, answer) => {
    const onOpen = vi.fn();
    const { text, error } = await read([answer], { ...saved, onOpen });
    expect([text, error?.code, onOpen.mock.calls]).toEqual(["", code, []]);
  });

  test.each([null, 'W/"1"'])("cannot go on from the ETag %s", async (etag) => {
    const result = await read([whole({})], { start: 4, etag });
    expect(result).toMatchObject({ error: { code: "NOT_RESUMABLE" }, sent: [] });
  });

  test("of 0 takes any version", async () => {
    expect(await read([whole({})], { start: 0, etag: '"v0"' })).toMatchObject({ text: FILE });
  });

  test.each([{ start: 4 }, { ...saved, start: -1 }, { start: 4, etag: '"a"\n"b"' }])(
    "refuses %j at the call",
    (options) => expect(() => download("http://127.0.0.1/", options)).toThrow(/start|etag/),
  );
});

test("waits for onOpen before the bytes of each connection", async () => {
  const { url } = await serve(start(), part("4-9/10", "456789"));
  const log = [];
  const onOpen = async ({ status, headers }) => log.push(await `${status} ${headers.get("etag")}`);
  const body = download(url, { onOpen, retry: { delay: 1 } });
  await forEach(body, (chunk) => void log.push(Buffer.from(chunk).toString()));
  expect(log).toEqual(['200 "v1"', "0123", '206 "v1"', "456789"]);
});

test("notices a new date", async () => {
  const result = await read([
    start({ "last-modified": OLD }),
    part("4-9/10", "456789", { "last-modified": NEWER }),
  ]);
  expect(result.error.code).toBe("RESOURCE_CHANGED");
});

test.each([{}, { etag: 'W/"1"' }, { "last-modified": OLD, date: OLD }])(
  "does not resume on %j",
  async (headers) => {
    const error = { code: "NOT_RESUMABLE", cause: expect.any(TypeError) };
    expect(await read([start(headers)])).toMatchObject({ error, sent: { length: 1 } });
  },
);

test("does not resume a body that the server encodes anyway", async () => {
  const bytes = gzipSync(FILE.repeat(100));
  const open = (response) =>
    response.writeHead(200, {
      ...ETAG,
      "content-encoding": "gzip",
      "content-length": bytes.length,
    });
  const { error } = await read([(response) => drop(open(response), bytes.subarray(0, -8))]);
  expect(error.message).toMatch(/Content-Encoding/);
});

test("gives up after retries that bring nothing", async () => {
  expect(await read([start(), status(503)])).toMatchObject({
    error: { status: 503 },
    sent: { length: 3 },
  });
});

test("a stuck consumer holds the server back, and leaving hangs up", async () => {
  const state = { sent: 0 };
  const { url, requests } = await serve((response) => flood(response, Buffer.alloc(65_536), state));
  for await (const chunk of download(url)) {
    expect(chunk.length).toBeGreaterThan(0);
    await untilStill(state);
    break;
  }
  expect(state.sent).toBeLessThan(16 * 2 ** 20);
  await expect.poll(() => requests.map(({ closed }) => closed)).toEqual([true]);
});

test("refuses another method, and a Range of the user's", () => {
  expect(() => download("http://127.0.0.1/", { method: "POST" })).toThrow(/method/);
  expect(() => download("http://127.0.0.1/", { headers: { range: "bytes=1-" } })).toThrow(/Range/);
});
