import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { bySeries, encode, readingsOf } from "../gorilla/archive/support.js";
import { serve } from "../http/reading/support.js";
import { inFirefox, usePage } from "./support.js";

const readings = readingsOf(8, 600);
const expected = bySeries(readings).get("sensor 5");
const bytes = await encode(readings);
const changed = Buffer.concat([await encode(readingsOf(8, 600, 1))], bytes.length);
const CORS = {
  "access-control-allow-origin": "*",
  "access-control-expose-headers": "Content-Range",
};
/** It fails as the network does. Chromium would itself repeat a request that got no answer. */
const UNREADABLE = "HTTP/1.1 200 OK\r\ncontent-length: 1\r\ncontent-length: 2\r\n\r\n";
let store;

/** Answers as an object store does, with ranges of the stored bytes. It allows no preflight. */
function answer(response) {
  const { method, headers } = response.req;
  store.requests.push(method === "GET" ? (headers.range ? "part" : "whole") : method);
  if (method !== "GET") return response.writeHead(403).end();
  if (store.drops.includes(store.requests.length)) return response.socket.end(UNREADABLE);
  if (!headers.range) return response.writeHead(200, store.headers).end(store.file);
  const [first, last] = headers.range.match(/\d+/g).map(Number);
  const part = store.file.subarray(first, last + 1);
  const range = `bytes ${first}-${first + part.length - 1}/${store.file.length}`;
  response.writeHead(206, { ...store.headers, "content-range": range }).end(part);
}

const page = usePage({ "/a.gorilla": answer });

/** Stores a file, and gives its URL on the page's own origin or on another. */
async function put(origin, file, headers) {
  const validators = { etag: '"1"', "last-modified": "Mon, 01 Jan 2024 00:00:00 GMT" };
  store = { file, headers: { ...validators, ...headers }, requests: [], drops: [] };
  return origin === "the same" ? "/a.gorilla" : (await serve(answer)).url;
}

const open = (url, options = {}) =>
  page.evaluate(
    ([url, options]) =>
      gorilla.openArchive(url, options).then(
        (archive) => void (globalThis.archive = archive),
        (error) => error.code ?? error.name,
      ),
    [url, options],
  );
const read = () =>
  page.evaluate(() => hg.toArray(globalThis.archive.read("sensor 5")).catch(({ code }) => code));

test("another origin that only exposes Content-Range is read in parts, with no preflight", async () => {
  expect(await open(await put("another", bytes, CORS))).toBeUndefined();
  expect(await read()).toEqual(expected);
  expect(new Set(store.requests)).toEqual(new Set(["part"]));
});

test("another origin that exposes nothing is read whole", async () => {
  await open(await put("another", bytes, { "access-control-allow-origin": "*" }));
  expect(await read()).toEqual(expected);
  expect(store.requests).toEqual(["part", "whole"]);
});

test.each([
  ["RESOURCE_CHANGED", "a new date", { "last-modified": "Tue, 02 Jan 2024 00:00:00 GMT" }],
  ["CORRUPT", "a new ETag, which the page cannot see", { etag: '"2"' }],
])("a change on another origin gives %s, with %s", async (code, _, headers) => {
  await open(await put("another", bytes, CORS));
  Object.assign(store, { file: changed, headers: { ...store.headers, ...headers } });
  expect(await read()).toBe(code);
});

test.each(["the same", "another"])(
  "a file stored with gzip on %s origin is read whole",
  async (origin) => {
    const url = await put(origin, gzipSync(bytes), { ...CORS, "content-encoding": "gzip" });
    expect(await open(url, { retry: { count: 0 } })).toBeUndefined();
    expect(await read()).toEqual(expected);
    // Chromium rejects an encoded part, so a second round must rule out a failure of the network.
    const round = ["part", "whole"];
    expect(store.requests).toEqual(inFirefox ? round : [...round, ...round]);
    expect(await open(url, { maxBytes: bytes.length - 1 })).toBe("LIMIT_EXCEEDED");
  },
);

test.each([
  ["another", [1]],
  ["another", [1, 2]],
  ["another", [1, 2, 3]],
  ["the same", [1, 3]],
])("on %s origin, dropping requests %j is not taken for an encoding", async (origin, drops) => {
  const url = await put(origin, bytes, CORS);
  store.drops = drops;
  expect(await open(url, { maxBytes: bytes.length - 1, retry: { delay: 1 } })).toBeUndefined();
  expect(await read()).toEqual(expected);
});

test("a refusal by CORS is given up after three attempts", async () => {
  expect(await open(await put("another", bytes, {}), { retry: { delay: 1 } })).toBe("TypeError");
  expect(store.requests.filter((kind) => kind === "part")).toHaveLength(3);
});
