import type { Estimator } from "./estimate.js";

/** A prime, so that it does not fall in step with a pattern in the events. */
const MAX_GAP = 17;

const LARGE_BYTES = 65_536;

/** After a large object, this many are all looked at. That costs little beside making it. */
const WATCH_COUNT = 1000;

/** Estimates the objects of a stream. While they are small, one stands for several that follow. */
export class Sampler implements Estimator {
  readonly #estimator: Estimator;
  #latest = 0;
  #gap = 0;
  #untilSample = 0;
  #watching = 0;

  constructor(estimator: Estimator) {
    this.#estimator = estimator;
  }

  sizeOf(event: object): number {
    if (--this.#untilSample > 0) return this.#latest;
    this.#latest = this.#estimator.sizeOf(event);
    this.#watching = this.#latest >= LARGE_BYTES ? WATCH_COUNT : Math.max(this.#watching - 1, 0);
    this.#gap = this.#watching > 0 ? 1 : Math.min(this.#gap + 1, MAX_GAP);
    this.#untilSample = this.#gap;
    return this.#latest;
  }
}
