import * as rx from "rxjs";
import { Mark } from "../../core/interop/mark.js";
import { pausable } from "../inputs.js";
import { ExhaustWatch } from "../losses.js";
import { checkObservable, type Overloaded } from "../operate.js";
import { marked } from "../operator-subscriber.js";
import { passing, underDemand } from "../passages.js";

function pausing(project: Overloaded): Overloaded {
  return (value: unknown, index: number) => pausable(project(value, index));
}

/**
 * RxJS's `switchMap`, whose inner inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { of, switchMap, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(switchMap((n) => new Set([n * 10])), toArray()).subscribe(console.log); // => [ 10, 20 ]
 * ```
 */
export const switchMap: typeof rx.switchMap = (
  project: Overloaded,
  select?: Overloaded,
): Overloaded => passing("timed", rx.switchMap(pausing(project), select));

/**
 * RxJS's `switchMapTo`, whose inner inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { of, switchMapTo, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(switchMapTo(of(0)), toArray()).subscribe(console.log); // => [ 0, 0 ]
 * ```
 */
export const switchMapTo: typeof rx.switchMapTo = (
  inner: Overloaded,
  select?: Overloaded,
): Overloaded =>
  switchMap(() => inner, typeof select === "function" ? (select as Overloaded) : undefined);

/**
 * RxJS's `switchAll`, whose inner inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { of, switchAll, toArray } from "headgate/rxjs";
 *
 * of([1], [2]).pipe(switchAll(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const switchAll: typeof rx.switchAll = (): Overloaded =>
  switchMap(rx.identity as Overloaded);

/**
 * RxJS's `switchScan`, whose inner inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { of, switchScan, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(switchScan((sum, n) => [sum + n], 0), toArray()).subscribe(console.log); // => [ 1, 3 ]
 * ```
 */
export const switchScan: typeof rx.switchScan = (accumulate: Overloaded, seed): Overloaded =>
  passing(
    "timed",
    rx.switchScan((state, value, index) => pausable(accumulate(state, value, index)), seed),
  );

/**
 * RxJS's `exhaustMap`, whose inner inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { exhaustMap, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(exhaustMap(async (n) => n), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const exhaustMap: typeof rx.exhaustMap =
  (project: Overloaded, select?: Overloaded): Overloaded =>
  (source: rx.Observable<unknown>) =>
    underDemand(rx.exhaustMap(project, select)(checkObservable(source)), (subscriber, next) => {
      const innerMark = new Mark(next, "timed");
      const watch = (innerMark.listener = new ExhaustWatch());
      const outer = watch.watchOuter(source, new Mark(next, "timed"));
      rx.exhaustMap(pausing(project), select)(outer).subscribe(marked(subscriber, innerMark));
    });

/**
 * RxJS's `exhaustAll`, whose inner inputs can pause, after a head start if they are synchronous.
 *
 * @example
 * ```ts
 * import { exhaustAll, of, toArray } from "headgate/rxjs";
 *
 * of([1], [2]).pipe(exhaustAll(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const exhaustAll: typeof rx.exhaustAll = (): Overloaded =>
  exhaustMap(rx.identity as Overloaded);

/**
 * RxJS's older name for {@link exhaustAll}.
 *
 * @example
 * ```ts
 * import { exhaust, of, toArray } from "headgate/rxjs";
 *
 * of([1], [2]).pipe(exhaust(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const exhaust: typeof rx.exhaust = exhaustAll;
