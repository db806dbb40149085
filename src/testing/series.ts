import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkChoice, checkInteger, checkOptions, invalidOption } from "../core/helpers/options.js";
import type { Point } from "../gorilla/types.js";
import { Random } from "./series-math.js";
import {
  industrialSensor,
  mixed,
  type Model,
  serverMetrics,
  stockPrices,
  temperature,
  vibration,
} from "./series-models.js";

/**
 * What a generated series measures. Each kind has its own resolution and default interval.
 *
 * - `"temperature"`: °C with yearly and daily (UTC) cycles and drifting weather, to 0.1, every
 *   minute.
 * - `"industrial-sensor"`: a level that settles on changing set points, with rare glitches, to
 *   0.01, every second.
 * - `"server-metrics"`: CPU load from 0 to 100, with a daily cycle and fading bursts, to 0.1, every
 *   15 seconds.
 * - `"stock-prices"`: a random walk whose volatility varies, to 0.01, every minute.
 * - `"vibration"`: a shaft at 29.5 Hz with its second and third harmonics, as Float32, every
 *   millisecond.
 * - `"mixed"`: the five above in turn, 100 to 199 points at a time, every second.
 */
export type SeriesKind =
  "temperature" | "industrial-sensor" | "server-metrics" | "stock-prices" | "vibration" | "mixed";

/** Options of {@link generateSeries}. */
export interface SeriesOptions {
  /**
   * How many points, up to 10,000,000.
   * @defaultValue 1000
   */
  count?: number;
  /**
   * An integer from 0 to 2^32 - 1.
   * @defaultValue 1
   */
  seed?: number;
  /**
   * The first timestamp, in milliseconds since 1970.
   * @defaultValue the start of 2024, UTC
   */
  start?: number;
  /**
   * Whole milliseconds between points.
   * @defaultValue that of the {@link SeriesKind}
   */
  interval?: number;
}

const MAX_COUNT = 10_000_000;
const START_OF_2024 = 1_704_067_200_000;

const KINDS: Record<SeriesKind, { model: Model; interval: number }> = {
  temperature: { model: temperature, interval: 60_000 },
  "industrial-sensor": { model: industrialSensor, interval: 1000 },
  "server-metrics": { model: serverMetrics, interval: 15_000 },
  "stock-prices": { model: stockPrices, interval: 60_000 },
  vibration: { model: vibration, interval: 1 },
  mixed: { model: mixed, interval: 1000 },
};

/**
 * Generates a realistic series of `[timestamp, value]` points. The same options give the same
 * points in every runtime, and a larger `count` only adds points at the end.
 *
 * @example
 * ```ts
 * import { compress, decompress } from "headgate/gorilla";
 * import { generateSeries } from "headgate/testing";
 *
 * const points = generateSeries("temperature", { count: 1440, seed: 7 });
 * console.log(decompress(compress(points)).length); // => 1440
 * ```
 */
export function generateSeries(kind: SeriesKind, options: SeriesOptions = {}): Point[] {
  warnOfUnknownOptions("generateSeries", options, {
    count: true,
    seed: true,
    start: true,
    interval: true,
  });
  const preset = KINDS[checkChoice("kind", kind, Object.keys(KINDS) as SeriesKind[])];
  const {
    count = 1000,
    seed = 1,
    start = START_OF_2024,
    interval = preset.interval,
  } = checkOptions(options);
  checkInteger("count", count, 0, MAX_COUNT);
  checkInteger("seed", seed, 0, 2 ** 32 - 1);
  checkInteger("start", start, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);
  checkInteger("interval", interval, 1);
  const span = Math.max(0, count - 1) * interval;
  if (!Number.isSafeInteger(span) || !Number.isSafeInteger(start + span)) {
    throw invalidOption(
      "interval",
      "small enough to keep every timestamp a safe integer",
      interval,
    );
  }

  const read = preset.model(new Random(seed), interval);
  return Array.from({ length: count }, (_, index) => {
    const time = start + index * interval;
    return [time, read(time)];
  });
}
