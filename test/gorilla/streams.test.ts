import fc from "fast-check";
import { channel, from, tap, toArray, toReadableStream } from "headgate";
import {
  compress,
  decompress,
  decompressColumns,
  gorillaDecode,
  GorillaDecoderStream,
  gorillaEncode,
  GorillaEncoderStream,
} from "headgate/gorilla";
import { describe, expect, test, vi } from "vitest";
import { load } from "../support/effort.js";
import { frameOffsets, join, series } from "./support.js";

function watch(source, demand) {
  const seen = { events: [], error: undefined, completed: false };
  const subscription = source.connect({
    next: (events) => seen.events.push(...events),
    error: (error) => (seen.error = error),
    complete: () => (seen.completed = true),
  });
  subscription.request(demand);
  return Object.assign(seen, { subscription });
}

async function readUntilError(iterable) {
  const events = [];
  try {
    for await (const event of iterable) events.push(event);
  } catch (error) {
    return { events, error };
  }
  expect.unreachable("The stream did not fail");
}

const columnsOf = (points) => decompressColumns(compress(points));
const rescue = (chunks) => readUntilError(from(chunks).pipe(gorillaDecode()));

describe.each([
  [
    "operators",
    (input, options) => from(input).pipe(gorillaEncode(options)),
    (input, options) => from(input).pipe(gorillaDecode(options)),
  ],
  [
    "streams",
    (input, options) => toReadableStream(input).pipeThrough(new GorillaEncoderStream(options)),
    (input, options) => toReadableStream(input).pipeThrough(new GorillaDecoderStream(options)),
  ],
])("%s", (_, encode, decode) => {
  test("points, arrays and columns give the bytes of compress", async () => {
    const chunks = [...series(3), [], series(6, 3), columnsOf(series(9, 9)), ...series(2, 18)];
    const bytes = join(...(await toArray(encode(chunks, { blockSize: 4 }))));
    expect(bytes).toEqual(compress(series(20), { blockSize: 4 }));
    expect(join(...(await toArray(encode([]))))).toEqual(compress([]));
  });

  test("joined files decode however they are cut", async () => {
    const bytes = join(compress(series(9), { blockSize: 4 }), compress([]), compress(series(3, 9)));
    const bytewise = Array.from(bytes, (byte) => Uint8Array.of(byte));
    expect(await toArray(decode(bytewise))).toEqual(series(12));
    await fc.assert(
      fc.asyncProperty(fc.array(fc.nat(bytes.length)), async (cuts) => {
        cuts.sort((a, b) => a - b);
        const chunks = [0, ...cuts].map((start, i) => bytes.subarray(start, cuts[i]));
        expect(await toArray(decode(chunks))).toEqual(series(12));
      }),
    );
  });

  test("columns come a block at a time, within from and to", async () => {
    const bytes = compress(series(12), { blockSize: 3 });
    const blocks = await toArray(decode([bytes], { output: "columns", from: 240, to: 420 }));
    expect(blocks).toEqual([columnsOf(series(2, 4)), columnsOf(series(2, 6))]);
    expect(await toArray(decode([bytes], { output: "columns", from: 1, to: 2 }))).toEqual([]);
    expect(await toArray(decode([bytes], { timestamps: "bigint", to: 0 }))).toEqual([[0n, 0]]);
  });

  test("good blocks come before damage or truncation", async () => {
    const bytes = compress(series(12), { blockSize: 4 });
    const offset = frameOffsets(bytes)[2];
    for (const [input, code] of [
      [bytes.subarray(0, offset), "TRUNCATED"],
      [bytes.with(offset + 30, bytes[offset + 30] ^ 1), "CORRUPT"],
    ]) {
      expect(await readUntilError(decode([input]))).toMatchObject({
        events: series(8),
        error: { code, offset },
      });
    }
    expect((await readUntilError(decode([]))).error).toMatchObject({
      code: "TRUNCATED",
      offset: 0,
    });
    expect((await readUntilError(decode(["text"]))).error.code).toBe("INVALID_INPUT");
  });

  test("points before the source's error are written, without the end marker", async () => {
    const failure = new Error("Sensor lost");
    function* failing() {
      yield* series(6);
      throw failure;
    }
    const { events, error } = await readUntilError(encode(failing(), { blockSize: 4 }));
    expect(error).toBe(failure);
    expect(await rescue(events)).toMatchObject({ events: series(6), error: { code: "TRUNCATED" } });
  });

  test("so are those before a bad point, whose index counts across chunks", async () => {
    const chunks = [series(5), { timestamps: [300, 0.5], values: Float64Array.of(Math.sin(5), 1) }];
    const { events, error } = await readUntilError(encode(chunks, { blockSize: 4 }));
    expect(error).toMatchObject({ code: "INVALID_POINT", index: 6 });
    expect(await rescue(events)).toMatchObject({ events: series(6), error: { code: "TRUNCATED" } });
  });

  test("bad options throw at the call", () => {
    expect(() => encode([], { flushInterval: -1 })).toThrow(/^flushInterval must be/);
    expect(() => decode([], { output: "rows" })).toThrow(/^output must be/);
  });
});

