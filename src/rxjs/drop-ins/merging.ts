import * as rx from "rxjs";
import type { ObservableInput, ObservedValueOf, OperatorFunction } from "rxjs";
import { chunksOnly } from "../../core/buffers/byte-limit.js";
import { BUFFER_OPTIONS, OverflowRule } from "../../core/buffers/overflow.js";
import { Place } from "../../core/diagnostics/place.js";
import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { isFunction } from "../../core/helpers/promises.js";
import { findMark, Mark } from "../../core/interop/mark.js";
import { onceThereIsRoom } from "../expansion.js";
import { toInner } from "../inputs.js";
import type { BufferedOptions } from "../lift.js";
import { type MergePlan, Merger } from "../merger.js";
import { operate, type Overloaded } from "../operate.js";
import { marked } from "../operator-subscriber.js";
import { withPassage } from "../passages.js";
import type { QueuePlan } from "../slots.js";

/**
 * Calls `project` for each event, reads up to `concurrent` of the inner inputs that it returns at a
 * time, and emits their events as they arrive.
 *
 * It pauses the source while `concurrent` inner inputs are running, or while a consumer downstream
 * is full.
 *
 * Results, timing, index, errors and unsubscription are those of RxJS 7. Events of a source that
 * cannot pause wait in `buffer`, which holds 1,000,000 and has no limit in bytes by default. A long
 * queue of synchronous inner Observables does not overflow the stack.
 *
 * After `from` of an iterator, with `concurrent` set to 2:
 *
 * ```text
 * iterator      mergeMap     subscriber
 * |<---- next() ----|                 |
 * |------ a ------->|                 |
 * |          (task a starts)          |
 * |<---- next() ----|                 |
 * |------ b ------->|                 |
 * |          (task b starts)          |
 * |           (task b ends)           |
 * |                 |------ B ------->|
 * |<---- next() ----|                 |
 * |------ c ------->|                 |
 * |          (task c starts)          |
 * ```
 *
 * @example
 * ```ts
 * import { from, map, mergeMap, timer } from "headgate/rxjs";
 *
 * from([200, 10, 20])
 *   .pipe(mergeMap((ms) => timer(ms).pipe(map(() => ms)), 2))
 *   .subscribe(console.log);
 * // => 10
 * // => 20
 * // => 200
 * ```
 */
export function mergeMap<T, O extends ObservableInput<unknown>>(
  project: (value: T, index: number) => O,
  concurrent?: number,
  options?: BufferedOptions<NoInfer<T>>,
): OperatorFunction<T, ObservedValueOf<O>>;
export function mergeMap<T, O extends ObservableInput<unknown>>(
  project: (value: T, index: number) => O,
  resultSelector: undefined,
  concurrent?: number,
): OperatorFunction<T, ObservedValueOf<O>>;
export function mergeMap<T, R, O extends ObservableInput<unknown>>(
  project: (value: T, index: number) => O,
  resultSelector: (
    outer: T,
    inner: ObservedValueOf<O>,
    outerIndex: number,
    innerIndex: number,
  ) => R,
  concurrent?: number,
): OperatorFunction<T, R>;
export function mergeMap(project: Overloaded, second?: Overloaded, third?: Overloaded): Overloaded {
  const options = optionsIn(third);
  if (typeof second === "number") return merging("mergeMap", project, second, options);
  if (isFunction(second)) return merging("mergeMap", selecting(project, second), ifNumber(third));
  return merging("mergeMap", project, options || third === undefined ? Infinity : third, options);
}

/**
 * Calls `project` for each event, and reads the inner inputs that it returns one at a time and in
 * order. It is {@link mergeMap} with `concurrent` set to 1.
 *
 * It pauses the source while an inner input is running. Events of a source that cannot pause wait
 * in `buffer`, which holds 1,000,000 and has no limit in bytes by default.
 *
 * After `from` of an iterator, the next event is read only when the previous task has ended:
 *
 * ```text
 * iterator      concatMap    subscriber
 * |<---- next() ----|                 |
 * |------ a ------->|                 |
 * |          (task a starts)          |
 * |           (task a ends)           |
 * |                 |------ A ------->|
 * |<---- next() ----|                 |
 * |------ b ------->|                 |
 * |          (task b starts)          |
 * ```
 *
 * @example
 * ```ts
 * import { concatMap, from } from "headgate/rxjs";
 *
 * from(["a", "b"])
 *   .pipe(concatMap(async (letter, index) => `${index}: ${letter}`))
 *   .subscribe(console.log);
 * // => 0: a
 * // => 1: b
 * ```
 */
