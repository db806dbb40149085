import type { SeriesInfo } from "../../gorilla/index.js";
import type { DecodedBlock } from "./blocks.js";

const BARS = "▁▂▃▄▅▆▇█";
const MAX_SLICES = 20;

/**
 * The extremes of each series' finite values, and their mean in equal slices of its time. They are
 * kept in typed arrays, since objects for 100,000 series would fill a small heap.
 */
export class Outlines {
  readonly #series: readonly SeriesInfo[];
  readonly #indexes = new Map<string, number>();
  readonly #minima: Float64Array;
  readonly #maxima: Float64Array;
  readonly #means: Float64Array;
  readonly #counts: Float64Array;

  constructor(series: readonly SeriesInfo[]) {
    this.#series = series;
    series.forEach(({ name }, index) => this.#indexes.set(name, index));
    this.#minima = new Float64Array(series.length).fill(Infinity);
    this.#maxima = new Float64Array(series.length).fill(-Infinity);
    this.#means = new Float64Array(series.length * MAX_SLICES);
    this.#counts = new Float64Array(series.length * MAX_SLICES);
  }

  add({ series: name, timestamps, values }: DecodedBlock): void {
    const index = this.#indexes.get(name);
    // The file has grown since it was opened.
    if (index === undefined) return;
    const series = this.#series[index];
    const start = BigInt(series.from);
    const span = Number(BigInt(series.to) - start) || 1;
    const slices = slicesOf(series);
    for (let i = 0; i < values.length; i++) {
      const value = Number(values[i]);
      if (!Number.isFinite(value)) continue;
      this.#minima[index] = Math.min(this.#minima[index], value);
      this.#maxima[index] = Math.max(this.#maxima[index], value);
      const place = Math.floor((Number(timestamps[i] - start) / span) * slices);
      const slice = index * MAX_SLICES + Math.max(Math.min(place, slices - 1), 0);
      const count = ++this.#counts[slice];
      this.#means[slice] += value / count - this.#means[slice] / count;
    }
  }

  /** Both are null for a series without a finite value. */
  extremes(index: number): { min: number | null; max: number | null } {
    const [min, max] = [this.#minima[index], this.#maxima[index]];
    return min <= max ? { min, max } : { min: null, max: null };
  }

  /** A bar for each slice, or a space where it has no value. */
  sparkline(index: number): string {
    const first = index * MAX_SLICES;
    // Halved, so that no difference overflows.
    const levels = Array.from({ length: slicesOf(this.#series[index]) }, (_, i) =>
      this.#counts[first + i] > 0 ? this.#means[first + i] / 2 : undefined,
    );
    const known = levels.filter((level) => level !== undefined);
    const low = Math.min(...known);
    const span = Math.max(...known) - low || 1;
    const barOf = (level: number): string =>
      BARS[Math.round(((level - low) / span) * (BARS.length - 1))];
    return levels.map((level) => (level === undefined ? " " : barOf(level))).join("");
  }
}

function slicesOf({ from, to, points }: SeriesInfo): number {
  return from === to ? 1 : Math.min(points, MAX_SLICES);
}
