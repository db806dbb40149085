/**
 * Backpressure inside the RxJS code that you already have.
 *
 * @module headgate/rxjs
 */

export { broadcast, distribute, type ObservableHub, partition } from "./hubs.js";
export { type BufferedOptions, fromOperator, toOperator } from "./lift.js";
export { concatMap, mergeMap } from "./merge-map.js";
export { asyncMap, asyncStream, batch, rateLimit, type TaskValue } from "./operators.js";
export { toObservable } from "./to-observable.js";
