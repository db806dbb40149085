import type { SeriesInfo } from "../../gorilla/index.js";
import type { DecodedBlock } from "./reader.js";

const BARS = "▁▂▃▄▅▆▇█";
const MAX_SLICES = 20;

/** The extremes of a series' finite values, and their mean in equal slices of its time. */
export class Outline {
  min: number | undefined;
  max: number | undefined;
  readonly #slices: { mean: number; count: number }[];

  constructor(readonly series: SeriesInfo) {
    const length = series.from === series.to ? 1 : Math.min(series.points, MAX_SLICES);
    this.#slices = Array.from({ length }, () => ({ mean: 0, count: 0 }));
  }

  add({ timestamps, values }: DecodedBlock): void {
    const start = BigInt(this.series.from);
    const span = Number(BigInt(this.series.to) - start) || 1;
    const { length } = this.#slices;
    for (let i = 0; i < values.length; i++) {
      const value = Number(values[i]);
      if (!Number.isFinite(value)) continue;
      this.min = Math.min(this.min ?? value, value);
      this.max = Math.max(this.max ?? value, value);
      const place = Math.floor((Number(timestamps[i] - start) / span) * length);
      const slice = this.#slices[Math.max(Math.min(place, length - 1), 0)];
      slice.count++;
      slice.mean += value / slice.count - slice.mean / slice.count;
    }
  }

  /** A bar for each slice, or a space where it has no value. */
  sparkline(): string {
    // Halved, so that no difference overflows.
    const levels = this.#slices.map(({ mean, count }) => (count > 0 ? mean / 2 : undefined));
    const known = levels.filter((level) => level !== undefined);
    const low = Math.min(...known);
    const span = Math.max(...known) - low || 1;
    const barOf = (level: number): string =>
      BARS[Math.round(((level - low) / span) * (BARS.length - 1))];
    return levels.map((level) => (level === undefined ? " " : barOf(level))).join("");
  }
}
