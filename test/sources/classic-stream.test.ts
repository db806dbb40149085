import { concat, from, run, take, through, toArray, writeTo } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";
import { Readable, Writable } from "node:stream";
import { describe, expect, test } from "vitest";
import { classicStream } from "../support/classic-stream.js";
import { describeConformance } from "../support/conformance.js";
import { endless, failingAfter, readSlowly, reason, settle } from "../web/support.js";

const closed = expect.objectContaining({ code: "CLOSED" });
const ignoringPause = () => Object.assign(classicStream(), { pause() {} });

function fill(stream, events) {
  for (const event of events) stream.write(event);
  return stream;
}

describe("from a classic stream", () => {
  test("keeps what it emits while it waits for its turn", async () => {
    const [first, second] = [classicStream(), ignoringPause()];
    const all = concat(first, second);
    fill(second, ["c", "d"]).end();
    fill(first, ["a", "b"]).end();
    expect(await readSlowly(all)).toEqual(["a", "b", "c", "d"]);
  });

  test("lets it flow only as far as demand goes", async () => {
    const stream = classicStream();
    const subscriber = manualSubscriber(from(stream));
    let emitted = 0;
    fill(stream, "abcdef").on("data", () => emitted++);
    subscriber.request(2);
    await settle();
    expect([subscriber.events, emitted, stream.paused]).toEqual([["a", "b"], 2, true]);
  });

  test("holds back the stream that is piped into it", async () => {
    let read = 0;
    const input = Readable.from(endless(() => ++read));
    const subscriber = manualSubscriber(from(input.pipe(classicStream())));
    subscriber.request(3);
    for (let i = 0; i < 5; i++) await settle();
    expect(subscriber.events).toEqual([1, 2, 3]);
    expect(read).toBeLessThan(50);
    input.destroy();
  });

  test("gives what it had queued before its error", async () => {
    const stream = classicStream();
    const source = from(stream);
    fill(stream, [1, 2]).emit("error", reason);
    expect(await readSlowly(source)).toEqual([1, 2, reason]);
    expect(() => stream.emit("error", new Error("another"))).not.toThrow();
  });

  test("fails if it closes before its end, or has closed already", async () => {
    const stream = ignoringPause();
    const source = from(stream);
    fill(stream, [1]).destroy();
    expect(await readSlowly(source)).toEqual([1, closed]);

    const over = classicStream();
    over.end();
    await expect(run(over)).rejects.toEqual(closed);
  });

  test("destroys it when the reader leaves, and a later reader fails", async () => {
    const stream = classicStream();
    const source = from(stream);
    fill(stream, [1, 2, 3]);
    expect(await toArray(source.pipe(take(1)))).toEqual([1]);
    expect([stream.destroyedWith.length, stream.listenerCount("data")]).toEqual([1, 0]);
    await expect(run(source)).rejects.toEqual(closed);
  });

  test("fills its buffer if it ignores pause, and then fails", async () => {
    const stream = ignoringPause();
    const source = from(stream, { buffer: { size: 2 } });
    fill(stream, [1, 2, 3]);
    const overflow = expect.objectContaining({ code: "BUFFER_OVERFLOW" });
    expect(await readSlowly(source)).toEqual([1, 2, overflow]);
    expect(stream.destroyedWith).toEqual([overflow]);
  });

  test("a Writable is no input, although it has pipe", () => {
    expect(() => from(new Writable())).toThrow(expect.objectContaining({ code: "INVALID_INPUT" }));
  });
});

describe("through a classic stream", () => {
  test("gives a slow reader every output", async () => {
    const twice = through(() => classicStream((n) => [n, -n]));
    expect(await readSlowly(from([1, 2, 3]).pipe(twice))).toEqual([1, -1, 2, -2, 3, -3]);
  });

  test("gives the outputs before the source's error, and then destroys it", async () => {
    const stream = classicStream((n) => [n, -n]);
    const output = from(failingAfter([1, 2])).pipe(through(stream));
    expect(await readSlowly(output)).toEqual([1, -1, 2, -2, reason]);
    expect(stream.destroyedWith).toContain(reason);
  });

  test("its error cancels the source", async () => {
    const [probe, stream] = [probeSource(), classicStream()];
    const done = run(probe.pipe(through(stream)));
    await settle();
    stream.emit("error", reason);
    await expect(done).rejects.toBe(reason);
    expect(probe.cancellations).toEqual([reason]);
  });

  test("pauses the source even if the stream ignores pause", async () => {
    let read = 0;
    const chunks = from(endless(() => (read++, new Uint8Array(65_536))));
    const subscriber = manualSubscriber(chunks.pipe(through(ignoringPause)));
    subscriber.request(1);
    for (let i = 0; i < 5; i++) await settle();
    expect(subscriber.events).toHaveLength(1);
    expect(read).toBeLessThan(40);
  });

  test("one that has been used is refused", async () => {
    const stream = classicStream();
    await run(from([1]).pipe(through(() => stream)));
    await expect(run(from([2]).pipe(through(() => stream)))).rejects.toEqual(closed);
  });
});

test("writeTo a classic stream resolves at its end, since it has no finish", async () => {
  const stream = classicStream();
  const [written] = await Promise.all([readSlowly(from(stream)), writeTo([1, 2, 3], stream)]);
  expect(written).toEqual([1, 2, 3]);
});

describeConformance("through a classic stream", {
  operator: () => (source) => source.pipe(through(() => classicStream())),
  // While its writes return at once, the requests grow as those of `forEach` do.
  readAhead: 1000,
});
