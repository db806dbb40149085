import { concat, forEach, from, ndjson, run, take, toArray } from "headgate";
import * as rx from "headgate/rxjs";
import { once } from "node:events";
import { request } from "node:http";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { describe, expect, test } from "vitest";
import { get, serve } from "./http.js";
import { turn } from "./support.js";

const boom = new Error("boom");
const fail = () => {
  throw boom;
};
const viaRxjs = (open) => (stream) =>
  rx.lastValueFrom(open(stream).pipe(rx.concatMap(async () => fail())));

describe.each([
  ["forEach", (stream) => forEach(stream, fail)],
  ["RxJS's from", viaRxjs(rx.from)],
  ["toObservable", viaRxjs(rx.toObservable)],
])("leaving by a throw in %s", (_, leave) => {
  test("closes a client's response without an uncaught error", async () => {
    let closed;
    const response = await get((_, out) => {
      closed = once(out, "close");
      out.write("a");
    });
    await expect(leave(response)).rejects.toBe(boom);
    await closed;
    expect(response.destroyed).toBe(true);
  });

  test("lets a server answer", async () => {
    const url = await serve((incoming, out) => leave(incoming).catch(() => refuse(out)));
    expect(await statusOfUnfinishedPost(url)).toBe(400);
  });
});

const refuse = (response) => setImmediate(() => response.writeHead(400).end());

async function statusOfUnfinishedPost(url) {
  const post = request(url, { method: "POST" });
  post.write("{}\noops\n");
  const [response] = await once(post, "response");
  post.destroy();
  return response.statusCode;
}

test("a server can answer a bad line", async () => {
  const url = await serve((body, out) => run(from(body).pipe(ndjson())).catch(() => refuse(out)));
  expect(await statusOfUnfinishedPost(url)).toBe(400);
});

test("a stream's own iterator decides its events", async () => {
  const stream = Readable.from([1, 2, 3]);
  stream[Symbol.asyncIterator] = async function* () {
    for await (const n of stream.iterator()) yield -n;
  };
  expect(await toArray(stream)).toEqual([-1, -2, -3]);
});

describe("readline", () => {
  const numbers = (length) => Array.from({ length }, (_, n) => `${n}`);
  const open = (lines) =>
    createInterface({ input: Readable.from(lines.map((line) => `${line}\n`)) });

  test.each([0, 3, 3000])("concat gives each of %d lines", async (length) => {
    const lines = numbers(length);
    expect(await toArray(concat(open(lines), open(lines)))).toEqual([...lines, ...lines]);
    const joined = rx.concat(open(lines), open(lines)).pipe(rx.toArray());
    expect(await rx.lastValueFrom(joined)).toEqual([...lines, ...lines]);
  });

  test("one that waits for its turn is paused", async () => {
    let read = 0;
    function* text() {
      while (read++ < 20_000) yield "line\n";
    }
    from(createInterface({ input: Readable.from(text()) }));
    await turn();
    expect(read).toBeLessThan(2000);
  });

  test("a consumer that leaves early stops listening for lines", async () => {
    const lines = open(numbers(3000));
    expect(await toArray(from(lines).pipe(take(2)))).toEqual(["0", "1"]);
    expect(lines.listenerCount("line")).toBe(0);
    lines.close();
  });

  test("one that has closed is refused", async () => {
    const lines = open(["a"]);
    await once(lines, "close");
    await expect(toArray(lines)).rejects.toMatchObject({ code: "CLOSED", message: /readline/ });
  });
});
