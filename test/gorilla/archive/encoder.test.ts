import { channel, forEach, from, take, toArray, toReadableStream } from "headgate";
import { ArchiveDecoderStream, archiveEncode, ArchiveEncoderStream } from "headgate/gorilla";
import { openArchive } from "headgate/gorilla";
import { expect, test, vi } from "vitest";
import { bySeries, decode, encode, openAndRead, outcomeOf, readingsOf } from "./support.js";

test.each([
  ["one series", () => "a"],
  ["a new series each time", (i) => `sensor ${i}`],
])("an endless source of %s is read no further than the budget holds", async (_, nameOf) => {
  let read = 0;
  function* endless() {
    for (;;) yield [nameOf(read), read++, 1];
  }
  const maxBytes = 2 ** 17;
  const chunks = await toArray(from(endless()).pipe(archiveEncode({ maxBytes }), take(5)));
  const written = (await decode(chunks)).events.length;
  expect(written).toBeGreaterThan(0);
  // A point takes at least 16 bytes.
  expect(read - written).toBeLessThan(maxBytes / 16);
});

test("more series than the budget has room for all return", async () => {
  const readings = readingsOf(100, 3);
  expect(await openAndRead(await encode(readings, { maxBytes: 8192 }))).toEqual(bySeries(readings));
});

test("a live feed arrives through a Response body after flushInterval", async () => {
  vi.useFakeTimers();
  const feed = channel();
  const encoder = new ArchiveEncoderStream({ flushInterval: 100 });
  const { body } = new Response(toReadableStream(feed).pipeThrough(encoder));
  const received = [];
  const done = forEach(body.pipeThrough(new ArchiveDecoderStream()), (one) => received.push(one));
  for (let n = 0; n < 3; n++) {
    const [early, late] = [`early ${n}`, "late"].map((name) => [name, n, n / 2]);
    feed.push(early);
    await vi.advanceTimersByTimeAsync(60);
    feed.push(late);
    await vi.advanceTimersByTimeAsync(39);
    expect(received).toHaveLength(2 * n);
    await vi.advanceTimersByTimeAsync(1);
    expect(received.slice(2 * n)).toEqual([early, late]);
    expect(vi.getTimerCount()).toBe(0);
  }
  feed.close();
  await done;
});

test("cancelling stops the timer", async () => {
  vi.useFakeTimers();
  const feed = channel();
  const reader = toReadableStream(feed.pipe(archiveEncode({ flushInterval: 100 }))).getReader();
  void reader.read();
  feed.push(["a", 1, 1]);
  await vi.advanceTimersByTimeAsync(1);
  expect(vi.getTimerCount()).toBe(1);
  await reader.cancel();
  expect(vi.getTimerCount()).toBe(0);
});

test("a failed source leaves its readings in a file that cannot pass for complete", async () => {
  const failure = new Error("unplugged");
  function* failing() {
    yield* readingsOf(2, 3);
    throw failure;
  }
  const { events, error } = await outcomeOf(from(failing()).pipe(archiveEncode()));
  expect(error).toBe(failure);
  const file = new Blob(events);
  await expect(openArchive(file)).rejects.toMatchObject({ code: "TRUNCATED" });
  expect(await openAndRead(file, { recover: true })).toEqual(bySeries(readingsOf(2, 3)));
});

test.each([
  [null, "expected [series, timestamp, value]"],
  [[1, 2], "an array of 2"],
  [[7, 1, 1], "the series must be a string"],
  [["é".repeat(513), 1, 1], "longer than 1024 bytes"],
  [["\uD800", 1, 1], "lone surrogate"],
  [["a", 1.5, 1], "the timestamp must be"],
  [["a", new Date(NaN), 1], "the Date is invalid"],
  [["a", 1, "1"], "the value must be"],
  [["a", 1, 2n ** 63n], "the value must be"],
])("bad reading %# is refused after those before it are written", async (reading, problem) => {
  const good = ["é".repeat(512), 1, 1];
  const { events, error } = await outcomeOf(from([good, reading]).pipe(archiveEncode()));
  expect(error).toMatchObject({ code: "INVALID_POINT", index: 1 });
  expect(error.message).toContain(problem);
  expect(await decode(events)).toMatchObject({ events: [good], error: { code: "TRUNCATED" } });
});

test.each([{ maxBytes: 1023 }, { maxBytes: Infinity }, { flushInterval: -1 }, { blockSize: 0 }])(
  "the option %o is refused at once",
  (options) => expect(() => archiveEncode(options)).toThrow(Object.keys(options)[0]),
);
