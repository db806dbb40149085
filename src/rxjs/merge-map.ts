import {
  Observable,
  type ObservableInput,
  type ObservedValueOf,
  type OperatorFunction,
} from "rxjs";
import { checkFunction, checkLimit, checkOptions } from "../core/options.js";
import { OverflowRule } from "../core/overflow.js";
import { chunksOnly } from "../core/size/byte-limit.js";
import type { BufferedOptions } from "./lift.js";
import { Merger } from "./merger.js";

/**
 * RxJS's `mergeMap`, which also pauses a `toObservable` further up while `concurrent` inner
 * Observables are running, or while a Headgate operator further down is full.
 *
 * Results, timing, index, errors and unsubscription are those of RxJS 7. Events of a source that
 * cannot pause wait in `buffer`, which holds 1,000,000 and has no limit in bytes by default. A long
 * queue of synchronous inner Observables does not overflow the stack.
 *
 * @example
 * ```ts
 * import { map, timer } from "rxjs";
 * import { mergeMap, toObservable } from "headgate/rxjs";
 *
 * toObservable([200, 10, 20])
 *   .pipe(mergeMap((ms) => timer(ms).pipe(map(() => ms)), 2))
 *   .subscribe(console.log);
 * // => 10
 * // => 20
 * // => 200
 * ```
 */
export function mergeMap<T, O extends ObservableInput<unknown>>(
  project: (value: T, index: number) => O,
  concurrent: number = Infinity,
  options: BufferedOptions<NoInfer<T>> = {},
): OperatorFunction<T, ObservedValueOf<O>> {
  checkFunction("project", project);
  checkLimit("concurrent", concurrent);
  const overflow = new OverflowRule<T>(checkOptions(options).buffer, chunksOnly(Infinity));
  return (source) =>
    new Observable((subscriber) =>
      new Merger(subscriber, project, concurrent, overflow).run(source),
    );
}

/**
 * RxJS's `concatMap`, which also pauses a `toObservable` further up while an inner Observable is
 * running. It is {@link mergeMap} with `concurrent` set to 1.
 *
 * @example
 * ```ts
 * import { concatMap, toObservable } from "headgate/rxjs";
 *
 * toObservable(["a", "b"])
 *   .pipe(concatMap(async (letter, index) => `${index}: ${letter}`))
 *   .subscribe(console.log);
 * // => 0: a
 * // => 1: b
 * ```
 */
export function concatMap<T, O extends ObservableInput<unknown>>(
  project: (value: T, index: number) => O,
  options?: BufferedOptions<NoInfer<T>>,
): OperatorFunction<T, ObservedValueOf<O>> {
  return mergeMap(project, 1, options);
}