export function concatMap<T, O extends ObservableInput<unknown>>(
  project: (value: T, index: number) => O,
  options?: BufferedOptions<NoInfer<T>>,
): OperatorFunction<T, ObservedValueOf<O>>;
export function concatMap<T, R, O extends ObservableInput<unknown>>(
  project: (value: T, index: number) => O,
  resultSelector: (
    outer: T,
    inner: ObservedValueOf<O>,
    outerIndex: number,
    innerIndex: number,
  ) => R,
): OperatorFunction<T, R>;
export function concatMap(project: Overloaded, second?: Overloaded): Overloaded {
  return merging("concatMap", selecting(project, second), 1, optionsIn(second));
}

/** RxJS ignores, or takes for a number, whatever else stands where the options go. */
function optionsIn<T>(argument: unknown): BufferedOptions<T> | undefined {
  return typeof argument === "object" && argument !== null ? argument : undefined;
}

/** In most places, RxJS takes any limit that is no number for none. */
function ifNumber(limit: unknown): number {
  return typeof limit === "number" ? limit : Infinity;
}

/** RxJS runs inner Observables while their number is less than `concurrent`, whatever that is. */
function slotsFor(concurrent: unknown): number {
  return Math.max(Math.ceil(Number(concurrent)), 0) || 0;
}

function merging<T, R>(
  name: string,
  project: MergePlan<T, R>["project"],
  limit: unknown,
  options: BufferedOptions<T> = {},
): OperatorFunction<T, R> {
  warnOfUnknownOptions(name, options, { buffer: BUFFER_OPTIONS });
  const { buffer } = options;
  const concurrent = slotsFor(limit);
  const createRule = (place: Place): OverflowRule<T> =>
    new OverflowRule(buffer, { bytes: NO_BYTE_LIMIT, place });
  // A bad buffer throws here, not when the first event has to wait.
  if (buffer !== undefined) new OverflowRule(buffer);
  const queue = concurrent < Infinity ? { place: new Place(name), createRule } : undefined;
  return running({ project, concurrent, queue });
}

/** The queue of an operator that has no `buffer` option. Like that of RxJS, it has no limit. */
function unlimitedQueue<T>(name: string, concurrent: number): QueuePlan<T> | undefined {
  return concurrent < Infinity ? { place: new Place(name), createRule: neverFull } : undefined;
}

function neverFull<T>(place: Place): OverflowRule<T> {
  return new OverflowRule<T>(undefined, { size: Infinity, bytes: NO_BYTE_LIMIT, place });
}

const NO_BYTE_LIMIT = /* @__PURE__ */ chunksOnly(Infinity);

function running<T, R>(plan: MergePlan<T, R>): OperatorFunction<T, R> {
  return operate((source, subscriber) => new Merger(subscriber, plan).run(source));
}

/** Folds RxJS's deprecated result selector into the project function. */
function selecting(project: Overloaded, select: Overloaded): Overloaded {
  if (!isFunction(select)) return project;
  const combine: Overloaded = select;
  return (outer: unknown, outerIndex: number) =>
    toInner(project(outer, outerIndex)).pipe(
      rx.map((inner, innerIndex) => combine(outer, inner, outerIndex, innerIndex)),
    );
}

function flattening(name: string, project: Overloaded, limit: unknown): Overloaded {
  const concurrent = slotsFor(ifNumber(limit));
  return running({ project, concurrent, queue: unlimitedQueue(name, concurrent) });
}

/**
 * Is the deprecated name of {@link mergeMap}, and treats demand in the same way.
 *
 * @example
 * ```ts
 * import { flatMap, of, toArray } from "headgate/rxjs";
 *
 * of(1).pipe(flatMap((n) => [n, n]), toArray()).subscribe(console.log); // => [ 1, 1 ]
 * ```
 *
 * @function
 */
export const flatMap: typeof mergeMap = mergeMap;

/**
 * Reads the inputs that the source emits, up to `concurrent` at a time, and emits their events as
 * they arrive.
 *
 * It pauses the source while `concurrent` inner inputs are running. Events of a source that cannot
 * pause queue without a limit. Without `concurrent` it is never full, and only passes on the demand
 * of a consumer downstream.
 *
 * @example
 * ```ts
 * import { mergeAll, of, toArray } from "headgate/rxjs";
 *
 * of([1], [2]).pipe(mergeAll(2), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const mergeAll: typeof rx.mergeAll = (concurrent = Infinity): Overloaded =>
  flattening("mergeAll", rx.identity, concurrent);

/**
 * Reads the inputs that the source emits, one at a time and in order.
 *
 * It pauses the source while an inner input is running. Events of a source that cannot pause queue
 * without a limit.
 *
 * @example
 * ```ts
 * import { concatAll, of, toArray } from "headgate/rxjs";
 *
 * of([1], [2]).pipe(concatAll(), toArray()).subscribe(console.log); // => [ 1, 2 ]
 * ```
 *
 * @function
 */
