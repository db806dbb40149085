import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import {
  checkChoice,
  checkFunction,
  checkOptionalFunction,
  invalidOption,
} from "../core/helpers/options.js";
import type { Awaitable } from "../core/helpers/promises.js";
import type { EventOf, Input } from "../core/input.js";
import type { SinkOptions, WorkContext } from "../core/protocol/contract.js";
import { Plan } from "../core/protocol/plan.js";
import { type Operator, Source } from "../core/source.js";
import { mergeLanes } from "../dispatch/lanes.js";
import { defer } from "../operators/defer.js";
import { runAs, toArrayAs } from "../sinks/collect.js";
import { from } from "../sources/from.js";
import { toConnect } from "../sources/to-connect.js";
import { deduplicating, elementsOf, grouping, keeping, reducing, stepOf } from "./callbacks.js";
import { departition, type DepartitionOptions } from "./departition.js";
import { type FlowResult, FlowRun } from "./flow-run.js";
import { type Joined, joinLayers, type JoinOptions, type JoinType } from "./join.js";
import { FLOW_OPTIONS, type FlowOptions, type Lanes, Layer, settingsOf } from "./layer.js";
import type { Emission, Reduction } from "./open-windows.js";
import { andThen } from "./step.js";
import { ascending, top } from "./top.js";
import type { TriggerInfo } from "./window.js";

/** The events that a state gives by default: its elements, or itself if it is not a collection. */
export type ElementOf<S> = S extends string ? S : S extends Iterable<infer E> ? E : S;

function startFlow<T>(layer: Layer, flowRun: FlowRun): Source<T> {
  return defer(
    () =>
      mergeLanes(
        layer.output({ run: flowRun, ordered: false, apart: false, isLast: true }),
      ) as Source<T>,
  );
}

/**
 * A lazy, immutable chain of steps that several stages run side by side. Callbacks may be async. A
 * flow is itself a source, and each consumer gets its own run. A failure or abort anywhere stops every
 * stage and cancels the inputs.
 *
 * @example
 * ```ts
 * import { Flow } from "headgate/flow";
 *
 * const counts = await Flow.from(["to be", "or not to be"])
 *   .flatMap((line) => line.split(" "))
 *   .partition({ stages: 4 })
 *   .reduce(() => new Map<string, number>(), (seen, word) => seen.set(word, (seen.get(word) ?? 0) + 1))
 *   .toArray();
 * console.log(counts.sort().join(" ")); // => be,2 not,1 or,1 to,2
 * ```
 */
export class Flow<T> extends Source<T> {
  /** @internal */
  readonly layer: Layer;

  /** @internal */
  constructor(layer: Layer) {
    super(new Plan<T>((outlet) => toConnect(startFlow<T>(layer, new FlowRun()))(outlet)));
    this.layer = layer;
  }

  /**
   * Starts a flow whose stages share the events of `input`.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from("a", { stages: 2 }).toArray()); // => [ 'a' ]
   * ```
   */
  static from<T>(input: Input<T>, options: FlowOptions<NoInfer<T>> = {}): Flow<T> {
    warnOfUnknownOptions("Flow.from", options, FLOW_OPTIONS);
    return new Flow(Layer.after(lanesOf(input), settingsOf(options, false)));
  }

