import { batch, from, lines, take, through, toArray, toTransformStream } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";
import { once } from "node:events";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { describeRuntimes, endless, failingAfter, never } from "./support.js";
import { readSlowly, reason, settle } from "./support.js";

describeRuntimes(({ TransformStream }) => {
  const locks = (pair) => [pair.readable.locked, pair.writable.locked];

  test("flushes, and unlocks both sides", async () => {
    const pair = new TransformStream({ flush: (controller) => controller.enqueue("end") });
    expect(await toArray(from([1, 2]).pipe(through(pair)))).toEqual([1, 2, "end"]);
    expect(locks(pair)).toEqual([false, false]);
  });

  test("reads nothing before there is demand, yet cancelling reaches the source", async () => {
    const probe = probeSource(endless());
    const subscriber = manualSubscriber(probe.pipe(through(new TransformStream())));
    await settle();
    await subscriber.cancel(reason);
    expect([probe.requests, probe.cancellations]).toEqual([[], [reason]]);
  });

  test("cancelling does not wait for a stuck transform", async () => {
    const [probe, pair] = [probeSource(endless()), new TransformStream({ transform: never })];
    const subscriber = manualSubscriber(probe.pipe(through(pair)));
    subscriber.request(1);
    await settle();
    await subscriber.cancel(reason);
    expect([probe.cancellations, locks(pair)]).toEqual([[reason], [false, false]]);
  });

  test("queued output comes before the source's error", async () => {
    const pair = new TransformStream({}, {}, { highWaterMark: 100 });
    const seen = await readSlowly(from(failingAfter([1, 2, 3])).pipe(through(pair)));
    expect([seen, locks(pair)]).toEqual([
      [1, 2, 3, reason],
      [false, false],
    ]);
  });

  test("so does output that the abort releases", async () => {
    const batches = through(toTransformStream(batch({ size: 2 })));
    expect(await readSlowly(from(failingAfter([1, 2, 3])).pipe(batches))).toEqual([
      [1, 2],
      [3],
      reason,
    ]);
  });

  test("the transform's error cancels the source", async () => {
    const probe = probeSource(endless());
    const pair = new TransformStream({ transform: () => Promise.reject(reason) });
    await expect(toArray(probe.pipe(through(pair)))).rejects.toBe(reason);
    expect(probe.cancellations).toEqual([reason]);
  });

  test("a transform that terminates completes, and cancels the source", async () => {
    const probe = probeSource(endless());
    const pair = new TransformStream({
      transform(n, controller) {
        controller.enqueue(n);
        controller.enqueue(n);
        if (n === 1) controller.terminate();
      },
    });
    expect(await readSlowly(probe.pipe(through(pair)))).toEqual([0, 0, 1, 1]);
    expect(probe.cancellations).toHaveLength(1);
  });

  test("a function serves many runs, and a stream one", async () => {
    const fresh = from([1]).pipe(through(() => new TransformStream()));
    const single = from([1]).pipe(through(new TransformStream()));
    expect(await Promise.all([fresh, fresh, single].map((s) => toArray(s)))).toEqual([
      [1],
      [1],
      [1],
    ]);
    await expect(toArray(single)).rejects.toMatchObject({ code: "ALREADY_CONNECTED" });
  });

  test.each([
    ["readable", "getReader"],
    ["writable", "getWriter"],
  ])("a locked %s side is refused", async (side, lock) => {
    const pair = new TransformStream();
    pair[side][lock]();
    await expect(toArray(from([1]).pipe(through(pair)))).rejects.toMatchObject({
      code: "STREAM_LOCKED",
    });
    expect(locks(pair).filter(Boolean)).toHaveLength(1);
  });
});

test("what is not a pair of streams is refused", async () => {
  expect(() => through({})).toThrow(/^transform must be a TransformStream/);
  await expect(toArray(from([]).pipe(through(() => 1)))).rejects.toThrow(/^transform must be/);
});

test("leaving in the middle of a fetch body closes the response", async ({ onTestFinished }) => {
  let closed;
  const server = createServer((_, response) => {
    closed = once(response, "close");
    response.write(gzipSync("a\nb\nc\n"));
  });
  onTestFinished(() => server.close().closeAllConnections());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const body = from(await fetch(`http://127.0.0.1:${server.address().port}`));
  const text = body.pipe(through(new DecompressionStream("gzip")), lines(), take(2));
  expect(await toArray(text)).toEqual(["a", "b"]);
  await closed;
});
