import fc from "fast-check";
import { compress, decompressColumns, inspect } from "headgate/gorilla";
import { describe, expect, test } from "vitest";
import { cases } from "../../support/effort.js";
import { bitsOf, random, seriesOf, SHAPES } from "./shapes.js";

function roundTrip(series, options?) {
  const bytes = compress(series, options);
  const timestamps = series.timestamps instanceof BigInt64Array ? "bigint" : "number";
  const read = decompressColumns(bytes, { timestamps });
  expect(bitsOf(read.values).equals(bitsOf(series.values))).toBe(true);
  expect(bitsOf(read.timestamps).equals(bitsOf(series.timestamps))).toBe(true);
  return bytes;
}

const shape = fc.constantFrom(...Object.keys(SHAPES));
const pattern = fc.oneof(
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  fc
    .oneof(
      fc.double(),
      fc.constantFrom(0, -0, NaN, Infinity, -Infinity, 5e-324, 2 ** 50, -(2 ** 50) + 1, 2 ** 31),
    )
    .map((value) => new BigInt64Array(Float64Array.of(value).buffer)[0]),
);

test.each(Object.entries(SHAPES))("%s gets its codec and stays small", (name, [, codec, limit]) => {
  const bytes = roundTrip(seriesOf(name, 6000));
  expect(inspect(bytes).blocks.map((block) => block.codecs.values)).toEqual([codec]);
  expect(bytes.length / 6000).toBeLessThan(limit);
});

test("pure noise takes under 8.2 bytes a point", () => {
  const next = random(1);
  const words = Uint32Array.from({ length: 4000 }, () => next() * 2 ** 32);
  const series = { ...seriesOf("constant", 2000), values: new Float64Array(words.buffer) };
  expect(roundTrip(series).length / 2000).toBeLessThan(8.2);
});

test("the paper's codec wins where it is smaller", () => {
  const series = {
    timestamps: Float64Array.of(1, 2, 3),
    values: Float64Array.of(Math.PI, Math.PI, Math.E),
  };
  expect(roundTrip(series).length).toBeLessThanOrEqual(
    compress(series, { codec: "gorilla" }).length,
  );
});

test("any bit pattern returns from among any kind of value, whatever the hints", () =>
  fc.assert(
    fc.property(
      fc.record({
        shapes: fc.array(shape, { minLength: 1, maxLength: 3 }),
        length: fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 1, max: 1500 })),
        factor: fc.constantFrom(1, 1, -1, 1e9, 1e-9, 2 ** 34, 1e300, 1e-315),
        strays: fc.array(fc.tuple(fc.nat(), pattern), { maxLength: 30 }),
        decimals: fc.option(fc.nat(22), { nil: undefined }),
        counter: fc.boolean(),
        seed: fc.nat(),
      }),
      ({ shapes, length, factor, strays, decimals, counter, seed }) => {
        const parts = shapes.map((name) => seriesOf(name, length, seed));
        const values = parts[0].values.map((_, i) => parts[i % parts.length].values[i] * factor);
        for (const [at, bits] of strays) new BigInt64Array(values.buffer)[at % length] = bits;
        roundTrip({ timestamps: parts[0].timestamps, values }, { decimals, counter });
      },
    ),
    { numRuns: cases(1000) },
  ));

test("integers at the edge of a series' range return", () =>
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 44, max: 53 }), fc.nat(3), (seed, power, style) => {
      const next = random(seed);
      const edge = 2 ** power - 1;
      const make = [
        (i) => (i % 2 ? edge : -edge),
        () => Math.round((2 * next() - 1) * edge),
        (i) => Math.round(edge * (2 * (i / 600) ** 2 - 1)),
        (i) => (i < 5 ? -edge : edge - Math.floor(next() * 1000) - i * 50),
      ][style];
      const { timestamps } = seriesOf("constant", 600);
      roundTrip({ timestamps, values: timestamps.map((_, i) => make(i)) });
    }),
    { numRuns: cases(300) },
  ));

test("a histogram with more peaks than a list may have bins returns", () => {
  const total = 60_000;
  const items: number[] = [];
  // Each peak is just high enough for a group of its own, and a lone item parts it from the next.
  for (let peak = 0; items.length < total; peak += 2) {
    const fromEnd = Math.min(items.length, total - items.length);
    items.push(...Array(Math.ceil(Math.min(total / 96, fromEnd / 4))).fill(peak), peak + 1);
  }
  const next = random(1);
  const shuffled = items.map((item) => [next(), item]).sort(([a], [b]) => a - b);
  const values = Float64Array.from(shuffled, ([, item]) => item);
  roundTrip({ timestamps: values.map((_, i) => i), values }, { blockSize: values.length });
});

describe("timestamps", () => {
  const int64 = fc.oneof(
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    fc.bigInt(-5000n, 5000n),
    fc.constantFrom(0n, 2n ** 31n, 2n ** 32n, 2n ** 50n - 1n, 2n ** 50n, 2n ** 63n - 100n),
  );

  test("return from any clock with any jumps, wrapping included", () =>
    fc.assert(
      fc.property(
        int64,
        int64,
        fc.integer({ min: 1, max: 700 }),
        fc.array(fc.tuple(fc.nat(700), int64)),
        (start, step, length, jumps) => {
          const steps = new Map(jumps);
          let now = start;
          const timestamps = BigInt64Array.from(
            { length },
            (_, i) => (now += steps.get(i) ?? step),
          );
          const { values } = seriesOf("constant", length);
          roundTrip({ timestamps, values });
          roundTrip({ timestamps, values }, { codec: "gorilla" });
          roundTrip({
            timestamps: Float64Array.from(timestamps, (t) => Number(t % 2n ** 53n)),
            values,
          });
        },
      ),
      { numRuns: cases(500) },
    ));

  test("of working days cost next to nothing", () => {
    const series = seriesOf("constant", 5000);
    series.timestamps = series.timestamps.map((_, i) => 86_400 * (i + 2 * Math.floor(i / 5)));
    expect(roundTrip(series).length).toBeLessThan(100);
  });
});

test("the largest block returns", () => {
  roundTrip(seriesOf("sums with rounding error", 2 ** 20), { blockSize: 2 ** 20 });
});
