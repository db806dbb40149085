import { checkFunction, checkLimit } from "../core/options.js";
import type { Subscriber } from "../core/protocol.js";
import { Relay } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/**
 * Emits the first `count` events, then cancels the source. It never asks for more than that.
 *
 * @example
 * ```ts
 * import { from, take, toArray } from "headgate";
 *
 * console.log(await toArray(from("abc").pipe(take(2)))); // => [ 'a', 'b' ]
 * ```
 */
export function take<T>(count: number): Operator<T, T> {
  checkLimit("count", count, 0);
  return operate((subscriber) => new TakeRelay(subscriber, count));
}

/**
 * Emits events until `predicate` rejects one, then cancels the source. A type guard narrows the
 * result.
 *
 * @example
 * ```ts
 * import { from, takeWhile, toArray } from "headgate";
 *
 * console.log(await toArray(from([1, 2, 9, 1]).pipe(takeWhile((n) => n < 5)))); // => [ 1, 2 ]
 * ```
 */
export function takeWhile<T, S extends T>(
  predicate: (event: T, index: number) => event is S,
): Operator<T, S>;
export function takeWhile<T>(predicate: (event: T, index: number) => unknown): Operator<T, T>;
export function takeWhile<T>(predicate: (event: T, index: number) => unknown): Operator<T, T> {
  checkFunction("predicate", predicate);
  return operate((subscriber) => new TakeWhileRelay(subscriber, predicate));
}

class TakeRelay<T> extends Relay<T, T> {
  constructor(
    subscriber: Subscriber<T>,
    private remaining: number,
  ) {
    super(subscriber);
  }

  protected receive(events: readonly T[]): void {
    this.remaining -= events.length;
    if (this.remaining > 0) this.emit(events);
    else this.end(events);
  }

  protected override pull(): void {
    if (this.remaining === 0) this.end();
    else this.ask(Math.min(this.wanted, this.remaining) - this.outstanding);
  }
}

class TakeWhileRelay<T> extends Relay<T, T> {
  private index = 0;

  constructor(
    subscriber: Subscriber<T>,
    private readonly predicate: (event: T, index: number) => unknown,
  ) {
    super(subscriber);
  }

  protected receive(events: readonly T[]): void {
    const { predicate } = this;
    let count = 0;
    try {
      while (count < events.length && predicate(events[count], this.index++)) count++;
    } catch (reason) {
      return this.fail(reason, events.slice(0, count));
    }
    if (count < events.length) this.end(events.slice(0, count));
    else this.emit(events);
  }
}
