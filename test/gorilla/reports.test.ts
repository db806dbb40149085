import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { channel, from, toArray } from "headgate";
import { compress, decompress, gorillaEncode, inspect, validate } from "headgate/gorilla";
import { describe, expect, test, vi } from "vitest";
import { cases } from "../support/effort.js";
import { join, rescue, series, thrownBy } from "./support.js";

describe("onBlock and inspect", () => {
  test.each([
    ["headgate", "none", 12],
    ["headgate", "zlib", 12],
    ["headgate", "zstd", 12],
    ["gorilla_stream", "none", 0],
    ["gorilla_stream", "zlib", 0],
    ["gorilla_stream", "zstd", 0],
  ])("agree on %s with compression %s", async (format, compression, overhead) => {
    const [blocks, streamed] = [[], []];
    const options = { format, compression, codec: "gorilla", blockSize: 6 };
    vi.useFakeTimers({ toFake: ["Date"] });
    const bytes = compress(series(10), { ...options, onBlock: (block) => blocks.push(block) });
    await toArray(
      from(series(10)).pipe(
        gorillaEncode({ ...options, onBlock: (block) => streamed.push(block) }),
      ),
    );
    const codecs = { timestamps: "gorilla", values: "gorilla" };
    expect(blocks).toMatchObject([
      { points: 6, from: 0, to: 300, codecs, compression },
      { points: 4, from: 360, to: 540, codecs, compression },
    ]);
    expect(streamed).toEqual(blocks);
    expect(blocks[0].bytes + blocks[1].bytes + overhead).toBe(bytes.length);
    expect(inspect(bytes)).toEqual({
      format,
      container: compression,
      points: 10,
      bytes: bytes.length,
      from: 0,
      to: 540,
      blocks,
      blockCount: 2,
    });
  });

  test("auto packs only the blocks that shrink", () => {
    const points = [...series(1000).map(([time]) => [time, 1]), [0, Math.PI]];
    const bytes = compress(points, { compression: "auto", codec: "gorilla", blockSize: 1000 });
    expect(inspect(bytes).blocks.map(({ compression }) => compression === "none")).toEqual([
      false,
      true,
    ]);
    expect(decompress(bytes)).toEqual(points);
  });

  test("inspect tells of an empty file, a wrapper and bigints", () => {
    expect(inspect(compress([]))).toMatchObject({
      format: "headgate",
      points: 0,
      from: undefined,
      blocks: [],
    });
    const bytes = deflateSync(compress({ timestamps: [2n ** 60n, -5], values: [1, 2] }));
    expect(inspect(bytes)).toMatchObject({ container: "zlib", from: -5, to: 2n ** 60n });
  });

  test.each([
    ["a full block", { blockSize: 2 }, () => {}],
    ["the timer", { flushInterval: 10 }, () => {}],
    ["the end", {}, (feed) => feed.close()],
  ])("an onBlock that throws at %s fails the stream after that block", async (_, options, act) => {
    vi.useFakeTimers();
    const failure = new Error("No metrics");
    const onBlock = () => {
      throw failure;
    };
    const [feed, chunks, error] = [channel(), [], vi.fn()];
    from(feed)
      .pipe(gorillaEncode({ ...options, onBlock }))
      .connect({ next: (events) => chunks.push(...events), error, complete() {} })
      .request(Infinity);
    feed.push(series(2));
    act(feed);
    await vi.advanceTimersByTimeAsync(10);
    expect(error).toHaveBeenCalledExactlyOnceWith(failure);
    expect(await rescue([join(...chunks)])).toMatchObject({
      points: series(2),
      error: { code: "TRUNCATED" },
    });
  });
});

describe("validate", () => {
  test("reports first what compress throws, for any input", () => {
    const cell = fc.oneof(
      { weight: 8, arbitrary: fc.integer() },
      fc.anything({ withBigInt: true }),
    );
    const columns = fc.array(fc.tuple(cell, cell)).map((rows) => ({
      timestamps: rows.map((row) => row[0]),
      values: rows.map((row) => row[1]),
    }));
    fc.assert(
      fc.property(fc.oneof(fc.anything(), fc.array(fc.tuple(cell, cell)), columns), (input) => {
        const { valid, errors, points } = validate(input);
        if (valid)
          return void expect(decompress(compress(input), { timestamps: "bigint" })).toHaveLength(
            points,
          );
        const error = thrownBy(() => compress(input));
        expect(error.message).toContain(errors[0].message);
        expect(error.index ?? 0).toBe(errors[0].index);
      }),
      { numRuns: cases(500) },
    );
  });

  test("notes unsorted and repeated timestamps, which are valid", () => {
    expect(validate(series(3))).toMatchObject({ unsorted: undefined, repeated: undefined });
    expect(
      validate({ timestamps: [1, 5, 3, 5n, 5, 0], values: new Float64Array(6) }),
    ).toMatchObject({
      valid: true,
      unsorted: { count: 2, firstIndex: 2 },
      repeated: { count: 2, firstIndex: 3 },
    });
  });

  test("lists 100 errors and counts the rest", () => {
    const report = validate(Array(1000).fill([1, "2"]));
    expect(report).toMatchObject({ valid: false, points: 1000, errorCount: 1000 });
    expect(report.errors).toHaveLength(100);
  });

  test("reports unequal columns and an iterator that throws", () => {
    expect(validate({ timestamps: [1, 2], values: [1] }).errors).toMatchObject([{ index: 1 }]);
    function* failing() {
      yield [1, 1];
      throw new Error("Sensor lost");
    }
    expect(validate(failing()).errors).toEqual([
      { index: 1, message: expect.stringContaining("Sensor lost") },
    ]);
  });
});

test.each([
  ["decimals", -1],
  ["decimals", 23],
  ["decimals", 1.5],
  ["counter", "yes"],
  ["compression", "gzip"],
  ["format", "csv"],
  ["onBlock", 1],
])("%s: %o throws at the call", (name, value) => {
  expect(() => compress([], { [name]: value })).toThrow(new RegExp(`^${name} must be`));
  expect(() => gorillaEncode({ [name]: value })).toThrow(new RegExp(`^${name} must be`));
});

test("wrong hints lose nothing", () => {
  for (const decimals of [0, 2, 22]) {
    expect(decompress(compress(series(300), { decimals, counter: true }))).toEqual(series(300));
  }
});
