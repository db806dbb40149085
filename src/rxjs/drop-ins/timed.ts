// The operators whose result depends on when their source emits or ends, and that need nothing more.

import * as rx from "rxjs";
import type { Overloaded } from "../operate.js";
import { notified, passing } from "../passages.js";

/**
 * Starts a wait at an event, and emits the newest event when that wait ends. `durationSelector`
 * returns the notifier that ends it.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The notifier is never paused.
 *
 * @example
 * ```ts
 * import { audit, of, timer, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(audit(() => timer(5)), toArray()).subscribe(console.log); // => [ 2 ]
 * ```
 *
 * @function
 */
export const audit: typeof rx.audit = (...args: Overloaded[]): Overloaded =>
  notified((rx.audit as Overloaded)(...args));

/**
 * Starts a wait of `duration` milliseconds at an event, and emits the newest event when that wait
 * ends.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The clock keeps running during a pause, so more events may get through than in RxJS.
 *
 * @example
 * ```ts
 * import { auditTime, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(auditTime(5), toArray()).subscribe(console.log); // => [ 2 ]
 * ```
 *
 * @function
 */
export const auditTime: typeof rx.auditTime = (...args: Overloaded[]): Overloaded =>
  passing("timed", (rx.auditTime as Overloaded)(...args));

/**
 * Gathers events in an array, and emits the array whenever the notifier emits.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The notifier is never paused.
 *
 * @example
 * ```ts
 * import { buffer, NEVER, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(buffer(NEVER)).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const buffer: typeof rx.buffer = (...args: Overloaded[]): Overloaded =>
  notified((rx.buffer as Overloaded)(...args));

/**
 * Starts an array of events for each event of `openings`, and emits it when the notifier that
 * `closingSelector` returns for it emits.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The notifiers are never paused.
 *
 * @example
 * ```ts
 * import { bufferToggle, NEVER, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(bufferToggle(of("open"), () => NEVER)).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const bufferToggle: typeof rx.bufferToggle = (...args: Overloaded[]): Overloaded =>
  notified((rx.bufferToggle as Overloaded)(...args));

/**
 * Gathers events in one array after another. It calls `closingSelector` for each array, and emits
 * the array when the returned notifier emits.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The notifier is never paused.
 *
 * @example
 * ```ts
 * import { bufferWhen, NEVER, of } from "headgate/rxjs";
 *
 * of(1, 2).pipe(bufferWhen(() => NEVER)).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const bufferWhen: typeof rx.bufferWhen = (...args: Overloaded[]): Overloaded =>
  notified((rx.bufferWhen as Overloaded)(...args));

/**
 * Holds each event until the notifier that `durationSelector` returns for it emits, and drops it if
 * a newer event comes first.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The notifier is never paused.
 *
 * @example
 * ```ts
 * import { debounce, of, timer, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(debounce(() => timer(5)), toArray()).subscribe(console.log); // => [ 2 ]
 * ```
 *
 * @function
 */
export const debounce: typeof rx.debounce = (...args: Overloaded[]): Overloaded =>
  notified((rx.debounce as Overloaded)(...args));

/**
 * Holds each event for `dueTime` milliseconds, and drops it if a newer event comes first.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The clock keeps running during a pause, so more events may get through than in RxJS.
 *
 * @example
 * ```ts
 * import { debounceTime, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(debounceTime(5), toArray()).subscribe(console.log); // => [ 2 ]
 * ```
 *
 * @function
 */
export const debounceTime: typeof rx.debounceTime = (...args: Overloaded[]): Overloaded =>
  passing("timed", (rx.debounceTime as Overloaded)(...args));

/**
 * Drops each event whose value or key it has seen before. It keeps every key in memory until
 * `flushes` emits.
 *
 * A full consumer downstream pauses the source at once. With `flushes`, which is never paused, a
 * synchronous source has a head start.
 *
 * @example
 * ```ts
 * import { distinct, of, toArray } from "headgate/rxjs";
 *
 * of(1, 1, 2).pipe(distinct(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const distinct: typeof rx.distinct = (key?: Overloaded, flushes?: Overloaded): Overloaded =>
  flushes ? notified(rx.distinct(key, flushes)) : rx.distinct(key);

/**
 * Subscribes to the source again each time it completes, without end or for `count` runs in all.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous. A
 * notifier that `delay` returns is never paused.
 *
 * @example
 * ```ts
 * import { of, repeat, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(repeat(2), toArray()).subscribe(console.log); // => [ 1, 1 ]
 * ```
 *
 * @function
 */
export const repeat: typeof rx.repeat = (...args: Overloaded[]): Overloaded =>
  notified((rx.repeat as Overloaded)(...args));

/**
 * Subscribes to a completed source again whenever the notifier emits. RxJS deprecates it in favour
 * of the `delay` option of {@link repeat}.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The notifier is never paused.
 *
 * @example
 * ```ts
 * import { delay, of, repeatWhen, take, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(repeatWhen((ends) => ends.pipe(delay(1), take(1))), toArray()).subscribe(console.log); // => [ 1, 1 ]
 * ```
 *
 * @function
 */
