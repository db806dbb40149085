import * as rx from "rxjs";
import type { Overloaded } from "../operate.js";
import { PausingClock, splitScheduler } from "../pausing-clock.js";
import { dividing, notifier } from "../sharing/groups.js";

/**
 * Splits the source by key. For each new key it emits an Observable, which has that `key` and
 * carries its events.
 *
 * Slow work inside a group pauses the source, once about 1000 events wait in all groups together.
 *
 * @example
 * ```ts
 * import { groupBy, mergeMap, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2, 3)
 *   .pipe(groupBy((n) => n % 2), mergeMap((group) => group.pipe(toArray())))
 *   .subscribe(console.log);
 * // => [ 1, 3 ]
 * // => [ 2 ]
 * ```
 *
 * @function
 */
export const groupBy: typeof rx.groupBy = (
  key: Overloaded,
  second?: Overloaded,
  third?: Overloaded,
  fourth?: Overloaded,
): Overloaded => {
  const isPositional = !second || typeof second === "function";
  const { element, duration, connector } = isPositional
    ? { element: second, duration: third, connector: fourth }
    : second;
  const closer = duration && ((group: unknown) => notifier(duration(group)));
  const stock: Overloaded = rx.groupBy(key, element, closer, connector);
  return dividing("groupBy", stock, Boolean(connector));
};

/**
 * Splits the source into consecutive windows, each an Observable, and starts a new one whenever the
 * notifier emits.
 *
 * Slow work inside a window pauses the source, once about 1000 events wait in all windows together.
 * The notifier is never paused.
 *
 * @example
 * ```ts
 * import { mergeMap, NEVER, of, toArray, window } from "headgate/rxjs";
 *
 * of(1, 2, 3)
 *   .pipe(window(NEVER), mergeMap((window) => window.pipe(toArray())))
 *   .subscribe(console.log);
 * // => [ 1, 2, 3 ]
 * ```
 *
 * @function
 */
export const window: typeof rx.window = (boundaries) =>
  dividing("window", rx.window(rx.defer(() => notifier(boundaries))));

/**
 * Splits the source into windows of `windowSize` events, each an Observable. With
 * `startWindowEvery`, windows may overlap or leave gaps.
 *
 * Slow work inside a window pauses the source, once about 1000 events wait in all windows together.
 *
 * @example
 * ```ts
 * import { mergeMap, of, toArray, windowCount } from "headgate/rxjs";
 *
 * of(1, 2, 3)
 *   .pipe(windowCount(2), mergeMap((window) => window.pipe(toArray())))
 *   .subscribe(console.log);
 * // => [ 1, 2 ]
 * // => [ 3 ]
 * ```
 *
 * @function
 */
export const windowCount: typeof rx.windowCount = (size, startEvery) =>
  dividing("windowCount", rx.windowCount(size, startEvery));

/**
 * Splits the source into windows, each an Observable that stays open for `windowTimeSpan`
 * milliseconds.
 *
 * Slow work inside a window pauses the source, once about 1000 events wait in all windows together.
 * Its clock stops during a pause, so a pause causes no empty windows.
 *
 * @example
 * ```ts
 * import { mergeMap, of, toArray, windowTime } from "headgate/rxjs";
 *
 * of(1, 2, 3)
 *   .pipe(windowTime(1000), mergeMap((window) => window.pipe(toArray())))
 *   .subscribe(console.log);
 * // => [ 1, 2, 3 ]
 * ```
 *
 * @function
 */
export const windowTime: typeof rx.windowTime = (...args: Overloaded[]): Overloaded => {
  const [scheduler, times] = splitScheduler(args);
  return dividing("windowTime", (source, groups) => {
    const clock = (groups.clock = new PausingClock(scheduler, groups.mark));
    return (rx.windowTime as Overloaded)(...times, clock)(source);
  });
};

/**
 * Opens a window on the source for each event of `openings`, and closes it when the notifier that
 * `closingSelector` returns for it emits. Each window is an Observable.
 *
 * Slow work inside a window pauses the source, once about 1000 events wait in all windows together.
 * The notifiers are never paused.
 *
 * @example
 * ```ts
 * import { mergeMap, NEVER, of, toArray, windowToggle } from "headgate/rxjs";
 *
 * of(1, 2, 3)
 *   .pipe(windowToggle(of("open"), () => NEVER), mergeMap((window) => window.pipe(toArray())))
 *   .subscribe(console.log);
 * // => [ 1, 2, 3 ]
 * ```
 *
 * @function
 */
export const windowToggle: typeof rx.windowToggle = (openings, select) =>
  dividing("windowToggle", (source) =>
    rx.windowToggle<Overloaded, Overloaded>(notifier(openings), (opening) =>
      notifier(select(opening)),
    )(source),
  );

/**
 * Splits the source into consecutive windows, each an Observable. It calls `closingSelector` for
 * each window, and closes the window when the returned notifier emits.
 *
 * Slow work inside a window pauses the source, once about 1000 events wait in all windows together.
 * The notifier is never paused.
 *
 * @example
 * ```ts
 * import { mergeMap, NEVER, of, toArray, windowWhen } from "headgate/rxjs";
 *
 * of(1, 2, 3)
 *   .pipe(windowWhen(() => NEVER), mergeMap((window) => window.pipe(toArray())))
 *   .subscribe(console.log);
 * // => [ 1, 2, 3 ]
 * ```
 *
 * @function
 */
export const windowWhen: typeof rx.windowWhen = (select) =>
  dividing(
    "windowWhen",
    rx.windowWhen(() => notifier(select())),
  );
