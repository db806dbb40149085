// The operators whose result depends on when their source emits or ends, and that need nothing more.

import * as rx from "rxjs";
import type { Overloaded } from "../operate.js";
import { notified, passing } from "../passages.js";

/**
 * RxJS's `audit`, before which a synchronous source has a head start.
 * Its notifier never pauses.
 *
 * @example
 * ```ts
 * import { audit, of, timer, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(audit(() => timer(5)), toArray()).subscribe(console.log); // => [ 2 ]
 * ```
 */
export const audit: typeof rx.audit = (...args: Overloaded[]): Overloaded =>
  notified((rx.audit as Overloaded)(...args));

/**
 * RxJS's `auditTime`, before which a synchronous source has a head start.
 *
 * @example
 * ```ts
 * import { auditTime, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(auditTime(5), toArray()).subscribe(console.log); // => [ 2 ]
 * ```
 */
export const auditTime: typeof rx.auditTime = (...args: Overloaded[]): Overloaded =>
  passing("timed", (rx.auditTime as Overloaded)(...args));

/**
 * RxJS's `buffer`, before which a synchronous source has a head start.
 * Its notifier never pauses.
 *
 * @example
 * ```ts
 * import { buffer, NEVER, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(buffer(NEVER)).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const buffer: typeof rx.buffer = (...args: Overloaded[]): Overloaded =>
  notified((rx.buffer as Overloaded)(...args));

/**
 * RxJS's `bufferToggle`, before which a synchronous source has a head start.
 * Its notifiers never pause.
 *
 * @example
 * ```ts
 * import { bufferToggle, NEVER, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(bufferToggle(of("open"), () => NEVER)).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const bufferToggle: typeof rx.bufferToggle = (...args: Overloaded[]): Overloaded =>
  notified((rx.bufferToggle as Overloaded)(...args));

/**
 * RxJS's `bufferWhen`, before which a synchronous source has a head start.
 * Its notifier never pauses.
 *
 * @example
 * ```ts
 * import { bufferWhen, NEVER, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(bufferWhen(() => NEVER)).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const bufferWhen: typeof rx.bufferWhen = (...args: Overloaded[]): Overloaded =>
  notified((rx.bufferWhen as Overloaded)(...args));

/**
 * RxJS's `debounce`, before which a synchronous source has a head start.
 * Its notifier never pauses.
 *
 * @example
 * ```ts
 * import { debounce, of, timer, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(debounce(() => timer(5)), toArray()).subscribe(console.log); // => [ 2 ]
 * ```
 */
export const debounce: typeof rx.debounce = (...args: Overloaded[]): Overloaded =>
  notified((rx.debounce as Overloaded)(...args));

/**
 * RxJS's `debounceTime`, before which a synchronous source has a head start.
 *
 * @example
 * ```ts
 * import { debounceTime, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(debounceTime(5), toArray()).subscribe(console.log); // => [ 2 ]
 * ```
 */
export const debounceTime: typeof rx.debounceTime = (...args: Overloaded[]): Overloaded =>
  passing("timed", (rx.debounceTime as Overloaded)(...args));

/**
 * RxJS's `distinct`. With `flushes`, which never pauses, a synchronous source has a head start.
 *
 * @example
 * ```ts
 * import { distinct, of, toArray } from "headgate/rxjs";
 *
 * of(1, 1, 2).pipe(distinct(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const distinct: typeof rx.distinct = (key?: Overloaded, flushes?: Overloaded): Overloaded =>
  flushes ? notified(rx.distinct(key, flushes)) : rx.distinct(key);

/**
 * RxJS's `repeat`, before which a synchronous source has a head start.
 * Its notifier never pauses.
 *
 * @example
 * ```ts
 * import { of, repeat, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(repeat(2), toArray()).subscribe(console.log); // => [ 1, 1 ]
 * ```
 */
export const repeat: typeof rx.repeat = (...args: Overloaded[]): Overloaded =>
  notified((rx.repeat as Overloaded)(...args));

/**
 * RxJS's `repeatWhen`, before which a synchronous source has a head start.
 * Its notifier never pauses.
 *
 * @example
 * ```ts
 * import { delay, of, repeatWhen, take, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(repeatWhen((ends) => ends.pipe(delay(1), take(1))), toArray()).subscribe(console.log); // => [ 1, 1 ]
 * ```
 */
export const repeatWhen: typeof rx.repeatWhen = (...args: Overloaded[]): Overloaded =>
  notified((rx.repeatWhen as Overloaded)(...args));

