import { type ByteLimit, byteLimit } from "../core/buffers/byte-limit.js";
import { Scale } from "../core/buffers/scale.js";
import { invariant } from "../core/helpers/invariant.js";
import { DEFAULT_MAX_ESTIMATE } from "../core/helpers/limits.js";
import { checkLimit } from "../core/helpers/options.js";
import { pushAll, Queue } from "../core/helpers/queue.js";
import type { BroadcastOptions, ReplayStats } from "./dispatcher.js";

/** Estimates count, unlike in other limits that drop, since what a log holds is mostly text. */
const DEFAULT_LOG_BYTES: ByteLimit<unknown> = {
  maxBytes: DEFAULT_MAX_ESTIMATE,
  estimateWeight: 1,
  isChosen: true,
};

/** Consecutive events of a source, by their index in it. Its owner drops those past the limits. */
export class ReplayLog<T> {
  readonly #maxEvents: number;
  readonly #scale: Scale<T>;
  readonly #events = new Queue<T>();
  readonly #weights = new Queue<number>();
  #first = 0;
  #bytes = 0;

  constructor(options: BroadcastOptions<T>) {
    this.#maxEvents = checkLimit("replay", options.replay!, 0);
    this.#scale = new Scale(byteLimit(options, DEFAULT_LOG_BYTES));
  }

  /** The index of its oldest event. */
  get first(): number {
    return this.#first;
  }

  /** The index that the next event will have. */
  get next(): number {
    return this.#first + this.#events.length;
  }

  stats(): ReplayStats {
    return { first: this.first, next: this.next, bytes: this.#bytes };
  }

  append(events: readonly T[]): void {
    for (const event of events) {
      this.#weights.push(this.#weigh(event));
      this.#events.push(event);
    }
  }

  /** Puts back the events that came just before its oldest. */
  restore(events: readonly T[]): void {
    const weights = events.map((event) => this.#weigh(event));
    pushAll(this.#weights, weights.concat(this.#weights.takeAll()));
    pushAll(this.#events, [...events, ...this.#events.takeAll()]);
    this.#first -= events.length;
  }

  /** Up to `count` events from `index` on. It stops once they weigh `maxBytes`. */
  read(index: number, count: number, maxBytes: number): T[] {
    invariant(index >= this.first && index < this.next, "only logged events are read");
    const start = index - this.#first;
    const end = Math.min(start + count, this.#events.length);
    const events: T[] = [];
    for (let i = start, bytes = 0; i < end && bytes < maxBytes; i++) {
      events.push(this.#events.peek(i) as T);
      bytes += this.#weights.peek(i)!;
    }
    return events;
  }

  /** How many of the oldest events are past the limits, counting no further than `atMost`. */
  excess(atMost: number): number {
    const surplus = this.#events.length - this.#maxEvents;
    const { maxBytes } = this.#scale.limit;
    let count = 0;
    for (let bytes = this.#bytes; count < atMost && (count < surplus || bytes > maxBytes); count++)
      bytes -= this.#weights.peek(count)!;
    return count;
  }

  dropBefore(index: number): void {
    for (; this.#first < index; this.#first++) {
      this.#events.shift();
      this.#bytes -= this.#weights.shift();
    }
  }

  #weigh(event: T): number {
    const weight = this.#scale.weigh(event);
    this.#bytes += weight;
    return weight;
  }
}
