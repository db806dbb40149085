import { once } from "node:events";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { toArray, toReadableStream } from "headgate";
import { openArchive } from "headgate/gorilla";
import { expect, onTestFinished, test } from "vitest";
import { bySeries, encode, openAndRead, readAll, readingsOf } from "./support.js";

const readings = readingsOf(8, 600);
const expected = bySeries(readings);
const bytes = await encode(readings);

/** Serves one file on loopback. A test may change the result's fields between requests. */
async function serve(behaviour = {}) {
  const site = { file: bytes, etag: '"1"', sent: 0, requests: [], ...behaviour };
  const server = createServer((request, response) => {
    site.requests.push(request.headers);
    if (site.answer) return site.answer(response);
    const { file, etag, longestPart = Infinity } = site;
    const { range } = request.headers;
    if (etag) response.setHeader("etag", etag);
    if (site.encoding) response.setHeader("content-encoding", site.encoding);
    if (site.ignoresRange || !range) return response.end(file);
    const [first, last] = range.match(/\d+/g).map(Number);
    const part = file.subarray(first, Math.min(last + 1, first + longestPart));
    const size = site.hidesSize ? "*" : file.length;
    site.sent += part.length;
    response.writeHead(206, {
      "content-range": `bytes ${first}-${first + part.length - 1}/${size}`,
    });
    response.end(part);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return Object.assign(site, { url: `http://127.0.0.1:${server.address().port}/` });
}

test("one series is read by Range requests, with the user's headers", async () => {
  const site = await serve();
  const archive = await openArchive(new URL(site.url), { headers: { "x-tenant": "north" } });
  expect(await toArray(archive.read("sensor 5"))).toEqual(expected.get("sensor 5"));
  expect(site.sent).toBeLessThan(bytes.length / 3);
  for (const headers of site.requests) {
    expect(headers).toMatchObject({ "x-tenant": "north", range: expect.any(String) });
    expect(headers).not.toHaveProperty("if-range");
  }
});

test.each([{ etag: undefined }, { longestPart: 3000 }, { hidesSize: true }])(
  "it reads from a server with %o",
  async (behaviour) => expect(await openAndRead((await serve(behaviour)).url)).toEqual(expected),
);

test.each([
  ["ignores Range", { ignoresRange: true }],
  [
    "compresses the whole file",
    { answer: (response) => response.setHeader("content-encoding", "gzip").end(gzipSync(bytes)) },
  ],
])("a server that %s is read once, within maxBytes", async (_, behaviour) => {
  const site = await serve(behaviour);
  expect(await openAndRead(site.url)).toEqual(expected);
  expect(site.requests).toHaveLength(1);
  await expect(openArchive(site.url, { maxBytes: bytes.length - 1 })).rejects.toMatchObject({
    code: "LIMIT_EXCEEDED",
    message: expect.stringContaining("does not answer Range requests"),
  });
});

test("a file that is stored with gzip, whose ranges count encoded bytes, is read whole", async () => {
  const site = await serve({ file: gzipSync(bytes), encoding: "gzip" });
  expect(await openAndRead(site.url)).toEqual(expected);
  expect(site.requests.map(({ range }) => range)).toEqual([expect.any(String), undefined]);
});

const changed = await encode(readingsOf(8, 600, 1));
const sameSize = Buffer.concat([changed], bytes.length);
const refuseRange = (response) => response.writeHead(416, { "content-range": "bytes */9" }).end();

test.each([
  ["RESOURCE_CHANGED", "a new ETag", {}, { file: sameSize, etag: '"2"' }],
  ["RESOURCE_CHANGED", "a file that ends before the range", {}, { answer: refuseRange }],
  ["RESOURCE_CHANGED", "a new size", { etag: undefined }, { file: Buffer.concat([bytes, bytes]) }],
  ["CORRUPT", "nothing to show for it", { etag: undefined }, { file: sameSize }],
  ["NOT_RESUMABLE", "Range ignored from then on", {}, { ignoresRange: true }],
])("a change after opening gives %s, with %s", async (code, _, before, after) => {
  const site = await serve(before);
  const archive = await openArchive(site.url);
  Object.assign(site, after);
  await expect(readAll(archive)).rejects.toMatchObject({ code });
});

test("a file with no index is recovered from a URL", async () => {
  const { url } = await serve({ file: bytes.subarray(0, -40) });
  await expect(openArchive(url)).rejects.toThrow("recover: true");
  expect(await openAndRead(url, { recover: true })).toEqual(expected);
});

test("a status other than success is an error", async () => {
  const { url } = await serve({ answer: (response) => response.writeHead(404).end() });
  await expect(openArchive(url)).rejects.toMatchObject({ status: 404 });
});

test("cancelling a read closes its request", async () => {
  const site = await serve();
  const archive = await openArchive(site.url);
  const asked = new Promise((resolve) => (site.answer = resolve));
  const reader = toReadableStream(archive.read("sensor 0")).getReader();
  const pending = reader.read();
  const closed = once(await asked, "close");
  await Promise.all([reader.cancel(), closed]);
  expect((await pending).done).toBe(true);
});

test("a server that sends more than the range that was asked for is refused", async () => {
  const site = await serve();
  const archive = await openArchive(site.url);
  site.answer = (response) => {
    const first = Number(site.requests.at(-1).range.match(/\d+/)[0]);
    const range = `bytes ${first}-${bytes.length - 1}/${bytes.length}`;
    response.writeHead(206, { etag: site.etag, "content-range": range }).end(bytes.subarray(first));
  };
  await expect(readAll(archive)).rejects.toMatchObject({
    code: "NOT_RESUMABLE",
    message: expect.stringContaining("more than the range"),
  });
});
