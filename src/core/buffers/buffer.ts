import { invariant } from "../helpers/invariant.js";
import { Queue } from "../helpers/queue.js";
import type { ByteLimit } from "./byte-limit.js";
import type { ChunkBudget } from "./chunk-budget.js";
import { isByteChunk } from "./estimate.js";
import type { Lender } from "./lender.js";
import { Scale } from "./scale.js";

/** Events that wait, with what they weigh toward a limit and who has lent them. */
export class EventBuffer<T> {
  readonly #events = new Queue<T>();
  #scale: Scale<T> | undefined;
  /** Beside the events, from the first that weighs something. A transferred chunk shrinks to 0. */
  #weights: Queue<number> | undefined;
  /** Beside the events, from the first that is lent. */
  #lenders: Queue<Lender<T> | undefined> | undefined;
  #bytes = 0;
  #chunkBytes = 0;

  /** @param limit - Without one, nothing is weighed. */
  constructor(limit?: ByteLimit<T>) {
    this.#scale = limit && new Scale(limit);
  }

  get length(): number {
    return this.#events.length;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** The part of {@link bytes} that is byte chunks. */
  get chunkBytes(): number {
    return this.#chunkBytes;
  }

  get limit(): ByteLimit<T> | undefined {
    return this.#scale?.limit;
  }

  /** Whether it has reached its limit in bytes. */
  get isFull(): boolean {
    return this.#bytes > 0 && this.#bytes >= this.#scale!.limit.maxBytes;
  }

  /** How many more bytes of strings and objects it has room for, which its link needs to know. */
  get freeBytes(): number {
    const { limit } = this;
    if (this.isFull) return 0;
    return limit ? (limit.maxBytes - this.#bytes) / limit.estimateWeight : Infinity;
  }

  /** Who has lent the oldest event. */
  get lender(): Lender<T> | undefined {
    return this.#lenders?.peek();
  }

  /** Changes the limit, and weighs what it holds again. */
  setLimit(limit: ByteLimit<T>): void {
    const scale = new Scale(limit);
    const events = Array.from({ length: this.length }, (_, i) => this.#events.peek(i) as T);
    const weights = events.map((event) => scale.weigh(event));
    this.#scale = scale;
    this.#weights = events.length > 0 ? new Queue() : undefined;
    this.#bytes = this.#chunkBytes = 0;
    weights.forEach((weight, i) => {
      this.#weights!.push(weight);
      this.#count(events[i], weight);
    });
  }

  weigh(event: T): number {
    return this.#scale ? this.#scale.weigh(event) : 0;
  }

  push(event: T, lender?: Lender<T>, weight: number = this.weigh(event)): void {
    if (weight > 0) this.#weights ??= filled(this.length, 0);
    if (lender) this.#lenders ??= filled(this.length, undefined);
    this.#events.push(event);
    this.#weights?.push(weight);
    this.#lenders?.push(lender);
    this.#count(event, weight);
    lender?.countHeld(1);
  }

  /** Adds `events` from `start` on. */
  pushAll(events: readonly T[], lender?: Lender<T>, start = 0): void {
    for (let i = start; i < events.length; i++) this.push(events[i], lender);
  }

  /** Removes the oldest event. */
  shift(): T {
    const event = this.#events.shift();
    if (this.#weights) this.#count(event, -this.#weights.shift());
    this.#lenders?.shift()?.countHeld(-1);
    invariant(this.length > 0 || this.#bytes === 0, "an empty buffer weighs nothing");
    return event;
  }

  /** Removes up to `count` of the oldest events, stopping once they weigh `maxBytes`. */
  take(count: number, maxBytes = Infinity): T[] {
    // An array that grows from empty reserves room for many.
    if (count === 1 && this.length > 0) return [this.shift()];
    const taken: T[] = [];
    const stopAt = this.#bytes - maxBytes;
    while (this.length > 0 && taken.length < count && this.#bytes > stopAt)
      taken.push(this.shift());
    return taken;
  }

  /** Removes one delivery: at least one and up to `count` events, of one lender and within `budget`. */
  takeChunk(count: number, budget: ChunkBudget): T[] {
    const { lender } = this;
    const chunk = [this.shift()];
    while (chunk.length < count && this.length > 0 && this.lender === lender) {
      if (budget.isSpentBy(chunk[chunk.length - 1])) break;
      chunk.push(this.shift());
    }
    return chunk;
  }

  /** Empties the buffer, because nothing will read it. Lent events go back, the newest first. */
  discard(): void {
    const loans: { lender: Lender<T>; events: T[] }[] = [];
    while (this.length > 0) {
      const { lender } = this;
      const event = this.shift();
      if (!lender) continue;
      if (loans.at(-1)?.lender !== lender) loans.push({ lender, events: [] });
      loans.at(-1)!.events.push(event);
    }
    for (const { lender, events } of loans.reverse()) lender.takeBack(events);
  }

  #count(event: T, bytes: number): void {
    this.#bytes += bytes;
    if (bytes !== 0 && isByteChunk(event)) this.#chunkBytes += bytes;
  }
}

function filled<V>(length: number, value: V): Queue<V> {
  const queue = new Queue<V>();
  for (let i = 0; i < length; i++) queue.push(value);
  return queue;
}
