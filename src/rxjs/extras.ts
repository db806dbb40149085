import {
  isObservable,
  last,
  type MonoTypeOperatorFunction,
  type Observable,
  type OperatorFunction,
} from "rxjs";
import { BUFFER_OPTIONS } from "../core/buffers/overflow.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkFunction } from "../core/helpers/options.js";
import type { Awaitable } from "../core/helpers/promises.js";
import type { WorkContext } from "../core/protocol/contract.js";
import { batching } from "../operators/batch.js";
import { BATCH_OPTIONS, type BatchOptions } from "../operators/batcher.js";
import { checkRate, limiting, type RateLimitOptions } from "../operators/rate-limit.js";
import { type AsyncExpandOptions, expanding } from "../tasks/async-expand.js";
import { settleTasks, type TaskResult } from "../tasks/async-map.js";
import type { ExpandContext } from "../tasks/expansion.js";
import { runTasks } from "../tasks/scheduler.js";
import { ASYNC_MAP_OPTIONS, type AsyncMapOptions, taskLimits } from "../tasks/task-limits.js";
import { type BufferedOptions, lift } from "./lift.js";

/** The value that a task gives: that of its promise, or the last of its Observable. */
export type TaskValue<R> = R extends Observable<infer T> ? T : Awaited<R>;

/**
 * Headgate's `asyncMap` as an RxJS operator. A task may also return an Observable, whose last value
 * is the result. That is unsubscribed when the task is aborted, and fails the task if it is empty.
 *
 * @example
 * ```ts
 * import { map, of, timer } from "rxjs";
 * import { asyncMap } from "headgate/rxjs";
 *
 * of(30, 10)
 *   .pipe(asyncMap((ms) => timer(ms).pipe(map(() => `waited ${ms}`)), { concurrency: 2 }))
 *   .subscribe(console.log);
 * // => waited 30
 * // => waited 10
 * ```
 */
export function asyncMap<A, R>(
  task: (event: A, context: WorkContext) => R,
  options: AsyncMapOptions<NoInfer<TaskValue<R>>, NoInfer<A>> & BufferedOptions<NoInfer<A>> = {},
): OperatorFunction<A, TaskValue<R>> {
  warnOfUnknownOptions("asyncMap", options, { ...ASYNC_MAP_OPTIONS, buffer: BUFFER_OPTIONS });
  return lift(
    runTasks({ run: acceptingObservables(task), limits: taskLimits(options) }),
    options,
    "asyncMap",
  );
}

/**
 * Headgate's `asyncStream` as an RxJS operator. Tasks are as for {@link asyncMap}.
 *
 * @example
 * ```ts
 * import { of, throwError } from "rxjs";
 * import { asyncStream } from "headgate/rxjs";
 *
 * of(1, 0)
 *   .pipe(asyncStream((n) => (n === 0 ? throwError(() => "zero") : of(1 / n))))
 *   .subscribe(console.log);
 * // => { status: 'fulfilled', value: 1, input: 1 }
 * // => { status: 'rejected', reason: 'zero', input: 0 }
 * ```
 */
export function asyncStream<A, R>(
  task: (event: A, context: WorkContext) => R,
  options: AsyncMapOptions<NoInfer<TaskValue<R>>, NoInfer<A>> & BufferedOptions<NoInfer<A>> = {},
): OperatorFunction<A, TaskResult<A, TaskValue<R>>> {
  warnOfUnknownOptions("asyncStream", options, { ...ASYNC_MAP_OPTIONS, buffer: BUFFER_OPTIONS });
  return lift(settleTasks(acceptingObservables(task), options), options, "asyncStream");
}

/**
 * Headgate's `asyncExpand` as an RxJS operator. Tasks are as for {@link asyncMap}. Unlike `expand`, it
 * has keys, retries and limits, and what a task adds is apart from what it emits.
 *
 * @example
 * ```ts
 * import { of } from "rxjs";
 * import { asyncExpand } from "headgate/rxjs";
 *
 * of(12)
 *   .pipe(
 *     asyncExpand((n, { add }) => {
 *       if (n % 2 === 0) add(n / 2);
 *       return of(`saw ${n}`);
 *     }),
 *   )
 *   .subscribe(console.log);
 * // => saw 12
 * // => saw 6
 * // => saw 3
 * ```
 */
export function asyncExpand<A, R>(
  task: (event: A, context: ExpandContext<A>) => R,
  options: AsyncExpandOptions<NoInfer<TaskValue<R>>, NoInfer<A>> & BufferedOptions<NoInfer<A>> = {},
): OperatorFunction<A, TaskValue<R>> {
  warnOfUnknownOptions("asyncExpand", options, {
    ...ASYNC_MAP_OPTIONS,
    distinct: true,
    buffer: BUFFER_OPTIONS,
  });
  return lift(expanding(acceptingObservables(task), options), options, "asyncExpand");
}

/**
 * Headgate's `batch` as an RxJS operator. Unlike `bufferTime`, it emits no empty batch, and emits a
 * part-filled one before an error.
 *
 * @example
 * ```ts
 * import { of } from "rxjs";
 * import { batch } from "headgate/rxjs";
 *
 * of(1, 2, 3).pipe(batch({ size: 2, timeout: 100 })).subscribe(console.log);
 * // => [ 1, 2 ]
 * // => [ 3 ]
 * ```
 */
export function batch<T>(options: BatchOptions<T> & BufferedOptions<T>): OperatorFunction<T, T[]> {
  warnOfUnknownOptions("batch", options, { ...BATCH_OPTIONS, buffer: BUFFER_OPTIONS });
  return lift(batching(options), options, "batch");
}

/**
 * Headgate's `rateLimit` as an RxJS operator. Unlike `throttleTime`, it drops nothing.
 *
 * @example
 * ```ts
 * import { of, toArray } from "rxjs";
 * import { rateLimit } from "headgate/rxjs";
 *
 * of(1, 2, 3)
 *   .pipe(rateLimit({ limit: 2, interval: 50 }), toArray())
 *   .subscribe(console.log); // => [ 1, 2, 3 ]
 * ```
 */
export function rateLimit<T>(
  options: RateLimitOptions & BufferedOptions<T>,
): MonoTypeOperatorFunction<T> {
  warnOfUnknownOptions("rateLimit", options, {
    limit: true,
    interval: true,
    buffer: BUFFER_OPTIONS,
  });
  return lift(limiting<T>(checkRate(options)), options, "rateLimit");
}

function acceptingObservables<A, C extends WorkContext, R>(
  task: (event: A, context: C) => R,
): (event: A, context: C) => Awaitable<TaskValue<R>> {
  checkFunction("task", task);
  return (event, context) => {
    const result = task(event, context);
    if (!isObservable(result)) return result as Awaitable<TaskValue<R>>;
    const { signal } = context;
    // A thenable rather than a promise, so that it settles on virtual time.
    return {
      then(next: (value: unknown) => void, error: (reason: unknown) => void): void {
        if (signal.aborted) return error(signal.reason);
        const subscription = result.pipe(last()).subscribe({ next, error });
        const stop = (): void => {
          subscription.unsubscribe();
          error(signal.reason);
        };
        if (signal.aborted) stop();
        else signal.addEventListener("abort", stop);
      },
    } as PromiseLike<TaskValue<R>>;
  };
}
