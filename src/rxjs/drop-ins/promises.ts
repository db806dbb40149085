import * as rx from "rxjs";
import { nextMoment } from "../../core/chain/deliveries.js";
import { Mark } from "../../core/chain/mark.js";
import type { Overloaded } from "../operate.js";
import { marked } from "../operator-subscriber.js";

/** The source, with a mark that tells a shared source before it when the promise was made. */
function promised(source: rx.Observable<unknown>): Overloaded {
  const mark = new Mark(undefined, "closed");
  mark.promisedAt = nextMoment();
  return new rx.Observable((subscriber) => void source.subscribe(marked(subscriber, mark)));
}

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
): Overloaded => rx.firstValueFrom(promised(source), config);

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
): Overloaded => rx.lastValueFrom(promised(source), config);
