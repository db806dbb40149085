import { asapScheduler, asyncScheduler, Observable } from "rxjs";
import type { Clock } from "../core/helpers/clock.js";
import type { Input } from "../core/input.js";
import { observe } from "../core/interop/observe.js";
import { toConnect } from "../sources/to-connect.js";

/** Time by RxJS's schedulers, which `TestScheduler.run` makes virtual. */
export const schedulerClock: Clock = {
  after(delay, task) {
    const action = asyncScheduler.schedule(() => {
      action.unsubscribe();
      task();
    }, delay);
    return () => action.unsubscribe();
  },
  soon: (task) => asapScheduler.schedule(task),
  now: () => asyncScheduler.now(),
};

/**
 * Makes an Observable that pauses its input while a Headgate operator or sink further down is full,
 * even with stock RxJS operators in between. With none further down, it never pauses.
 *
 * Each subscriber gets its own run, and unsubscribing cancels it. A synchronous input is emitted
 * synchronously, as by RxJS's `from`.
 *
 * @example
 * ```ts
 * import { filter, lastValueFrom, take } from "rxjs";
 * import { concatMap, toObservable } from "headgate/rxjs";
 *
 * let read = 0;
 * function* endless() {
 *   while (true) yield ++read;
 * }
 * const saved = toObservable(endless()).pipe(
 *   filter((n) => n % 2 === 0),
 *   concatMap(async (n) => `saved ${n}`),
 *   take(3),
 * );
 * console.log(await lastValueFrom(saved), read); // => saved 6 6
 * ```
 */
export function toObservable<T>(input: Input<T>): Observable<T> {
  const source = toConnect(input);
  return new Observable((subscriber) => void observe(source, subscriber, schedulerClock));
}