/**
 * RxJS's `retry`, before which a synchronous source has a head start.
 * Its notifier never pauses.
 *
 * @example
 * ```ts
 * import { of, retry, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(retry(2), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const retry: typeof rx.retry = (...args: Overloaded[]): Overloaded =>
  notified((rx.retry as Overloaded)(...args));

/**
 * RxJS's `retryWhen`, before which a synchronous source has a head start.
 * Its notifier never pauses.
 *
 * @example
 * ```ts
 * import { delay, of, retryWhen, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(retryWhen((errors) => errors.pipe(delay(100))), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const retryWhen: typeof rx.retryWhen = (...args: Overloaded[]): Overloaded =>
  notified((rx.retryWhen as Overloaded)(...args));

/**
 * RxJS's `sample`, before which a synchronous source has a head start.
 * Its notifier never pauses.
 *
 * @example
 * ```ts
 * import { concat, NEVER, of, sample, take, timer } from "headgate/rxjs";
 *
 * concat(of(1, 2), NEVER).pipe(sample(timer(5)), take(1)).subscribe(console.log); // => 2
 * ```
 */
export const sample: typeof rx.sample = (...args: Overloaded[]): Overloaded =>
  notified((rx.sample as Overloaded)(...args));

/**
 * RxJS's `sampleTime`, before which a synchronous source has a head start.
 *
 * @example
 * ```ts
 * import { concat, NEVER, of, sampleTime, take } from "headgate/rxjs";
 *
 * concat(of(1, 2), NEVER).pipe(sampleTime(5), take(1)).subscribe(console.log); // => 2
 * ```
 */
export const sampleTime: typeof rx.sampleTime = (...args: Overloaded[]): Overloaded =>
  passing("timed", (rx.sampleTime as Overloaded)(...args));

/**
 * RxJS's `skipUntil`, before which a synchronous source has a head start.
 * Its notifier never pauses.
 *
 * @example
 * ```ts
 * import { of, skipUntil, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(skipUntil(of("go")), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 */
export const skipUntil: typeof rx.skipUntil = (...args: Overloaded[]): Overloaded =>
  notified((rx.skipUntil as Overloaded)(...args));

/**
 * RxJS's `takeUntil`, before which a synchronous source has a head start.
 * Its notifier never pauses.
 *
 * @example
 * ```ts
 * import { concat, NEVER, of, takeUntil, timer, toArray } from "headgate/rxjs";
 *
 * concat(of(1), NEVER).pipe(takeUntil(timer(5)), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const takeUntil: typeof rx.takeUntil = (...args: Overloaded[]): Overloaded =>
  notified((rx.takeUntil as Overloaded)(...args));

/**
 * RxJS's `throttle`, before which a synchronous source has a head start.
 * Its notifier never pauses.
 *
 * @example
 * ```ts
 * import { of, throttle, timer, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(throttle(() => timer(5)), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const throttle: typeof rx.throttle = (...args: Overloaded[]): Overloaded =>
  notified((rx.throttle as Overloaded)(...args));

/**
 * RxJS's `throttleTime`, before which a synchronous source has a head start.
 *
 * @example
 * ```ts
 * import { of, throttleTime, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(throttleTime(5), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 */
export const throttleTime: typeof rx.throttleTime = (...args: Overloaded[]): Overloaded =>
  passing("timed", (rx.throttleTime as Overloaded)(...args));

/**
 * RxJS's `timeInterval`, before which a synchronous source has a head start.
 *
 * @example
 * ```ts
 * import { map, of, timeInterval } from "headgate/rxjs";
 *
 * of("a").pipe(timeInterval(), map(({ value }) => value)).subscribe(console.log); // => a
 * ```
 */
export const timeInterval: typeof rx.timeInterval = (...args: Overloaded[]): Overloaded =>
  passing("timed", (rx.timeInterval as Overloaded)(...args));

/**
 * RxJS's `withLatestFrom`, before which a synchronous source has a head start.
 * Its other inputs never pause.
 *
 * @example
 * ```ts
 * import { of, withLatestFrom } from "headgate/rxjs";
 *
 * of(1).pipe(withLatestFrom(of("a"))).subscribe(console.log); // => [ 1, 'a' ]
 * ```
 */
export const withLatestFrom: typeof rx.withLatestFrom = (...args: Overloaded[]): Overloaded =>
  notified((rx.withLatestFrom as Overloaded)(...args));
