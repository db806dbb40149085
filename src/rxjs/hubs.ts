import { type Observable, type ObservableInput, partition as partitionInTwo } from "rxjs";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import type { Input } from "../core/input.js";
import { broadcast as broadcastEvents } from "../dispatch/broadcast.js";
import { createHub } from "../dispatch/create-hub.js";
import type {
  BroadcastBranchOptions,
  BroadcastOptions,
  Hub,
  HubControls,
  HubOptions,
  WorkerBranchOptions,
} from "../dispatch/dispatcher.js";
import { HUB_OPTIONS, warnOfWorkerOptions } from "../dispatch/option-names.js";
import { takingTurns } from "../dispatch/distribute.js";
import { partition as partitionEvents } from "../dispatch/partition.js";
import type {
  Partition,
  PartitionBranchOptions,
  PartitionOptions,
} from "../dispatch/partition-options.js";
import { pausable } from "./inputs.js";
import type { Overloaded } from "./operate.js";
import { toObservable } from "./to-observable.js";

/** A hub whose branches are Observables. A branch is full once a Headgate operator on it is. */
export interface ObservableHub<T, Options = BroadcastBranchOptions<T>> extends HubControls {
  /**
   * Reserves a place at once, which the first subscriber takes. A further one joins anew.
   *
   * @example
   * ```ts
   * import { broadcast } from "headgate/rxjs";
   *
   * broadcast([1, 2]).branch({ selector: (n) => n > 1 }).subscribe(console.log); // => 2
   * ```
   */
  branch<S extends T>(options: Options & { selector: (event: T) => event is S }): Observable<S>;
  branch(options?: Options): Observable<T>;
}

/**
 * Headgate's `broadcast` with Observable branches: `share` at the pace of the slowest subscriber.
 *
 * @example
 * ```ts
 * import { count, of } from "rxjs";
 * import { broadcast } from "headgate/rxjs";
 *
 * const hub = broadcast(of(12, 95, 40));
 * hub.branch({ selector: (celsius) => celsius > 90 }).subscribe(console.log); // => 95
 * hub.branch().pipe(count()).subscribe(console.log); // => 3
 * ```
 */
export function broadcast<T>(input: Input<T>, options?: BroadcastOptions<T>): ObservableHub<T> {
  return withObservables(broadcastEvents(input, options));
}

/**
 * With options, this is Headgate's `partition` with Observable branches. With a predicate it is that
 * of RxJS, whose input pauses as it would in `from`.
 *
 * @example
 * ```ts
 * import { of, toArray } from "rxjs";
 * import { partition } from "headgate/rxjs";
 *
 * const hub = partition(of(1, 2, 3), { partitions: 2, route: (n) => n % 2 });
 * hub.branch({ partition: 0 }).pipe(toArray()).subscribe(console.log); // => [ 2 ]
 * hub.branch({ partition: 1 }).pipe(toArray()).subscribe(console.log); // => [ 1, 3 ]
 * ```
 */
export function partition<T, const Names extends string | number = never>(
  input: Input<T>,
  options: PartitionOptions<T, Names>,
): ObservableHub<T, PartitionBranchOptions<T, Partition<Names>>>;
export function partition<T, U extends T, A>(
  source: ObservableInput<T>,
  predicate: (this: A, value: T, index: number) => value is U,
  thisArg: A,
): [Observable<U>, Observable<Exclude<T, U>>];
export function partition<T, U extends T>(
  source: ObservableInput<T>,
  predicate: (value: T, index: number) => value is U,
): [Observable<U>, Observable<Exclude<T, U>>];
export function partition<T, A>(
  source: ObservableInput<T>,
  predicate: (this: A, value: T, index: number) => boolean,
  thisArg: A,
): [Observable<T>, Observable<T>];
export function partition<T>(
  source: ObservableInput<T>,
  predicate: (value: T, index: number) => boolean,
): [Observable<T>, Observable<T>];
export function partition(input: Overloaded, rule: Overloaded, thisArg?: unknown): unknown {
  if (typeof rule === "function") return partitionInTwo(pausable(input), rule, thisArg);
  return withObservables(partitionEvents(input, rule));
}

/**
 * Headgate's `distribute` with Observable branches. Each event goes to one subscriber that has room.
 *
 * @example
 * ```ts
 * import { of } from "rxjs";
 * import { concatMap, distribute } from "headgate/rxjs";
 *
 * const jobs = distribute(of("build", "test"));
 * for (const name of ["first", "second"]) {
 *   jobs.branch().pipe(concatMap(async (job) => `${name} ${job}`)).subscribe(console.log);
 * }
 * // => first build
 * // => second test
 * ```
 */
export function distribute<T>(
  input: Input<T>,
  options?: HubOptions,
): ObservableHub<T, WorkerBranchOptions<T>> {
  warnOfUnknownOptions("distribute", options, HUB_OPTIONS);
  // One event at a time, because events that have entered an RxJS chain cannot be given back.
  return withObservables(createHub(input, takingTurns<T>(1), options, warnOfWorkerOptions));
}

function withObservables<T, Options>(hub: Hub<T, Options>): ObservableHub<T, Options> {
  return { ...hub, branch: (options?: Options) => toObservable(hub.branch(options)) };
}
