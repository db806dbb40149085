import { byteSize, DEFAULT_MAX_BYTES } from "../core/event-buffer.js";
import { checkFunction } from "../core/options.js";
import type { Ending, Subscriber } from "../core/protocol.js";
import { Queue } from "../core/queue.js";
import { Relay } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import { operate } from "./operate.js";

/**
 * Replaces each event by the result of a synchronous function. For an async one, use `asyncMap`.
 *
 * @example
 * ```ts
 * import { from, map, toArray } from "headgate";
 *
 * console.log(await toArray(from([1, 2]).pipe(map((n) => n * 10)))); // => [ 10, 20 ]
 * ```
 */
export function map<A, B>(project: (event: A, index: number) => B): Operator<A, B> {
  checkFunction("project", project);
  return operate((subscriber) => new MapRelay(subscriber, project));
}

/**
 * Calls a synchronous function for each event, and passes the event on. A throw fails the stream.
 *
 * @example
 * ```ts
 * import { from, run, tap } from "headgate";
 *
 * await run(from(["a"]).pipe(tap((letter, index) => console.log(index, letter)))); // => 0 a
 * ```
 */
export function tap<T>(action: (event: T, index: number) => void): Operator<T, T> {
  checkFunction("action", action);
  return map((event, index) => {
    action(event, index);
    return event;
  });
}

/**
 * Emits the running result of `reducer` after each event. Each subscriber starts from `seed`.
 *
 * @example
 * ```ts
 * import { from, scan, toArray } from "headgate";
 *
 * console.log(await toArray(from([1, 2, 3]).pipe(scan((sum, n) => sum + n, 0)))); // => [ 1, 3, 6 ]
 * ```
 */
export function scan<T, R>(
  reducer: (result: R, event: T, index: number) => R,
  seed: R,
): Operator<T, R> {
  checkFunction("reducer", reducer);
  return operate((subscriber) => {
    let result = seed;
    return new MapRelay(subscriber, (event: T, index) => (result = reducer(result, event, index)));
  });
}

class MapRelay<A, B> extends Relay<A, B> {
  private index = 0;
  /** Small events can map to large byte chunks. These wait until those have been taken. */
  private deferred: Queue<A> | undefined;
  private resuming = false;

  constructor(
    subscriber: Subscriber<B>,
    private readonly project: (event: A, index: number) => B,
  ) {
    super(subscriber);
  }

  protected receive(events: readonly A[]): void {
    if (this.deferred) this.deferred.pushAll(events);
    else this.transform(events);
  }

  private transform(events: readonly A[]): void {
    const { project, index } = this;
    const results = new Array<B>(events.length);
    let count = 0;
    try {
      for (let bytes = 0; count < events.length && bytes < DEFAULT_MAX_BYTES; count++) {
        bytes += byteSize((results[count] = project(events[count], index + count)));
      }
    } catch (reason) {
      return this.fail(reason, results.slice(0, count));
    }
    this.index += count;
    if (count < events.length) {
      results.length = count;
      (this.deferred = new Queue()).pushAll(events.slice(count));
    }
    this.emit(results);
  }

  protected override pull(): void {
    const { deferred } = this;
    if (!deferred) return this.upstreamEnding ? this.finish(this.upstreamEnding) : super.pull();
    if (this.resuming) return;
    this.resuming = true;
    while (deferred.length > 0 && this.wanted > 0) this.transform(deferred.take(1));
    this.resuming = false;
    if (deferred.length > 0) return;
    this.deferred = undefined;
    this.drain();
  }

  protected override upstreamEnded(ending: Ending): void {
    if (!this.deferred) this.finish(ending);
  }
}
