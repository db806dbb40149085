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
 * Calls `project` for each event and emits the events of the inner input that it returns. A new
 * event cancels the inner input of the one before.
 *
 * A full consumer downstream pauses both the source and the inner input, each after a head start if
 * it is synchronous.
 *
 * @example
 * ```ts
 * import { of, switchMap, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(switchMap((n) => new Set([n * 10])), toArray()).subscribe(console.log); // => [ 10, 20 ]
 * ```
 *
 * @function
 */
export const switchMap: typeof rx.switchMap = (
  project: Overloaded,
  select?: Overloaded,
): Overloaded => passing("timed", rx.switchMap(pausing(project), select));

/**
 * Starts the same inner input anew for each event, and cancels its previous run. RxJS deprecates it
 * in favour of {@link switchMap}.
 *
 * A full consumer downstream pauses both the source and the inner input, each after a head start if
 * it is synchronous.
 *
 * @example
 * ```ts
 * import { of, switchMapTo, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(switchMapTo(of(0)), toArray()).subscribe(console.log); // => [ 0, 0 ]
 * ```
 *
 * @function
 */
export const switchMapTo: typeof rx.switchMapTo = (
  inner: Overloaded,
  select?: Overloaded,
): Overloaded =>
  switchMap(() => inner, typeof select === "function" ? (select as Overloaded) : undefined);

/**
 * Reads the newest of the inner inputs that the source emits, and cancels the one before.
 *
 * A full consumer downstream pauses both the source and the inner input, each after a head start if
 * it is synchronous.
 *
 * @example
 * ```ts
 * import { of, switchAll, toArray } from "headgate/rxjs";
 *
 * of([1], [2]).pipe(switchAll(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const switchAll: typeof rx.switchAll = (): Overloaded =>
  switchMap(rx.identity as Overloaded);

/**
 * Keeps a running state with an asynchronous step. `accumulator` returns an inner input for each
 * event, and each value of that input is emitted and becomes the state. A new event cancels the
 * inner input of the one before.
 *
 * A full consumer downstream pauses both the source and the inner input, each after a head start if
 * it is synchronous.
 *
 * @example
 * ```ts
 * import { of, switchScan, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(switchScan((sum, n) => [sum + n], 0), toArray()).subscribe(console.log); // => [ 1, 3 ]
 * ```
 *
 * @function
 */
export const switchScan: typeof rx.switchScan = (accumulate: Overloaded, seed): Overloaded =>
  passing(
    "timed",
    rx.switchScan((state, value, index) => pausable(accumulate(state, value, index)), seed),
  );

/**
 * Calls `project` for an event and emits the events of the inner input that it returns. Events that
 * arrive while that input is running are ignored.
 *
 * A full consumer downstream pauses both the source and the inner input, each after a head start if
 * it is synchronous. An inner input that is paused runs for longer, so more events may be ignored
 * than in RxJS.
 *
 * @example
 * ```ts
 * import { exhaustMap, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(exhaustMap(async (n) => n), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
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
 * Reads an inner input that the source emits, and ignores those that arrive while it is running.
 *
 * A full consumer downstream pauses both the source and the inner input, each after a head start if
 * it is synchronous. An inner input that is paused runs for longer, so more events may be ignored
 * than in RxJS.
 *
 * @example
 * ```ts
 * import { exhaustAll, of, toArray } from "headgate/rxjs";
 *
 * of([1], [2]).pipe(exhaustAll(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const exhaustAll: typeof rx.exhaustAll = (): Overloaded =>
  exhaustMap(rx.identity as Overloaded);

/**
 * Is the deprecated name of {@link exhaustAll}, and treats demand in the same way.
 *
 * @example
 * ```ts
 * import { exhaust, of, toArray } from "headgate/rxjs";
 *
 * of([1], [2]).pipe(exhaust(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const exhaust: typeof rx.exhaust = exhaustAll;
