import { Heap } from "../core/helpers/heap.js";
import { checkFunction, checkOptionalFunction, checkOptions } from "../core/helpers/options.js";
import type { Awaitable } from "../core/helpers/promises.js";
import { Layer } from "./layer.js";
import type { Reduction } from "./open-windows.js";
import { andThen } from "./step.js";
import { checkWindow, type TriggerInfo } from "./window.js";

/** How `departition` merges the states of one window. */
export interface DepartitionOptions<S, A, R = A> {
  /** Creates the value into which the states of a window are merged. */
  init: () => A;
  /** Adds one partition's final state. Partitions come in the order of their index. */
  merge: (merged: A, state: S) => Awaitable<A>;
  /** Makes the window's event. Without it, that is the merged value. */
  done?: (merged: A, window: TriggerInfo["window"]) => Awaitable<R>;
}

/** A partition's final state for a window, or word that it has closed those `below` an id. */
type PartitionReport =
  { partition: number; id: number; state: unknown } | { partition: number; below: number };

/** Holds the states of each window until every partition has closed it. */
class Gathering {
  readonly #windows = new Map<number, [partition: number, state: unknown][]>();
  readonly #ids = new Heap<number>((a, b) => a < b);
  readonly #closedBelow: number[];

  constructor(partitions: number) {
    this.#closedBelow = Array<number>(partitions).fill(-Infinity);
  }

  /** Returns the windows that the report completes. */
  add(report: PartitionReport): unknown[] {
    if ("below" in report) {
      this.#closedBelow[report.partition] = report.below;
      return this.takeBelow(this.#closedBelow.reduce((a, b) => Math.min(a, b)));
    }
    if (!this.#windows.has(report.id)) {
      this.#windows.set(report.id, []);
      this.#ids.add(report.id);
    }
    this.#windows.get(report.id)!.push([report.partition, report.state]);
    return [];
  }

  takeBelow(below: number): unknown[] {
    const complete = this.#ids.takeWhile((id) => id < below);
    return complete.map((id) => {
      const states = this.#windows.get(id)!.sort(([a], [b]) => a - b);
      this.#windows.delete(id);
      return { id, states };
    });
  }
}

/** Reduces each partition, and merges their states once all have closed a window. */
export function departition(
  layer: Layer,
  reduction: Reduction,
  options: DepartitionOptions<never, unknown, unknown>,
): Layer {
  const { init, merge, done = (merged: unknown): unknown => merged } = checkOptions(options);
  checkFunction("init", init);
  checkFunction("merge", merge);
  checkOptionalFunction("done", done);
  const { stages, partitioned, window } = layer.settings;

  const reports = layer.reduce({
    ...reduction,
    // The events of `emitAndReduce` have no place among merged states.
    reduce: reduction.emits ? withoutEvents(reduction.reduce) : reduction.reduce,
    onTrigger: (state, { trigger, window: { id }, partition }) => ({
      events: trigger === "done" ? [{ partition: partition.index, id, state }] : [],
    }),
    progress: (partition, below): PartitionReport => ({ partition, below }),
  });

  return Layer.after(reports.output, {
    ...layer.settings,
    demand: { ...layer.settings.demand, sizeOf: undefined },
    stages: 1,
    partitioned: false,
    window: checkWindow(),
    warnings: undefined,
  })
    .reduce({
      init: () => new Gathering(partitioned ? stages : 1),
      emits: true,
      reduce: (state, report) => ({ events: (state as Gathering).add(report as PartitionReport) }),
      onTrigger: (state) => ({ events: (state as Gathering).takeBelow(Infinity) }),
    })
    .flatMap(async (event) => {
      const { id, states } = event as { id: number; states: [number, never][] };
      let merged = init();
      for (const [, state] of states) merged = await merge(merged, state);
      return [await done(merged, { type: window.type, id })];
    });
}

function withoutEvents(reduce: Reduction["reduce"]): Reduction["reduce"] {
  return (...args) =>
    andThen(reduce(...args), (emission) => ({ ...(emission as object), events: [] }));
}
