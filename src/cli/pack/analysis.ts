import type { ParsedPoint } from "../parse/pass.js";

/** About how many values count as recent. */
const WINDOW = 100;

/** The moving average and variance of one series. */
class Trend {
  #count = 0;
  #mean = 0;
  #variance = 0;

  /** Adds a value, and says whether it is over four standard deviations from the recent ones. */
  add(value: number): boolean {
    const weight = 1 / Math.min(++this.#count, WINDOW);
    const gap = value - this.#mean;
    const isUnusual = this.#count > WINDOW && gap ** 2 > 16 * this.#variance;
    this.#mean += weight * gap;
    this.#variance = (1 - weight) * (this.#variance + weight * gap ** 2);
    return isUnusual;
  }
}

/** A summary of an input's finite values, and a count of those that are unusual or not finite. */
export class Analysis {
  count = 0;
  min = Infinity;
  max = -Infinity;
  sum = 0;
  alerts = 0;
  readonly #trends = new Map<string, Trend>();

  get seriesCount(): number {
    return this.#trends.size;
  }

  seriesNames(): Iterable<string> {
    return this.#trends.keys();
  }

  add([series, , exact]: ParsedPoint): void {
    const value = Number(exact);
    const trend = this.#trends.get(series) ?? new Trend();
    this.#trends.set(series, trend);
    if (!Number.isFinite(value) || trend.add(value)) this.alerts++;
    if (!Number.isFinite(value)) return;
    this.count++;
    this.min = Math.min(this.min, value);
    this.max = Math.max(this.max, value);
    this.sum += value;
  }
}
