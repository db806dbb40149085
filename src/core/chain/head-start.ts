import { DEFAULT_MAX_DEMAND, DEFAULT_MAX_ESTIMATE } from "../limits.js";
import { Queue } from "../queue.js";
import type { ByteLimit } from "../size/byte-limit.js";
import { Scale } from "../size/scale.js";

/** How far a source may run ahead of a full consumer. A greater one includes the lesser. */
export type HeadStart = typeof NO_HEAD_START | typeof HEAD_START | typeof HEAD_START_IN_BYTES;

export const NO_HEAD_START = 0;
/** Until more than 1000 events or 16 MiB wait at the consumer. */
export const HEAD_START = 1;
/** Until more than 16 MiB wait there: for a collection, whose items are in memory anyway. */
export const HEAD_START_IN_BYTES = 2;

export const HEAD_START_EVENTS = DEFAULT_MAX_DEMAND;
export const HEAD_START_BYTES = DEFAULT_MAX_ESTIMATE;

export function greater(a: HeadStart, b: HeadStart): HeadStart {
  return a > b ? a : b;
}

const ANY_EVENT: ByteLimit<unknown> = {
  maxBytes: HEAD_START_BYTES,
  estimateWeight: 1,
  isChosen: false,
};

/** What the newest events of a queue weigh. It need not be told when the oldest leave. */
export class Weights {
  readonly #scale = new Scale(ANY_EVENT);
  readonly #weights = new Queue<number>();
  #bytes = 0;

  add(event: unknown, overhead: number): void {
    const weight = overhead + (typeof event === "number" ? 0 : this.#scale.weigh(event));
    if (weight === 0 && this.#weights.length === 0) return;
    this.#weights.push(weight);
    this.#bytes += weight;
  }

  /** The bytes of the last `count` events. It forgets those before them. */
  ofLast(count: number): number {
    while (this.#weights.length > count) this.#bytes -= this.#weights.shift();
    return this.#bytes;
  }
}
