/**
 * Everything that `rxjs` exports, with backpressure. Import from here instead of `rxjs`, and a slow
 * step pauses the source. [The RxJS guide](../../docs/rxjs.md) says what each function does with
 * demand.
 *
 * This page lists only the names that Headgate adds or replaces. Every other name, such as `map`,
 * `filter` or `Subject`, is that of RxJS, unchanged.
 *
 * The replacements are called as in RxJS. These are the main ones:
 *
 * - **Sources that pause:** {@link from}, {@link defer}, {@link range}, {@link generate}.
 * - **Operators that pause the source while they are busy:** {@link concatMap}, {@link mergeMap},
 *   {@link expand}, {@link zip}.
 * - **Operators that pass the pause on:** {@link switchMap}, {@link merge}, {@link concat},
 *   {@link catchError}, {@link groupBy}, {@link share}.
 *
 * These are Headgate's additions:
 *
 * - **Async tasks, batches and rate limits:** {@link asyncMap}, {@link asyncStream}, {@link asyncExpand},
 *   {@link batch}, {@link rateLimit}.
 * - **Fan-out:** {@link broadcast}, {@link distribute}, and {@link partition} with options.
 * - **Demand around an operator from another package:** {@link withDemand}.
 * - **Finding the slow step:** {@link meter}, {@link meters}.
 * - **Converting to and from `headgate`:** {@link toObservable}, {@link fromOperator},
 *   {@link toOperator}.
 *
 * @module headgate/rxjs
 */

export * from "./stock.js";

export {
  catchError,
  combineAll,
  combineLatest,
  combineLatestAll,
  combineLatestWith,
  concat,
  concatWith,
  merge,
  mergeWith,
  onErrorResumeNext,
  onErrorResumeNextWith,
  race,
  raceWith,
  zip,
  zipAll,
  zipWith,
} from "./drop-ins/combining.js";
export { defer, from, generate, iif, range, scheduled, using } from "./drop-ins/creation.js";
export {
  groupBy,
  window,
  windowCount,
  windowTime,
  windowToggle,
  windowWhen,
} from "./drop-ins/grouping.js";
export {
  concatAll,
  concatMap,
  concatMapTo,
  expand,
  flatMap,
  mergeAll,
  mergeMap,
  mergeMapTo,
  mergeScan,
} from "./drop-ins/merging.js";
export {
  connect,
  connectable,
  multicast,
  publish,
  publishBehavior,
  publishLast,
  publishReplay,
  share,
  shareReplay,
} from "./drop-ins/multicasting.js";
export {
  exhaust,
  exhaustAll,
  exhaustMap,
  switchAll,
  switchMap,
  switchMapTo,
  switchScan,
} from "./drop-ins/switching.js";
export { firstValueFrom, lastValueFrom } from "./drop-ins/promises.js";
export {
  count,
  elementAt,
  every,
  find,
  findIndex,
  first,
  forkJoin,
  ignoreElements,
  isEmpty,
  last,
  max,
  min,
  reduce,
  sequenceEqual,
  single,
  takeLast,
  toArray,
} from "./drop-ins/reducing.js";
export {
  audit,
  auditTime,
  buffer,
  bufferToggle,
  bufferWhen,
  debounce,
  debounceTime,
  distinct,
  repeat,
  repeatWhen,
  retry,
  retryWhen,
  sample,
  sampleTime,
  skipUntil,
  takeUntil,
  throttle,
  throttleTime,
  timeInterval,
  withLatestFrom,
} from "./drop-ins/timed.js";
export {
  bufferTime,
  delay,
  delayWhen,
  observeOn,
  timeout,
  timeoutWith,
} from "./drop-ins/timing.js";

export { HeadgateError } from "../core/helpers/errors.js";
export { type MeterReading, meters } from "../core/diagnostics/meter.js";
export { onWarning } from "../core/diagnostics/warnings.js";
export { broadcast, distribute, type ObservableHub, partition } from "./hubs.js";
export { type BufferedOptions, fromOperator, toOperator } from "./lift.js";
export { meter } from "./meter.js";
export { asyncExpand, asyncMap, asyncStream, batch, rateLimit, type TaskValue } from "./extras.js";
export { withDemand } from "./sharing/with-demand.js";
export { toObservable } from "./to-observable.js";