describe("demand", () => {
  test.each([
    ["points", series(100), 10],
    ["arrays", Array(100).fill(series(5)), 2],
  ])("the encoder reads just the %s for the block that was asked for", (_, chunks, expected) => {
    const read = vi.fn();
    const seen = watch(from(chunks).pipe(tap(read), gorillaEncode({ blockSize: 10 })), 1);
    expect(seen.events).toHaveLength(1);
    expect(read).toHaveBeenCalledTimes(expected);
  });

  test("the decoder reads on demand, and cancelling reaches its source", async () => {
    let [reads, closed] = [0, false];
    function* files() {
      try {
        for (;;) yield compress(series(10, 10 * reads++));
      } finally {
        closed = true;
      }
    }
    const seen = watch(from(files()).pipe(gorillaDecode()), 15);
    expect(seen.events).toEqual(series(15));
    expect(reads).toBe(2);
    await seen.subscription.cancel();
    expect(closed).toBe(true);
  });

  test("a source may reuse its buffer", async () => {
    function* reusing(bytes) {
      const buffer = new Uint8Array(50);
      for (let at = 0; at < bytes.length; at += 50) {
        const part = bytes.subarray(at, at + 50);
        buffer.set(part);
        yield buffer.subarray(0, part.length);
      }
    }
    const chunks = reusing(compress(series(100), { blockSize: 7 }));
    expect(await toArray(from(chunks).pipe(gorillaDecode()))).toEqual(series(100));
  });

  test("many blocks of one point do not overflow the stack", async () => {
    const many = series(load(20_000));
    const points = from(many).pipe(gorillaEncode({ blockSize: 1 }), gorillaDecode());
    expect(await toArray(points)).toEqual(many);
  });
});

describe("flushInterval", () => {
  function liveFeed() {
    vi.useFakeTimers();
    const feed = channel();
    const seen = watch(
      from(feed).pipe(gorillaEncode({ blockSize: 3, flushInterval: 100 })),
      Infinity,
    );
    return { feed, seen };
  }

  test("runs from a block's first point", async () => {
    const { feed, seen } = liveFeed();
    const step = async (points, time) => {
      feed.push(points);
      await vi.advanceTimersByTimeAsync(time);
      return seen.events.length;
    };
    expect(await step([], 500)).toBe(0);
    expect(await step(series(1), 60)).toBe(0);
    expect(await step(series(1, 1), 40)).toBe(1);
    expect(await step(series(1, 2), 60)).toBe(1);
    expect(await step(series(3, 3), 99)).toBe(2);
    expect(await step([], 1)).toBe(3);
    expect(vi.getTimerCount()).toBe(0);
    feed.close();
    await vi.advanceTimersByTimeAsync(0);
    expect(seen.completed).toBe(true);
    expect(decompress(join(...seen.events))).toEqual(series(6));
  });

  test("cancelling clears the timer", async () => {
    const { feed, seen } = liveFeed();
    feed.push([1, 1]);
    await vi.advanceTimersByTimeAsync(1);
    expect(vi.getTimerCount()).toBe(1);
    await seen.subscription.cancel();
    expect(vi.getTimerCount()).toBe(0);
  });
});
