import * as rx from "rxjs";
import { dividing } from "../groups.js";
import type { Overloaded } from "../operate.js";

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
export const groupBy: typeof rx.groupBy = (...args: Overloaded[]): Overloaded => {
  const hasConnector = Boolean(args[1]?.connector ?? args[3]);
  return dividing("groupBy", (rx.groupBy as Overloaded)(...args), hasConnector);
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
export const window: typeof rx.window = (...args: Overloaded[]): Overloaded =>
  dividing("window", (rx.window as Overloaded)(...args));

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
export const windowCount: typeof rx.windowCount = (...args: Overloaded[]): Overloaded =>
  dividing("windowCount", (rx.windowCount as Overloaded)(...args));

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
export const windowTime: typeof rx.windowTime = (...args: Overloaded[]): Overloaded =>
  dividing("windowTime", (rx.windowTime as Overloaded)(...args));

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
export const windowToggle: typeof rx.windowToggle = (...args: Overloaded[]): Overloaded =>
  dividing("windowToggle", (rx.windowToggle as Overloaded)(...args));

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
export const windowWhen: typeof rx.windowWhen = (...args: Overloaded[]): Overloaded =>
  dividing("windowWhen", (rx.windowWhen as Overloaded)(...args));
