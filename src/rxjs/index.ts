/**
 * Everything that `rxjs` exports, with backpressure. The names listed here are Headgate's own. Every
 * other name is that of RxJS, unchanged.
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
  bufferTime,
  delay,
  delayWhen,
  observeOn,
  timeout,
  timeoutWith,
} from "./drop-ins/timing.js";

export { type MeterReading, meters } from "../core/meter.js";
export { broadcast, distribute, type ObservableHub, partition } from "./hubs.js";
export { type BufferedOptions, fromOperator, toOperator } from "./lift.js";
export { meter } from "./meter.js";
export { asyncMap, asyncStream, batch, rateLimit, type TaskValue } from "./operators.js";
export { toObservable } from "./to-observable.js";
