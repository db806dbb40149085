import { from, through, toArray, writeTo } from "headgate";
import { manualSubscriber } from "headgate/testing";
import { randomBytes } from "node:crypto";
import { Duplex, PassThrough, Transform, Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { createGunzip, createGzip, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { never, reason } from "./support.js";

const MiB = 2 ** 20;
const UNLIMITED = { highWaterMark: 2 ** 30 };
// It is both data that does not compress and a member of a gzip file.
const CHUNK = gzipSync(randomBytes(65_536));

/** 32 MiB of chunks. `whenStill` gives how many MiB were read once the reading has stopped. */
function measured(chunk = CHUNK) {
  let read = 0;
  function* chunks() {
    while (read < 32 * MiB) yield ((read += chunk.length), chunk);
  }
  async function whenStill() {
    for (let before = -1; before !== read; await sleep(30)) before = read;
    return read / MiB;
  }
  return { source: from(chunks()), whenStill };
}

test.each([
  ["DecompressionStream", () => new DecompressionStream("gzip")],
  ["CompressionStream", () => new CompressionStream("gzip")],
  ["Duplex.toWeb", () => Duplex.toWeb(new PassThrough())],
  ["a TransformStream without limits", () => new TransformStream({}, UNLIMITED, UNLIMITED)],
  ["createGzip", createGzip],
  ["createGunzip", createGunzip],
  ["a Transform without limits", () => new PassThrough({ objectMode: true, ...UNLIMITED })],
])("a stuck consumer holds back the source of %s", async (_, create) => {
  const { source, whenStill } = measured();
  const subscriber = manualSubscriber(source.pipe(through(create)));
  subscriber.request(3);
  expect(await whenStill()).toBeLessThanOrEqual(4);
  await subscriber.cancel();
});

test.each([
  ["Writable.toWeb", () => Writable.toWeb(new Writable({ write() {} })), CHUNK],
  ["a WritableStream", () => new WritableStream({ write: never }, UNLIMITED), "x".repeat(65_536)],
  [
    "a Writable of objects",
    () => new Writable({ objectMode: true, write() {} }),
    Buffer.alloc(MiB),
  ],
  ["a Writable without limits", () => new Writable({ write() {}, ...UNLIMITED }), CHUNK],
])("%s that is stuck holds back its source", async (_, create, chunk) => {
  const { source, whenStill } = measured(chunk);
  const controller = new AbortController();
  const done = writeTo(source, create(), controller);
  expect(await whenStill()).toBeLessThanOrEqual(4);
  controller.abort(reason);
  await expect(done).rejects.toBe(reason);
});

test.each([
  ["web", () => new TransformStream({ transform() {}, flush: (output) => output.enqueue("all") })],
  [
    "Node",
    () =>
      new Transform({
        readableObjectMode: true,
        transform: (_chunk, _encoding, done) => done(),
        flush: (done) => done(null, "all"),
      }),
  ],
])("a %s transform may take all its input before any output", async (_, create) => {
  const { source, whenStill } = measured();
  expect(await toArray(source.pipe(through(create)))).toEqual(["all"]);
  expect(await whenStill()).toBeGreaterThanOrEqual(32);
});

test.each([
  ["web", () => new TransformStream({}, UNLIMITED, UNLIMITED)],
  ["Node", () => new PassThrough({ objectMode: true, ...UNLIMITED })],
])("a slow consumer stays close behind the source of a %s transform", async (_, create) => {
  let [made, taken, ahead] = [0, 0, 0];
  function* chunks() {
    while (made++ < 300) yield CHUNK;
  }
  for await (const chunk of from(chunks()).pipe(through(create))) {
    ahead = Math.max(ahead, (made - ++taken) * chunk.length);
    await new Promise(setImmediate);
  }
  expect(taken).toBe(300);
  expect(ahead).toBeLessThanOrEqual(4 * MiB);
});
