import * as rx from "rxjs";
import type { Overloaded } from "../operate.js";
import { PausingClock, splitScheduler } from "../pausing-clock.js";
import { dividing, notifier } from "../sharing/groups.js";

/**
 * RxJS's `groupBy`. Slow work inside a group pauses the source.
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
 * RxJS's `window`. Slow work inside a window pauses the source.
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
 */
export const window: typeof rx.window = (boundaries) =>
  dividing("window", rx.window(rx.defer(() => notifier(boundaries))));

/**
 * RxJS's `windowCount`. Slow work inside a window pauses the source.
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
 */
export const windowCount: typeof rx.windowCount = (size, startEvery) =>
  dividing("windowCount", rx.windowCount(size, startEvery));

/**
 * RxJS's `windowTime`. Slow work inside a window pauses the source.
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
 */
export const windowTime: typeof rx.windowTime = (...args: Overloaded[]): Overloaded => {
  const [scheduler, times] = splitScheduler(args);
  return dividing("windowTime", (source, groups) => {
    const clock = (groups.clock = new PausingClock(scheduler, groups.mark));
    return (rx.windowTime as Overloaded)(...times, clock)(source);
  });
};

/**
 * RxJS's `windowToggle`. Slow work inside a window pauses the source.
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
 */
export const windowToggle: typeof rx.windowToggle = (openings, select) =>
  dividing("windowToggle", (source) =>
    rx.windowToggle<Overloaded, Overloaded>(notifier(openings), (opening) =>
      notifier(select(opening)),
    )(source),
  );

/**
 * RxJS's `windowWhen`. Slow work inside a window pauses the source.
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
 */
export const windowWhen: typeof rx.windowWhen = (select) =>
  dividing(
    "windowWhen",
    rx.windowWhen(() => notifier(select())),
  );
