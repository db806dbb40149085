import fc from "fast-check";
import { take, toArray } from "headgate";
import { compress, openArchive } from "headgate/gorilla";
import { describe, expect, test } from "vitest";
import { cases } from "../../support/effort.js";
import { bySeries, countingHandle, encode, readingsOf } from "./support.js";

const EMPTY = { count: 0, min: NaN, max: NaN, mean: NaN };
const summary = async (points, options, writing = {}) =>
  (await openArchive(compress(points, writing))).summarize("", options);

describe("archive.summarize", () => {
  test("agrees with sorting each point into its span", async () => {
    const time = fc.integer({ min: -50, max: 50 });
    const property = fc.asyncProperty(
      fc.array(fc.tuple(time, fc.integer({ min: -9, max: 9 })), { minLength: 1 }),
      fc.tuple(time, fc.integer({ min: 1, max: 60 }), fc.integer({ min: 1, max: 70 })),
      async (points, [from, length, buckets]) => {
        const to = from + length;
        const inside = points.filter(([t]) => t >= from && t <= to);
        const place = (t) => Math.min(Math.floor(((t - from) * buckets) / length), buckets - 1);
        const expected = Array.from({ length: buckets }, (_, i) => {
          const start = from + Math.ceil((i * length) / buckets);
          const values = inside.filter(([t]) => place(t) === i).map(([, value]) => value);
          if (values.length === 0) return { start, ...EMPTY };
          const [count, min, max] = [values.length, Math.min(...values), Math.max(...values)];
          return { start, count, min, max, mean: values.reduce((a, b) => a + b) / count };
        });
        expect(await summary(points, { from, to, buckets }, { blockSize: 4 })).toEqual(expected);
      },
    );
    await fc.assert(property, { numRuns: cases(300) });
  });

  test("takes the series' own range, and dates in the file's unit", async () => {
    const points = Array.from({ length: 48 }, (_, hour) => [3600 * hour, hour]);
    const days = [
      { start: 0, count: 24, min: 0, max: 23, mean: 11.5 },
      { start: 86_400, count: 24, min: 24, max: 47, mean: 35.5 },
    ];
    const bounds = { from: new Date("1970-01-01"), to: new Date("1970-01-03") };
    expect(await summary(points, { ...bounds, buckets: 2 }, { unit: "s" })).toEqual(days);
    expect(await summary(points, { buckets: 2 })).toEqual([days[0], { ...days[1], start: 84_600 }]);
    expect(await summary(points, { from: 1e6, buckets: 1 })).toEqual([{ start: 1e6, ...EMPTY }]);
    expect(await summary(points, { to: -5, buckets: 1 })).toEqual([{ start: -5, ...EMPTY }]);
  });

  test.each([
    [[NaN, 2], { count: 1, min: 2, max: 2, mean: 2 }],
    [[1, Infinity], { count: 2, min: 1, max: Infinity, mean: Infinity }],
    [[1e308, 1.5e308], { count: 2, mean: 1.25e308 }],
    [[0.1, 0.1, 0.1], { mean: 0.1 }],
    [[3n, 5n], { min: 3, max: 5, mean: 4 }],
  ])("of %o is %o", async (values, expected) => {
    const archive = await openArchive(await encode(values.map((value) => ["a", 5, value])));
    expect(await archive.summarize("a", { buckets: 1 })).toMatchObject([expected]);
  });

  test("tells nanoseconds apart", async () => {
    const start = 1_700_000_000_000_000_000n;
    const points = [0n, 1n, 2n, 4n].map((step) => [start + step, 1]);
    expect(await summary(points, { buckets: 2, timestamps: "bigint" })).toMatchObject([
      { start, count: 2 },
      { start: start + 2n, count: 2 },
    ]);
    await expect(summary(points, { buckets: 2 })).rejects.toMatchObject({
      code: "UNSAFE_TIMESTAMP",
    });
  });

  test("names a bad argument", async () => {
    const archive = await openArchive(compress([[1, 1]]));
    for (const buckets of [undefined, 0, 1.5, 1e7]) {
      await expect(archive.summarize("", { buckets })).rejects.toThrow("buckets must be");
    }
    await expect(archive.summarize("b", { buckets: 1 })).rejects.toThrow('no series "b"');
  });

  test("fetches only its span, and stops when aborted", async () => {
    const bytes = await encode(readingsOf(1, 20_000), { blockSize: 500 });
    const handle = countingHandle(bytes);
    const controller = new AbortController();
    const read = (...args) => {
      if (handle.bytesRead > bytes.length / 4) controller.abort(new Error("enough"));
      return handle.read(...args);
    };
    const archive = await openArchive({ ...handle, read });
    await archive.summarize("sensor 0", { to: 60 * 99, buckets: 10 });
    expect(handle.bytesRead).toBeLessThan(bytes.length / 10);
    const options = { buckets: 10, signal: controller.signal };
    await expect(archive.summarize("sensor 0", options)).rejects.toThrow("enough");
    expect(handle.bytesRead).toBeLessThan(bytes.length / 2);
  });
});

describe("archive.read of several series", async () => {
  const readings = readingsOf(30, 200);
  const bytes = await encode(readings);

  test.each([
    ["one section", bytes],
    ["many sections", await encode(readingsOf(30, 200), { maxBytes: 8192 })],
    ["no index", Buffer.concat([bytes, await encode([])])],
  ])("gives the readings of each, in a file with %s", async (_, file) => {
    const archive = await openArchive(file);
    const names = ["sensor 29", "sensor 3", "sensor 4", "sensor 3"];
    const expected = readings.filter(([name, time]) => names.includes(name) && time >= 600);
    expect(bySeries(await toArray(archive.read(names, { from: 600 })))).toEqual(bySeries(expected));
    const [block] = await toArray(archive.read(["sensor 3"], { output: "columns" }));
    expect(block.series).toBe("sensor 3");
    expect(await toArray(archive.read([]))).toEqual([]);
    expect(() => archive.read(["sensor 3", "other"])).toThrow('no series "other"');
  });

  test("fetches each frame once, and only on demand", async () => {
    const handle = countingHandle(bytes);
    const archive = await openArchive(handle);
    const all = archive.read(archive.series.map(({ name }) => name));
    await toArray(all.pipe(take(1)));
    expect(handle.bytesRead).toBeLessThan(bytes.length / 4);
    handle.bytesRead = 0;
    expect(await toArray(all)).toHaveLength(readings.length);
    expect(handle.bytesRead).toBeLessThan(bytes.length);
  });
});
