import * as rx from "rxjs";
import type { Overloaded } from "../operate.js";
import { promising } from "../waits.js";

/**
 * RxJS's `firstValueFrom`. A task may await it for a shared source that the task itself has paused,
 * and that source then keeps flowing.
 *
 * @example
 * ```ts
 * import { firstValueFrom, range } from "headgate/rxjs";
 *
 * console.log(await firstValueFrom(range(1, Infinity))); // => 1
 * ```
 */
export const firstValueFrom: typeof rx.firstValueFrom = (
  source: Overloaded,
  config?: Overloaded,
): Overloaded => promising(() => rx.firstValueFrom(source, config));

/**
 * RxJS's `lastValueFrom`, which a task may await as it may {@link firstValueFrom}.
 *
 * @example
 * ```ts
 * import { lastValueFrom, range } from "headgate/rxjs";
 *
 * console.log(await lastValueFrom(range(1, 3))); // => 3
 * ```
 */
export const lastValueFrom: typeof rx.lastValueFrom = (
  source: Overloaded,
  config?: Overloaded,
): Overloaded => promising(() => rx.lastValueFrom(source, config));