export const repeatWhen: typeof rx.repeatWhen = (...args: Overloaded[]): Overloaded =>
  notified((rx.repeatWhen as Overloaded)(...args));

/**
 * Subscribes to the source again each time it fails, without end or up to `count` times.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous. A
 * notifier that `delay` returns is never paused.
 *
 * @example
 * ```ts
 * import { of, retry, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(retry(2), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
 */
export const retry: typeof rx.retry = (...args: Overloaded[]): Overloaded =>
  notified((rx.retry as Overloaded)(...args));

/**
 * Subscribes to a failed source again whenever the notifier emits. RxJS deprecates it in favour of
 * the `delay` option of {@link retry}.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The notifier is never paused.
 *
 * @example
 * ```ts
 * import { delay, of, retryWhen, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(retryWhen((errors) => errors.pipe(delay(100))), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
 */
export const retryWhen: typeof rx.retryWhen = (...args: Overloaded[]): Overloaded =>
  notified((rx.retryWhen as Overloaded)(...args));

/**
 * Emits the source's newest event whenever the notifier emits, unless it has emitted that event
 * already.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The notifier is never paused.
 *
 * @example
 * ```ts
 * import { concat, NEVER, of, sample, take, timer } from "headgate/rxjs";
 *
 * concat(of(1, 2), NEVER).pipe(sample(timer(5)), take(1)).subscribe(console.log); // => 2
 * ```
 *
 * @function
 */
export const sample: typeof rx.sample = (...args: Overloaded[]): Overloaded =>
  notified((rx.sample as Overloaded)(...args));

/**
 * Emits the source's newest event every `period` milliseconds, unless it has emitted that event
 * already.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The clock keeps running during a pause, so more events may get through than in RxJS.
 *
 * @example
 * ```ts
 * import { concat, NEVER, of, sampleTime, take } from "headgate/rxjs";
 *
 * concat(of(1, 2), NEVER).pipe(sampleTime(5), take(1)).subscribe(console.log); // => 2
 * ```
 *
 * @function
 */
export const sampleTime: typeof rx.sampleTime = (...args: Overloaded[]): Overloaded =>
  passing("timed", (rx.sampleTime as Overloaded)(...args));

/**
 * Drops events until the notifier first emits, and passes on all later ones.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The notifier is never paused.
 *
 * @example
 * ```ts
 * import { of, skipUntil, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(skipUntil(of("go")), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const skipUntil: typeof rx.skipUntil = (...args: Overloaded[]): Overloaded =>
  notified((rx.skipUntil as Overloaded)(...args));

/**
 * Passes events on until the notifier first emits, and then completes.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The notifier is never paused, so it ends the stream on time.
 *
 * @example
 * ```ts
 * import { concat, NEVER, of, takeUntil, timer, toArray } from "headgate/rxjs";
 *
 * concat(of(1), NEVER).pipe(takeUntil(timer(5)), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
 */
export const takeUntil: typeof rx.takeUntil = (...args: Overloaded[]): Overloaded =>
  notified((rx.takeUntil as Overloaded)(...args));

/**
 * Emits an event, and then drops events until the notifier that `durationSelector` returns for it
 * emits.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The notifier is never paused.
 *
 * @example
 * ```ts
 * import { of, throttle, timer, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(throttle(() => timer(5)), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
 */
export const throttle: typeof rx.throttle = (...args: Overloaded[]): Overloaded =>
  notified((rx.throttle as Overloaded)(...args));

/**
 * Emits an event, and then drops events for `duration` milliseconds. To limit a rate without
 * dropping any, use `rateLimit`.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The clock keeps running during a pause, so more events may get through than in RxJS.
 *
 * @example
 * ```ts
 * import { of, throttleTime, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(throttleTime(5), toArray()).subscribe(console.log); // => [ 1 ]
 * ```
 *
 * @function
 */
export const throttleTime: typeof rx.throttleTime = (...args: Overloaded[]): Overloaded =>
  passing("timed", (rx.throttleTime as Overloaded)(...args));

/**
 * Wraps each event in an object with its `value` and the `interval`, in milliseconds, since the
 * event before.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The intervals include such pauses.
 *
 * @example
 * ```ts
 * import { map, of, timeInterval } from "headgate/rxjs";
 *
 * of("a").pipe(timeInterval(), map(({ value }) => value)).subscribe(console.log); // => a
 * ```
 *
 * @function
 */
export const timeInterval: typeof rx.timeInterval = (...args: Overloaded[]): Overloaded =>
  passing("timed", (rx.timeInterval as Overloaded)(...args));

/**
 * Emits each event of the source in an array with the newest value of every other input. Events are
 * dropped until all of those have a value.
 *
 * A full consumer downstream pauses the source, after a head start if the source is synchronous.
 * The other inputs are never paused.
 *
 * @example
 * ```ts
 * import { of, withLatestFrom } from "headgate/rxjs";
 *
 * of(1).pipe(withLatestFrom(of("a"))).subscribe(console.log); // => [ 1, 'a' ]
 * ```
 *
 * @function
 */
export const withLatestFrom: typeof rx.withLatestFrom = (...args: Overloaded[]): Overloaded =>
  notified((rx.withLatestFrom as Overloaded)(...args));