export const concatAll: typeof rx.concatAll = (): Overloaded =>
  flattening("concatAll", rx.identity, 1);

/**
 * Reads the same inner input once for each event of the source, up to `concurrent` times at once.
 * RxJS deprecates it in favour of {@link mergeMap}.
 *
 * It pauses the source while `concurrent` inner inputs are running. Events of a source that cannot
 * pause queue without a limit. Without `concurrent` it is never full, and only passes on the demand
 * of a consumer downstream.
 *
 * @example
 * ```ts
 * import { mergeMapTo, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(mergeMapTo(of(0), 1), toArray()).subscribe(console.log); // => [ 0, 0 ]
 * ```
 *
 * @function
 */
export const mergeMapTo: typeof rx.mergeMapTo = (
  inner: Overloaded,
  second?: Overloaded,
  third = Infinity,
): Overloaded =>
  flattening(
    "mergeMapTo",
    selecting(() => inner, second),
    typeof second === "number" ? second : third,
  );

/**
 * Reads the same inner input once for each event of the source, one run at a time. RxJS deprecates
 * it in favour of {@link concatMap}.
 *
 * It pauses the source while an inner input is running. Events of a source that cannot pause queue
 * without a limit.
 *
 * @example
 * ```ts
 * import { concatMapTo, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(concatMapTo(of(0)), toArray()).subscribe(console.log); // => [ 0, 0 ]
 * ```
 *
 * @function
 */
export const concatMapTo: typeof rx.concatMapTo = (
  inner: Overloaded,
  select?: Overloaded,
): Overloaded =>
  flattening(
    "concatMapTo",
    selecting(() => inner, select),
    1,
  );

/**
 * Keeps a running state with an asynchronous step. `accumulator` returns an inner input for each
 * event, and each value of that input is emitted and becomes the state.
 *
 * It pauses the source while `concurrent` inner inputs are running. Events of a source that cannot
 * pause queue without a limit. Without `concurrent` it is never full, and only passes on the demand
 * of a consumer downstream.
 *
 * @example
 * ```ts
 * import { mergeScan, of, toArray } from "headgate/rxjs";
 *
 * of(1, 2).pipe(mergeScan(async (sum, n) => sum + n, 0, 1), toArray()).subscribe(console.log); // => [ 1, 3 ]
 * ```
 *
 * @function
 */
export const mergeScan: typeof rx.mergeScan = (
  accumulate: Overloaded,
  seed,
  limit = Infinity,
): Overloaded => {
  const concurrent = slotsFor(limit);
  const queue = unlimitedQueue("mergeScan", concurrent);
  return operate((source, subscriber) => {
    let state: unknown = seed;
    const project = (value: unknown, index: number): Overloaded => accumulate(state, value, index);
    const onInner = (value: unknown): void => void (state = value);
    new Merger(subscriber, { project, concurrent, queue, onInner }).run(source);
  });
};

/**
 * Emits each event and passes it to `project`, whose results are emitted and passed to `project` in
 * their turn. It suits paging and walking a tree.
 *
 * Once `project` has returned something asynchronous, it is not called while a consumer downstream
 * is full, so paging fetches only the first page ahead. With `concurrent`, it also pauses its own
 * source while that many results are being read, after a head start if that source is synchronous.
 *
 * @example
 * ```ts
 * import { concatMap, expand, of, take } from "headgate/rxjs";
 *
 * const fetchPage = async (page: number) => page;
 * of(1)
 *   .pipe(expand((page) => fetchPage(page + 1)), concatMap(async (page) => page), take(2))
 *   .subscribe(console.log);
 * // => 1
 * // => 2
 * ```
 *
 * @function
 */
export const expand: typeof rx.expand = (
  expandOne: Overloaded,
  limit = Infinity,
  scheduler?: rx.SchedulerLike,
): Overloaded => {
  const concurrent = (limit || 0) < 1 ? Infinity : slotsFor(limit);
  const queue = unlimitedQueue("expand", concurrent);
  return operate((source, subscriber) => {
    const next = findMark(subscriber);
    const project = next?.canHold ? onceThereIsRoom(expandOne) : expandOne;
    // Its results join the same queue as its source's events, so their order depends on time.
    const timed = queue ? withPassage("timed", source) : source;
    if (!scheduler)
      return new Merger(subscriber, { project, concurrent, queue, expands: true }).run(timed);
    rx.expand(
      project,
      concurrent,
      scheduler,
    )(source).subscribe(next?.canHold ? marked(subscriber, new Mark(next, "timed")) : subscriber);
  });
};
