import { invariant } from "./invariant.js";
import { SPARE_SLOTS } from "./limits.js";

/** A first-in, first-out queue with constant amortised cost. */
export class Queue<T> {
  /** Starting with `undefined` gives every queue one kind of array, which keeps this code fast. */
  #items: (T | undefined)[] = [undefined];
  #head = 0;
  #tail = 0;

  get length(): number {
    return this.#tail - this.#head;
  }

  push(item: T): void {
    this.#items[this.#tail++] = item;
  }

  /** The item that is `offset` places behind the oldest, if there is one. */
  peek(offset = 0): T | undefined {
    return offset < this.length ? this.#items[this.#head + offset] : undefined;
  }

  /** Removes the oldest item. */
  shift(): T {
    invariant(this.length > 0, "only a queue with items is shifted");
    const item = this.#items[this.#head] as T;
    this.#items[this.#head++] = undefined;
    if (this.#head === this.#tail && this.#head <= SPARE_SLOTS) this.#head = this.#tail = 0;
    else if (this.#head > this.length + SPARE_SLOTS) this.#reclaimSlots();
    return item;
  }

  /** Removes up to `limit` of the oldest items. */
  take(limit: number): T[] {
    const taken: T[] = [];
    while (taken.length < limit && this.length > 0) taken.push(this.shift());
    return taken;
  }

  takeAll(): T[] {
    return this.take(this.length);
  }

  #reclaimSlots(): void {
    this.#items = this.#items.slice(this.#head, this.#tail);
    this.#tail -= this.#head;
    this.#head = 0;
  }
}

export function pushAll<T>(queue: { push(item: T): unknown }, items: readonly T[]): void {
  for (let i = 0; i < items.length; i++) queue.push(items[i]);
}