  /**
   * Starts a flow on several inputs or flows. Each has its own event time.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log((await Flow.merge([[1], Flow.from([2])]).toArray()).sort()); // => [ 1, 2 ]
   * ```
   */
  static merge<I extends readonly Input<unknown>[]>(
    inputs: [...I],
    options: FlowOptions<EventOf<I[number]>> = {},
  ): Flow<EventOf<I[number]>> {
    warnOfUnknownOptions("Flow.merge", options, FLOW_OPTIONS);
    if (!Array.isArray(inputs)) throw invalidOption("inputs", "an array", inputs);
    const each = inputs.map(lanesOf);
    return new Flow(
      Layer.after((need) => each.flatMap((lanes) => lanes(need)), settingsOf(options, false)),
    );
  }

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
    return new Flow(this.layer.map(stepOf("project", project)));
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
    this: Flow<readonly [K, V]>,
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
    return new Flow(this.layer.map(keeping(predicate, true)));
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
    return new Flow(this.layer.map(keeping(predicate, false)));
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
    return new Flow(this.layer.flatMap(stepOf("project", project)));
  }

  /**
   * Maps arrays of events that are ready, up to `maxDemand - minDemand` at a time, to new events.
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
    return new Flow(this.layer.chunked().flatMap(stepOf("project", project)));
  }

  /**
   * Puts any operator into the flow, such as `inThreads`. It runs once for each partition, or once
   * for a layer that is not partitioned. It cannot come between a fixed window or a `when` trigger
   * and its reducer.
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
    return new Flow(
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
  partition(
    options: FlowOptions<T> & {
      /**
       * What decides an event's partition. It is hashed by content.
       * @defaultValue the event itself
       */
      key?: (event: T) => unknown;
    } = {},
  ): Flow<T> {
    warnOfUnknownOptions("flow.partition", options, { ...FLOW_OPTIONS, key: true });
    const settings = settingsOf(options, true, this.layer.settings);
    const key = checkOptionalFunction("key", options.key) as (event: unknown) => unknown;
    return new Flow(Layer.after(this.layer.output, settings, key));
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
    warnOfUnknownOptions("flow.shuffle", options, FLOW_OPTIONS);
    return new Flow(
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
   * Like `uniq`, but compares a key. Arrays match by content, and other keys as in a `Set`.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from([1, 3, 2]).uniqBy((n) => n % 2).toArray()); // => [ 1, 2 ]
   * ```
   */
  uniqBy(key: (event: T, context: WorkContext) => unknown): Flow<T> {
    return new Flow(this.layer.reduce(deduplicating(key)));
  }

  /**
   * Folds the events into one state for each partition and window. A layer that is not partitioned
   * is one partition. At each trigger the state's elements are emitted.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from([1, 2]).reduce(() => 0, (sum, n) => sum + n).toArray()); // => [ 3 ]
   * ```
   */
  reduce<S>(
    init: () => S,
    reducer: (state: S, event: T, context: WorkContext) => Awaitable<S>,
  ): ReducedFlow<ElementOf<S>, S> {
    return new ReducedFlow(this.layer, reducing(init, reducer));
  }

  /**
   * As `reduce`, but `reducer` can emit events at once, and triggers emit nothing by default.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * const totals = Flow.from([1, 2]).emitAndReduce(() => 0, (sum, n) => ({ events: [sum + n], state: sum + n }));
   * console.log(await totals.toArray()); // => [ 1, 3 ]
   * ```
   */
  emitAndReduce<S, E>(
    init: () => S,
    reducer: (state: S, event: T, context: WorkContext) => Awaitable<Emission<E, NoInfer<S>>>,
  ): ReducedFlow<E, S, E> {
    return new ReducedFlow(this.layer, reducing(init, reducer, true));
  }

  /**
   * Reduces to `[key, events]` pairs, each in the order of arrival. Arrays match by content, and other
   * keys as in a `Map`.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from([1, 3]).groupBy((n) => n % 2).toArray()); // => [ [ 1, [ 1, 3 ] ] ]
   * ```
   */
  groupBy<K>(
    key: (event: T, context: WorkContext) => Awaitable<K>,
  ): ReducedFlow<[K, T[]], Map<K, T[]>> {
    return new ReducedFlow(this.layer, grouping(key));
  }

  /**
   * Emits, for each window, one list of the first `count` events in the order of `compare`.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * console.log(await Flow.from([3, 10, 2]).takeSort(2).toArray()); // => [ [ 2, 3 ] ]
   * ```
   */
  takeSort(count: number, compare: (a: T, b: T) => number = ascending): Flow<T[]> {
    const { add, addAll, trim } = top(count, compare);
    return this.reduce((): T[] => [], add).departition({
      init: (): T[] => [],
      merge: addAll,
      done: trim,
    });
  }

  /**
   * Pairs this flow's events with those of `right` that have the same key and window. Matches are
   * emitted at once, and events without one when their window is done.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * const pairs = Flow.from([1, 2]).join(["1"], { type: "left", leftKey: String, rightKey: String });
   * console.log(await pairs.toArray()); // => [ [ 1, '1' ], [ 2, undefined ] ]
   * ```
   */
  join<R, Type extends JoinType = "inner">(
    right: Input<R>,
    options: JoinOptions<T, NoInfer<R>, Type>,
  ): Flow<Joined<T, R, Type>> {
    warnOfUnknownOptions("flow.join", options, {
      ...FLOW_OPTIONS,
      type: true,
      leftKey: true,
      rightKey: true,
    });
    return new Flow(joinLayers(this.layer, lanesOf(right), options));
  }

  /**
   * Runs the flow for its effects. It resolves with the counts of the events that its windows left
   * out.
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
    return runAs("flow.run", startFlow(this.layer, flowRun), options).then(() => flowRun.result);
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
    return toArrayAs<T>("flow.toArray", this, options);
  }
}

/**
 * A flow just after its reducer, whose state is `S`. `Early` is what the reducer itself emits.
 *
 * @example
 * ```ts
 * import { Flow } from "headgate/flow";
 *
 * const groups = Flow.from(["a", "b"]).groupBy((letter) => letter.length);
 * console.log(await groups.onTrigger((state) => ({ events: [state.size] })).toArray()); // => [ 1 ]
 * ```
 */
export class ReducedFlow<T, S, Early = never> extends Flow<T> {
  /** @internal */
  constructor(
    /** @internal */ readonly before: Layer,
    /** @internal */ readonly reduction: Reduction,
  ) {
    super(before.reduce(reduction));
  }

  /**
   * Chooses what a trigger emits: the elements of the state, the state itself (not a copy), or
   * nothing.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * const seen = Flow.from([1]).reduce(() => new Set<number>(), (set, n) => set.add(n));
   * console.log(await seen.emit("state").toArray()); // => [ Set(1) { 1 } ]
   * ```
   */
  emit<What extends "events" | "state" | "nothing">(
    what: What,
  ): Flow<Early | { events: ElementOf<S>; state: S; nothing: never }[What]> {
    checkChoice("emit", what, ["events", "state", "nothing"]);
    const onTrigger: Reduction["onTrigger"] = (state) => ({
      events: what === "events" ? elementsOf(state) : what === "state" ? [state] : [],
    });
    return new Flow(this.before.reduce({ ...this.reduction, onTrigger }));
  }

  /**
   * Decides at each trigger what to emit, and which state to go on with.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * const sums = Flow.from([1, 2, 3], { window: { type: "count", size: 2 } })
   *   .reduce(() => 0, (sum, n) => sum + n)
   *   .onTrigger((sum, { window }) => ({ events: [`${window.id}: ${sum}`] }));
   * console.log(await sums.toArray()); // => [ '0: 3', '1: 3' ]
   * ```
   */
  onTrigger<E = never>(
    handle: (state: S, info: TriggerInfo) => Awaitable<Emission<E, S> | void>,
  ): Flow<Early | E> {
    const onTrigger = checkFunction("handle", handle) as Reduction["onTrigger"];
    return new Flow(this.before.reduce({ ...this.reduction, onTrigger, seesTriggers: true }));
  }

  /**
   * Merges the final states of all partitions, and emits one event for each window, in order.
   *
   * @example
   * ```ts
   * import { Flow } from "headgate/flow";
   *
   * const total = Flow.from([1, 2, 3])
   *   .partition()
   *   .reduce(() => 0, (sum, n) => sum + n)
   *   .departition({ init: () => 0, merge: (all, sum) => all + sum });
   * console.log(await total.toArray()); // => [ 6 ]
   * ```
   */
  departition<A, R = A>(options: DepartitionOptions<S, A, R>): Flow<R> {
    warnOfUnknownOptions("flow.departition", options, { init: true, merge: true, done: true });
    const merged = departition(
      this.before,
      this.reduction,
      options as DepartitionOptions<never, unknown, unknown>,
    );
    return new Flow(Layer.after(merged.output, settingsOf({}, false, this.before.settings)));
  }

  override takeSort(count: number, compare: (a: T, b: T) => number = ascending): Flow<T[]> {
    if (this.reduction.emits) return super.takeSort(count, compare);
    const { addAll, trim } = top(count, compare);
    return this.departition({
      init: (): T[] => [],
      merge: (list, state) => addAll(list, elementsOf(state) as Iterable<T>),
      done: trim,
    });
  }
}

function lanesOf(input: Input<unknown>): Lanes {
  const source = from(input);
  return source instanceof Flow ? source.layer.output : () => [source];
}
