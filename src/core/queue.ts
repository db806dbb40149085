import { SPARE_SLOTS } from "./limits.js";

/** The size of a byte chunk, and 0 for any other event. */
export function byteSize(event: unknown): number {
  return typeof event === "object" && (ArrayBuffer.isView(event) || event instanceof ArrayBuffer)
    ? event.byteLength
    : 0;
}

/** A first-in, first-out queue with constant amortised cost, which weighs its byte chunks. */
export class Queue<T> {
  length = 0;
  bytes = 0;
  #items: (T | undefined)[] = [];
  #head = 0;
  /** Sparse, and as on arrival: a chunk shrinks to nothing when it is transferred. */
  #sizes: number[] = [];

  push(item: T): void {
    const size = byteSize(item);
    if (size) this.bytes += this.#sizes[this.#head + this.length] = size;
    this.#items[this.#head + this.length++] = item;
  }

  /** The oldest item, if there is one. */
  peek(): T | undefined {
    return this.#items[this.#head];
  }

  /** Removes the oldest item. The queue must not be empty. */
  shift(): T {
    const item = this.#items[this.#head] as T;
    if (this.bytes) this.bytes -= this.#sizes[this.#head] ?? 0;
    this.#items[this.#head++] = undefined;
    if (this.#head > --this.length + SPARE_SLOTS) {
      this.#items = this.#items.slice(this.#head);
      this.#sizes = this.#sizes.slice(this.#head);
      this.#head = 0;
    }
    return item;
  }

  /** Removes up to `limit` of the oldest items, stopping early after `maxBytes` of chunks. */
  take(limit = Infinity, maxBytes = Infinity): T[] {
    // An array that grows from empty reserves room for many.
    if (limit === 1 && this.length) return [this.shift()];
    const taken: T[] = [];
    const stopAt = this.bytes - maxBytes;
    while (this.length && taken.length < limit && this.bytes > stopAt) taken.push(this.shift());
    return taken;
  }
}

export function pushAll<T>(queue: { push(item: T): unknown }, items: readonly T[]): void {
  for (const item of items) queue.push(item);
}
