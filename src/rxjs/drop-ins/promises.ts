import * as rx from "rxjs";
import { nextMoment } from "../../core/interop/deliveries.js";
import { Mark } from "../../core/interop/mark.js";
import type { Overloaded } from "../operate.js";
import { OperatorSubscriber, reportUnhandled, type Signals } from "../operator-subscriber.js";

/** Settles a promise with the first or the last event of a source. */
class Awaiting<T> implements Signals<T> {
  readonly subscriber: rx.Subscriber<T>;
  readonly #wantsFirst: boolean;
  readonly #config: { defaultValue: T } | undefined;
  readonly #resolve: (value: T) => void;
  readonly error: (reason: unknown) => void;
  #hasValue = false;
  #value: T | undefined;

  constructor(
    wantsFirst: boolean,
    config: { defaultValue: T } | undefined,
    resolve: (value: T) => void,
    reject: (reason: unknown) => void,
  ) {
    this.#wantsFirst = wantsFirst;
    this.#config = config;
    this.#resolve = resolve;
    this.error = reject;
    // It tells a shared source before it when the promise was made.
    const mark = new Mark(undefined, "closed");
    mark.promisedAt = nextMoment();
    this.subscriber = new OperatorSubscriber(undefined, this, mark);
  }

  next(value: T): void {
    this.#value = value;
    this.#hasValue = true;
    if (!this.#wantsFirst) return;
    try {
      this.subscriber.complete();
    } catch (fromTeardown) {
      reportUnhandled(fromTeardown);
    }
  }

  complete(): void {
    if (this.#hasValue) this.#resolve(this.#value as T);
    else if (typeof this.#config === "object") this.#resolve(this.#config.defaultValue);
    else this.error(new rx.EmptyError());
  }
}

function valueFrom<T>(
  source: rx.Observable<T>,
  wantsFirst: boolean,
  config: Overloaded,
): Promise<T> {
  return new Promise((resolve, reject) => {
    source.subscribe(new Awaiting(wantsFirst, config, resolve, reject).subscriber);
  });
}

/**
 * Returns a promise of the source's first event, and unsubscribes once it has that. If the source
 * is empty and there is no `defaultValue`, the promise rejects with an `EmptyError`.
 *
 * It never pauses the source. A task may await it for a shared source that the task itself has
 * paused, and that source then keeps flowing.
 *
 * @example
 * ```ts
 * import { firstValueFrom, range } from "headgate/rxjs";
 *
 * console.log(await firstValueFrom(range(1, Infinity))); // => 1
 * ```
 *
 * @function
 */
export const firstValueFrom: typeof rx.firstValueFrom = (
  source: Overloaded,
  config?: Overloaded,
): Overloaded => valueFrom(source, true, config);

/**
 * Returns a promise of the source's last event, which settles when the source ends. If the source
 * is empty and there is no `defaultValue`, the promise rejects with an `EmptyError`.
 *
 * It never pauses the source. A task may await it for a shared source that the task itself has
 * paused, and that source then keeps flowing.
 *
 * @example
 * ```ts
 * import { lastValueFrom, range } from "headgate/rxjs";
 *
 * console.log(await lastValueFrom(range(1, 3))); // => 3
 * ```
 *
 * @function
 */
export const lastValueFrom: typeof rx.lastValueFrom = (
  source: Overloaded,
  config?: Overloaded,
): Overloaded => valueFrom(source, false, config);
