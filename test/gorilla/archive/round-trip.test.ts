import fc from "fast-check";
import { from, toArray, toReadableStream } from "headgate";
import { ArchiveDecoderStream, archiveEncode, ArchiveEncoderStream } from "headgate/gorilla";
import { compress, decompress, gorillaDecode, inspect, openArchive } from "headgate/gorilla";
import { expect, test } from "vitest";
import { cases, load } from "../../support/effort.js";
import { bytewise, series, thrownBy } from "../support.js";
import { bySeries, decode, encode, openAndRead, readAll, readingsOf } from "./support.js";

const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const anyReadings = fc.array(
  fc.tuple(
    fc.oneof(
      { weight: 8, arbitrary: fc.constantFrom("", "a", "__proto__", "\uFEFFa", "温度") },
      { weight: 1, arbitrary: fc.string({ unit: "binary" }) },
    ),
    fc.oneof(fc.bigInt(0n, 3n), int64),
    fc.oneof(fc.double(), fc.integer(), int64),
  ),
  { maxLength: 80, size: "max" },
);
const anyOptions = fc.record(
  {
    codec: fc.constantFrom("auto", "gorilla"),
    compression: fc.constantFrom("none", "zlib"),
    blockSize: fc.integer({ min: 1, max: 20 }),
    maxBytes: fc.integer({ min: 1024, max: 4096 }),
  },
  { requiredKeys: [] },
);

test("any readings return exactly, each series in its order, from bytes cut anywhere", () =>
  fc.assert(
    fc.asyncProperty(anyReadings, anyOptions, fc.nat(), async (readings, options, place) => {
      const bytes = await encode(readings, options);
      const cut = place % bytes.length;
      const chunks = [bytes.subarray(0, cut), bytes.subarray(cut)];
      const { events, error } = await decode(chunks, { timestamps: "bigint" });
      expect(error).toBeUndefined();
      expect(bySeries(events)).toEqual(bySeries(readings));
    }),
    { numRuns: cases(60) },
  ));

test("the index and a scan both list any readings, and give any range of them", () =>
  fc.assert(
    fc.asyncProperty(anyReadings, anyOptions, int64, async (readings, options, bound) => {
      const bytes = await encode(readings, options);
      const range = bound < 1n ? { from: bound, to: 1n } : { from: 1n, to: bound };
      const expected = [...bySeries(readings)];
      const isWanted = ([time]) => time >= range.from && time <= range.to;
      for (const file of [bytes, bytes.subarray(0, -1)]) {
        const archive = await openArchive(file, { recover: file !== bytes });
        expect(archive.series).toHaveLength(expected.length);
        for (const [name, points] of expected) {
          const times = points.map(([time]) => time).sort((a, b) => Number(a - b));
          const info = archive.series.find((one) => one.name === name);
          const listed = [info.points, BigInt(info.from), BigInt(info.to)];
          expect(listed).toEqual([points.length, times[0], times.at(-1)]);
        }
        expect(await readAll(archive, { ...range, timestamps: "bigint" })).toEqual(
          new Map(expected.map(([name, points]) => [name, points.filter(isWanted)])),
        );
      }
    }),
    { numRuns: cases(40) },
  ));

test("a Date is stored as its milliseconds, and bounds a read", async () => {
  const archive = await openArchive(await encode([-5, 0, 7].map((ms) => ["a", new Date(ms), ms])));
  const points = await toArray(archive.read("a", { from: new Date(-5), to: new Date(6) }));
  expect(points).toEqual([
    [-5, -5],
    [0, 0],
  ]);
});

test("columns of integers are a BigInt64Array, and the decoder selects series", async () => {
  const bytes = await encode([
    ["count", 1, 2n ** 63n - 1n],
    ["level", 1, 0.5],
  ]);
  const columns = { timestamps: Float64Array.of(1), values: BigInt64Array.of(2n ** 63n - 1n) };
  const archive = await openArchive(bytes);
  expect(await toArray(archive.read("count", { output: "columns" }))).toEqual([columns]);
  const { events } = await decode([bytes], { series: ["count"], output: "columns" });
  expect(events).toEqual([{ series: "count", ...columns }]);
});

test("the streams take lone readings and arrays of them, and bytes one at a time", async () => {
  const readings = readingsOf(3, 4);
  const chunks = [readings[0], [], readings.slice(1, 9), ...readings.slice(9)];
  const encoded = toReadableStream(chunks).pipeThrough(new ArchiveEncoderStream());
  const bytes = new Uint8Array(await new Response(encoded).arrayBuffer());
  const decoded = toReadableStream(bytewise(bytes)).pipeThrough(new ArchiveDecoderStream());
  expect(bySeries(await toArray(decoded))).toEqual(bySeries(readings));
});

const MANY = load(100_000);

test(`${MANY} series are written, listed and read`, async () => {
  const readings = Array.from({ length: MANY }, (_, i) => [`sensor ${i}`, 60, i]);
  const archive = await openArchive(await encode(readings, { codec: "gorilla" }));
  expect(archive.series).toHaveLength(MANY);
  expect(archive.series.every(({ name }, i) => name === readings[i][0])).toBe(true);
  for (const i of [0, Math.floor(0.54321 * MANY), MANY - 1]) {
    expect(await toArray(archive.read(`sensor ${i}`))).toEqual([[60, i]]);
  }
});

test("series on one clock pay for it once", async () => {
  const clock = Array.from({ length: 500 }, (_, i) => 1e6 * i + Math.floor(1e5 * Math.sin(i * i)));
  const sizeOf = async (names) =>
    (await encode(clock.flatMap((time) => names.map((name) => [name, time, 1])))).length;
  expect(await sizeOf([..."abcdefghij"])).toBeLessThan(1.2 * (await sizeOf(["a"])));
});

test("joined archives read as one", async () => {
  const [first, second] = [readingsOf(2, 3), readingsOf(3, 3, 1)];
  const bytes = Buffer.concat([await encode(first), await encode(second)]);
  const expected = bySeries([...first, ...second]);
  expect(bySeries((await decode([bytes])).events)).toEqual(expected);
  expect(await openAndRead(bytes)).toEqual(expected);
});

test.each([{}, { compression: "zlib" }, { format: "gorilla_stream", compression: "zlib" }])(
  'a file of one series reads as the series "", given %o',
  async (options) => {
    const bytes = compress(series(10), { blockSize: 4, ...options });
    const archive = await openArchive(bytes);
    expect(archive.series).toEqual([
      { name: "", points: 10, from: 0, to: 540, bytes: bytes.length },
    ]);
    expect(await toArray(archive.read("", { from: 180 }))).toEqual(series(7, 3));
    expect(bySeries((await decode([bytes])).events)).toEqual(new Map([["", series(10)]]));
  },
);

test("the readers of one series refuse an archive, and name the right function", async () => {
  const refusal = { code: "UNSUPPORTED_FORMAT", message: expect.stringContaining("openArchive") };
  for (const bytes of [await encode([]), await encode(readingsOf(1, 2))]) {
    expect(thrownBy(() => decompress(bytes))).toMatchObject(refusal);
    expect(thrownBy(() => inspect(bytes))).toMatchObject(refusal);
    await expect(toArray(from([bytes]).pipe(gorillaDecode()))).rejects.toMatchObject(refusal);
  }
});

test("one encoder writes a separate archive for each subscriber", async () => {
  const bytes = from(readingsOf(2, 2)).pipe(archiveEncode());
  expect(await toArray(bytes)).toEqual(await toArray(bytes));
});
