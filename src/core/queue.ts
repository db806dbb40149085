/** Taken slots are reclaimed once there are this many, and they outnumber the rest. */
const COMPACT_AFTER = 1024;

/** A first-in, first-out queue with constant amortised cost per item. */
export class Queue<T> {
  private items: (T | undefined)[] = [];
  private head = 0;
  private tail = 0;

  get length(): number {
    return this.tail - this.head;
  }

  push(item: T): void {
    this.items[this.tail++] = item;
  }

  pushAll(items: readonly T[]): void {
    for (let i = 0; i < items.length; i++) this.push(items[i]);
  }

  /** The oldest item. The queue must not be empty. */
  peek(): T {
    return this.items[this.head] as T;
  }

  /** Removes the oldest item. The queue must not be empty. */
  shift(): T {
    const item = this.items[this.head] as T;
    this.discard(1);
    return item;
  }

  /** Removes up to `limit` of the oldest items. */
  take(limit: number): T[] {
    const count = Math.min(limit, this.length);
    const taken = count === 1 ? [this.peek()] : this.items.slice(this.head, this.head + count);
    this.discard(count);
    return taken as T[];
  }

  clear(): void {
    if (this.length > 0) this.items = [];
    this.head = this.tail = 0;
  }

  private discard(count: number): void {
    for (const end = this.head + count; this.head < end;) this.items[this.head++] = undefined;
    if (this.head >= COMPACT_AFTER && this.head >= this.length) {
      this.items = this.items.slice(this.head, this.tail);
      this.tail -= this.head;
      this.head = 0;
    } else if (this.head === this.tail) {
      this.head = this.tail = 0;
    }
  }
}
