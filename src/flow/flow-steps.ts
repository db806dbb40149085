import type { Input } from "../core/input.js";
import { checkFunction, checkOptionalFunction } from "../core/options.js";
import { Plan } from "../core/plan.js";
import type { Awaitable, SinkOptions, WorkContext } from "../core/protocol.js";
import { type Operator, Source } from "../core/source.js";
import { mergeLanes } from "../dispatch/lanes.js";
import { defer } from "../operators/defer.js";
import { run, toArray } from "../sinks/collect.js";
import { toConnect } from "../sources/to-connect.js";
import { deduplicating, keeping, stepOf } from "./callbacks.js";
import type { Flow } from "./flow.js";
import { type FlowResult, FlowRun } from "./flow-run.js";
import { type FlowOptions, Layer, settingsOf } from "./layer.js";
import { andThen } from "./step.js";

function startFlow<T>(layer: Layer, flowRun: FlowRun): Source<T> {
  return defer(
    () => mergeLanes(layer.output({ run: flowRun, ordered: false, apart: false })) as Source<T>,
  );
}

/** The methods of a {@link Flow} that need no subclass of it. */
export abstract class FlowSteps<T> extends Source<T> {
  /** @internal */
  constructor(/** @internal */ protected readonly layer: Layer) {
    super(new Plan<T>((outlet) => toConnect(startFlow<T>(layer, new FlowRun()))(outlet)));
  }

  /** @internal */
  protected abstract continueWith<R>(layer: Layer): Flow<R>;

  /**
   * Replaces each event by the result of `project`.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from([21]).map(async (n) => n * 2).toArray()); // => [ 42 ]
   * ```
   */
  map<R>(project: (event: T, context: WorkContext) => Awaitable<R>): Flow<R> {
    return this.continueWith(this.layer.map(stepOf("project", project)));
  }

  /**
   * Replaces the value of each `[key, value]` pair.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * const sizes = Flow.from(new Map([["a", [1, 2]]])).mapValues((list) => list.length);
   * console.log(await sizes.toArray()); // => [ [ 'a', 2 ] ]
   * ```
   */
  mapValues<K, V, R>(
    this: FlowSteps<readonly [K, V]>,
    project: (value: V, context: WorkContext) => Awaitable<R>,
  ): Flow<[K, R]> {
    checkFunction("project", project);
    return this.map(([key, value], context) =>
      andThen(project(value, context), (result): [K, R] => [key, result]),
    );
  }

  /**
   * Keeps the events that `predicate` accepts. A type guard narrows the result.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from([1, 2]).filter((n) => n > 1).toArray()); // => [ 2 ]
   * ```
   */
  filter<S extends T>(predicate: (event: T, context: WorkContext) => event is S): Flow<S>;
  filter(predicate: (event: T, context: WorkContext) => unknown): Flow<T>;
  filter(predicate: (event: T, context: WorkContext) => unknown): Flow<T> {
    return this.continueWith(this.layer.map(keeping(predicate, true)));
  }

  /**
   * Drops the events that `predicate` accepts.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from([1, 2]).reject((n) => n > 1).toArray()); // => [ 1 ]
   * ```
   */
  reject<S extends T>(
    predicate: (event: T, context: WorkContext) => event is S,
  ): Flow<Exclude<T, S>>;
  reject(predicate: (event: T, context: WorkContext) => unknown): Flow<T>;
  reject(predicate: (event: T, context: WorkContext) => unknown): Flow<T> {
    return this.continueWith(this.layer.map(keeping(predicate, false)));
  }

  /**
   * Replaces each event by the events of an input, or of a promise of one, read on demand.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from(["a b"]).flatMap((line) => line.split(" ")).toArray()); // => [ 'a', 'b' ]
   * ```
   */
  flatMap<R>(
    project: (event: T, context: WorkContext) => Awaitable<Exclude<Input<R>, PromiseLike<R>>>,
  ): Flow<R> {
    return this.continueWith(this.layer.flatMap(stepOf("project", project)));
  }

  /**
   * Replaces the events that are ready, up to `maxDemand - minDemand` at a time, by others.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * const found = Flow.from([1, 2]).mapBatch(async (ids) => ids.map((id) => `row ${id}`));
   * console.log(await found.toArray()); // => [ 'row 1', 'row 2' ]
   * ```
   */
  mapBatch<R>(project: (events: T[], context: WorkContext) => Awaitable<Iterable<R>>): Flow<R> {
    return this.continueWith(this.layer.chunked().flatMap(stepOf("project", project)));
  }

  /**
   * Puts any operator into the flow, such as `inThreads`. It runs once for each partition, or once
   * for a layer that is not partitioned.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * import { batch } from "headgate";
   *
   * console.log(await Flow.from([1, 2, 3]).through(batch({ size: 2 })).toArray()); // => [ [ 1, 2 ], [ 3 ] ]
   * ```
   */
  through<R>(operator: Operator<T, R>): Flow<R> {
    return this.continueWith(
      this.layer.through(checkFunction("operator", operator) as Operator<unknown, unknown>),
    );
  }

  /**
   * Starts a layer in which each stage has its own keys, and handles them one at a time and in the
   * order of the input. `key` is hashed by content, and defaults to the event.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * const byLength = Flow.from(["a", "b"]).partition({ key: (word) => word.length, stages: 2 });
   * console.log(await byLength.toArray()); // => [ 'a', 'b' ]
   * ```
   */
  partition(options: FlowOptions<T> & { key?: (event: T) => unknown } = {}): Flow<T> {
    const settings = settingsOf(options, true, this.layer.settings);
    const key = checkOptionalFunction("key", options.key) as (event: unknown) => unknown;
    return this.continueWith(Layer.after(this.layer.output, settings, key));
  }

  /**
   * Starts a layer whose stages share the events again, whichever is free.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from([1]).shuffle({ stages: 2 }).map(String).toArray()); // => [ '1' ]
   * ```
   */
  shuffle(options: FlowOptions<T> = {}): Flow<T> {
    return this.continueWith(
      Layer.after(this.layer.output, settingsOf(options, false, this.layer.settings)),
    );
  }

  /**
   * Passes each event on the first time that its partition and window see it.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from([1, 1, 2]).uniq().toArray()); // => [ 1, 2 ]
   * ```
   */
  uniq(): Flow<T> {
    return this.uniqBy((event) => event);
  }

  /**
   * As `uniq`, by a key. Arrays match by content, and other keys as in a `Set`.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from([1, 3, 2]).uniqBy((n) => n % 2).toArray()); // => [ 1, 2 ]
   * ```
   */
  uniqBy(key: (event: T, context: WorkContext) => unknown): Flow<T> {
    return this.continueWith(this.layer.reduce(deduplicating(key)));
  }

  /**
   * Runs the flow for its effects.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from([1]).run()); // => { late: 0 }
   * ```
   */
  run(options?: SinkOptions): Promise<FlowResult> {
    const flowRun = new FlowRun();
    return run(startFlow(this.layer, flowRun), options).then(() => flowRun.result);
  }

  /**
   * Runs the flow and collects its results, which come in no set order.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from([1]).toArray()); // => [ 1 ]
   * ```
   */
  toArray(options?: SinkOptions): Promise<T[]> {
    return toArray<T>(this, options);
  }
}
