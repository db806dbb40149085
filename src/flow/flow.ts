import { type DemandOptions, DemandWindow } from "../core/demand.js";
import type { Input } from "../core/input.js";
import { checkFunction, checkInteger, checkOptions } from "../core/options.js";
import { isPromiseLike } from "../core/promises.js";
import type { Awaitable, SinkOptions, WorkContext } from "../core/protocol.js";
import { type Operator, Source } from "../core/source.js";
import { distribute } from "../dispatch/index.js";
import { asyncMap } from "../operators/async-map.js";
import { merge } from "../operators/combine.js";
import { awaitInput, defer } from "../operators/defer.js";
import { flatMap } from "../operators/flat-map.js";
import { run, toArray } from "../sinks/collect.js";
import { from } from "../sources/from.js";

/** Options for {@link Flow.from}. The demand options apply to each stage. */
export interface FlowOptions extends DemandOptions {
  /**
   * How many stages share the events. Each handles one at a time.
   * @defaultValue 8
   */
  stages?: number;
}

/** Builds the stages of one run. */
type Layer<T> = () => Source<T>[];

/**
 * A lazy, immutable chain of steps that several stages run side by side. Results come in no
 * particular order, and callbacks may be async. A flow is itself a {@link Source}.
 *
 * @example
 * ```ts
 * import { Flow } from "headgate/flow";
 *
 * const words = await Flow.from(["b a", "c"], { stages: 2 })
 *   .flatMap((line) => line.split(" "))
 *   .filter((word) => word !== "c")
 *   .map(async (word) => word.toUpperCase())
 *   .toArray();
 * console.log(words.sort()); // => [ 'A', 'B' ]
 * ```
 */
export class Flow<T> extends Source<T> {
  private constructor(private readonly layer: Layer<T>) {
    super((subscriber) => defer(() => merge(...layer())).connect(subscriber));
  }

  /** Starts a flow whose stages share the events of `input`. */
  static from<T>(input: Input<T>, options: FlowOptions = {}): Flow<T> {
    const source = from(input);
    const length = checkInteger("stages", checkOptions(options).stages ?? 8, 1);
    const { min: minDemand, max: maxDemand, maxBytes } = new DemandWindow(options);
    return new Flow(() => {
      const hub = distribute(source);
      return Array.from({ length }, () => hub.branch({ minDemand, maxDemand, maxBytes }));
    });
  }

  /** Replaces each event by the result of `project`. */
  map<R>(project: (event: T, context: WorkContext) => Awaitable<R>): Flow<R> {
    return this.step(asyncMap(checkFunction("project", project), { concurrency: 1 }));
  }

  /** Keeps the events that `predicate` accepts. */
  filter<S extends T>(predicate: (event: T, context: WorkContext) => event is S): Flow<S>;
  filter(predicate: (event: T, context: WorkContext) => unknown): Flow<T>;
  filter(predicate: (event: T, context: WorkContext) => unknown): Flow<T> {
    checkFunction("predicate", predicate);
    return this.flatMap((event, context) => {
      const keep = (verdict: unknown): T[] => (verdict ? [event] : []);
      const verdict = predicate(event, context);
      return isPromiseLike(verdict) ? verdict.then(keep) : keep(verdict);
    });
  }

  /** Replaces each event by the events of an input. */
  flatMap<R>(
    project: (event: T, context: WorkContext) => Awaitable<Iterable<R> | AsyncIterable<R>>,
  ): Flow<R> {
    checkFunction("project", project);
    return this.step(flatMap((event, context) => awaitInput<R>(project(event, context))));
  }

  /** Runs the flow for its effects. */
  run(options?: SinkOptions): Promise<void> {
    return run(this, options);
  }

  /** Runs the flow and collects its results. */
  toArray(options?: SinkOptions): Promise<T[]> {
    return toArray<T>(this, options);
  }

  private step<R>(operator: Operator<T, R>): Flow<R> {
    return new Flow(() => this.layer().map(operator));
  }
}
