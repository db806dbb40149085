import { createHash } from "node:crypto";
import { compress, decompress } from "headgate/gorilla";
import { generateSeries } from "headgate/testing";
import { describe, expect, it } from "vitest";

const KINDS = [
  "temperature",
  "industrial-sensor",
  "server-metrics",
  "stock-prices",
  "vibration",
  "mixed",
];

const valuesOf = (kind, options) => generateSeries(kind, options).map(([, value]) => value);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const steps = (values) => values.slice(1).map((value, i) => value - values[i]);
const share = (values, test) => values.filter(test).length / values.length;
const hasDecimals = (digits) => (value) => Number(value.toFixed(digits)) === value;

function meanAtHour(points, hour) {
  return mean(
    points.filter(([time]) => new Date(time).getUTCHours() === hour).map(([, value]) => value),
  );
}

describe.each(KINDS)("generateSeries(%s)", (kind) => {
  it("depends on the seed, and grows only at the end", () => {
    const points = generateSeries(kind, { seed: 5 });
    expect(generateSeries(kind, { seed: 5, count: 2000 }).slice(0, 1000)).toEqual(points);
    expect(generateSeries(kind, { seed: 6 })).not.toEqual(points);
  });

  it("follows count, start and interval", () => {
    const points = generateSeries(kind, { count: 3, start: -5, interval: 7 });
    expect(points.map(([time]) => time)).toEqual([-5, 2, 9]);
    expect(generateSeries(kind, { count: 0 })).toEqual([]);
  });

  it("stays finite at any interval", () => {
    for (const interval of [1, 1e12])
      expect(valuesOf(kind, { interval }).every(Number.isFinite)).toBe(true);
  });

  it("gives points that compress takes", () => {
    const points = generateSeries(kind);
    expect(decompress(compress(points))).toEqual(points);
  });
});

it("gives the same points on every machine and in every release", () => {
  const text = JSON.stringify(KINDS.map((kind) => generateSeries(kind)));
  expect(createHash("sha256").update(text).digest("hex").slice(0, 16)).toMatchInlineSnapshot(
    `"c45c8b66056d9b2a"`,
  );
});

describe.each([1, 2, 3])("with seed %i", (seed) => {
  it("temperature is smooth, and warmer in the afternoon and in July", () => {
    const values = valuesOf("temperature", { seed });
    expect(values.every(hasDecimals(1))).toBe(true);
    expect(Math.max(...steps(values).map(Math.abs))).toBeLessThan(0.6);
    const year = generateSeries("temperature", { seed, count: 8760, interval: 3_600_000 });
    expect(meanAtHour(year, 15) - meanAtHour(year, 3)).toBeCloseTo(10, 0);
    const month = (index) =>
      mean(year.slice(index * 730, index * 730 + 730).map(([, value]) => value));
    expect(month(6) - month(0)).toBeGreaterThan(10);
  });

  it("an industrial sensor holds set points, with rare glitches", () => {
    const values = valuesOf("industrial-sensor", { seed, count: 20_000 });
    expect(values.every(hasDecimals(2))).toBe(true);
    expect(share(steps(values), (step) => Math.abs(step) < 0.25)).toBeGreaterThan(0.9);
    expect(steps(values).filter((step) => step > 10).length).toBeGreaterThan(5);
    const sorted = values.toSorted((a, b) => a - b);
    expect(sorted[19_000] - sorted[1000]).toBeGreaterThan(15);
  });

  it("server load is a percentage, busier by day, with bursts that rise faster than they fall", () => {
    const points = generateSeries("server-metrics", { seed, count: 20_000 });
    const values = points.map(([, value]) => value);
    expect(values.every((value) => value >= 0 && value <= 100)).toBe(true);
    expect(meanAtHour(points, 14) - meanAtHour(points, 2)).toBeGreaterThan(20);
    expect(steps(values).filter((step) => step > 20).length).toBeGreaterThan(50);
    expect(steps(values).filter((step) => step < -20).length).toBeLessThan(5);
  });

  it("stock prices walk at random in cents", () => {
    const values = valuesOf("stock-prices", { seed, count: 20_000 });
    expect(values.every((value) => value > 0 && hasDecimals(2)(value))).toBe(true);
    // A random walk's variance grows in step with time.
    const variance = (lag) => mean(values.slice(lag).map((value, i) => (value - values[i]) ** 2));
    expect(variance(16) / variance(1) / 16).toBeCloseTo(1, 0);
  });

  it("vibration has a fundamental and two harmonics", () => {
    const values = valuesOf("vibration", { seed, count: 2000 });
    function amplitude(hertz) {
      const part = (wave) =>
        mean(values.map((value, i) => value * wave((2 * Math.PI * hertz * i) / 1000)));
      return 2 * Math.hypot(part(Math.sin), part(Math.cos));
    }
    expect(amplitude(29.5)).toBeCloseTo(1, 0);
    expect(amplitude(59) / amplitude(29.5)).toBeCloseTo(0.4, 1);
    expect(amplitude(88.5) / amplitude(29.5)).toBeCloseTo(0.2, 1);
    expect(amplitude(118)).toBeLessThan(0.02);
  });

  it("mixed has stretches of decimals and of floats", () => {
    const values = valuesOf("mixed", { seed, count: 5000 });
    expect(values.slice(0, 400).every(hasDecimals(2))).toBe(true);
    expect(share(values, hasDecimals(2))).toBeCloseTo(0.8, 1);
  });
});

it.each([
  ["toString", {}, /^kind must be one of "temperature"/],
  ["mixed", 100, /^options must be an object/],
  ["mixed", { count: -1 }, /^count /],
  ["mixed", { count: 1e9 }, /^count /],
  ["mixed", { seed: 0.5 }, /^seed /],
  ["mixed", { start: new Date(0) }, /^start /],
  ["mixed", { interval: 0 }, /^interval /],
  ["mixed", { start: Number.MAX_SAFE_INTEGER, count: 2 }, /safe integer/],
])("refuses %s with %j", (kind, options, message) => {
  expect(() => generateSeries(kind, options)).toThrow(message);
});
