import { DEFAULT_MAX_BYTES } from "../core/limits.js";
import { loop } from "../core/loop.js";
import { checkFunction } from "../core/options.js";
import type { Outlet } from "../core/outlet.js";
import { byteSize, pushAll, Queue } from "../core/queue.js";
import type { RelayHooks } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import type { Upstream } from "../core/upstream.js";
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
  return operate((outlet, upstream) => mapEvents(outlet, upstream, project));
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
  return operate((outlet, upstream) => {
    let result = seed;
    return mapEvents(outlet, upstream, (event, index) => (result = reducer(result, event, index)));
  });
}

function mapEvents<A, B>(
  outlet: Outlet<B>,
  upstream: Upstream<A>,
  project: (event: A, index: number) => B,
): RelayHooks<A> {
  /** Small events can map to large byte chunks. These wait until those have been taken. */
  const deferred = new Queue<A>();
  let seen = 0;

  const transform = (events: readonly A[]): void => {
    const index = seen;
    const results = new Array<B>(events.length);
    let count = 0;
    try {
      for (let bytes = 0; count < events.length && bytes < DEFAULT_MAX_BYTES; count++) {
        bytes += byteSize((results[count] = project(events[count], index + count)));
      }
    } catch (reason) {
      return outlet.fail(reason, results.slice(0, count));
    }
    seen += count;
    if (count < events.length) {
      results.length = count;
      pushAll(deferred, events.slice(count));
    }
    outlet.emit(results);
  };

  const catchUp = loop(outlet, () => {
    const due = deferred.length && outlet.wanted();
    if (due) transform(deferred.take(1));
    return due;
  });

  const pull = (): void => {
    if (deferred.length) catchUp();
    if (deferred.length || outlet.holds) return;
    if (upstream.ending) outlet.end(upstream.ending);
    else upstream.askUpTo(outlet.wanted());
  };

  return {
    next: (events) => (deferred.length ? pushAll(deferred, events) : transform(events)),
    ended: pull,
    pull,
  };
}
