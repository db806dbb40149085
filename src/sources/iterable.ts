import { DEFAULT_MAX_DEMAND } from "../core/demand.js";
import { byteSize, DEFAULT_MAX_BYTES } from "../core/event-buffer.js";
import { quietly } from "../core/promises.js";
import type { Subscriber } from "../core/protocol.js";
import { Reader } from "../core/reader.js";

/** Reads an array in slices, and completes with its last element. */
export class ArrayReader<T> extends Reader<T> {
  private position = 0;

  constructor(
    subscriber: Subscriber<T>,
    private readonly array: readonly T[],
  ) {
    super(subscriber);
  }

  protected read(demand: number): void {
    const start = this.position;
    this.position = Math.min(start + Math.min(demand, DEFAULT_MAX_DEMAND), this.array.length);
    this.emit(this.array.slice(start, this.position));
    if (this.position >= this.array.length) this.end();
  }

  protected dispose(): void {}
}

/** An iterable that is its own iterator may hold something before its first step. */
export function ownIterator<T>(iterable: unknown): Iterator<T> | undefined {
  const iterator = iterable as Iterator<T>;
  return typeof iterator.next === "function" ? iterator : undefined;
}

/** Steps an iterator exactly as often as there is demand. */
export class IterableReader<T> extends Reader<T> {
  /** Unset while the iterator is running or once it has ended, when it cannot be returned. */
  private idle: Iterator<T> | undefined;
  private started = false;

  constructor(
    subscriber: Subscriber<T>,
    private readonly iterable: Iterable<T>,
  ) {
    super(subscriber);
  }

  protected read(demand: number): void {
    const iterator = this.idle ?? this.iterable[Symbol.iterator]();
    const limit = Math.min(demand, DEFAULT_MAX_DEMAND);
    const events: T[] = [];
    let done: boolean | undefined;
    this.idle = undefined;
    this.started = true;
    try {
      for (let bytes = 0; events.length < limit && bytes < DEFAULT_MAX_BYTES && this.open;) {
        const step = iterator.next();
        if ((done = step.done)) break;
        events.push(step.value);
        bytes += byteSize(step.value);
      }
    } catch (reason) {
      return this.fail(reason, events);
    }
    if (!done && !this.open) return void quietly(() => iterator.return?.());
    if (!done) this.idle = iterator;
    this.emit(events);
    if (done) this.end();
  }

  protected dispose(): void {
    (this.started ? this.idle : ownIterator(this.iterable))?.return?.();
  }
}
