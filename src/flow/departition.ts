import { checkFunction, checkOptionalFunction, checkOptions } from "../core/options.js";
import type { Awaitable } from "../core/protocol.js";
import { Layer } from "./layer.js";
import type { Reduction } from "./open-windows.js";
import { andThen } from "./step.js";
import { checkWindow, type TriggerInfo } from "./window.js";

/** How `departition` merges the states of one window. */
export interface DepartitionOptions<S, A, R = A> {
  init: () => A;
  /** Adds one partition's final state. Partitions come in the order of their index. */
  merge: (merged: A, state: S) => Awaitable<A>;
  /** Makes the window's event. Without it, that is the merged value. */
  done?: (merged: A, window: TriggerInfo["window"]) => Awaitable<R>;
}

/** A partition's final state for a window, or word that it has closed those `below` an id. */
type Report =
  { partition: number; id: number; state: unknown } | { partition: number; below: number };

interface Gathering {
  /** The states of each window, by partition. */
  readonly windows: Map<number, Map<number, unknown>>;
  readonly closedBelow: number[];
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
    progress: (partition, below): Report => ({ partition, below }),
  });

  const finished = ({ windows }: Gathering, below: number): unknown[] =>
    [...windows]
      .filter(([id]) => id < below)
      .sort(([a], [b]) => a - b)
      .map(([id, states]) => {
        windows.delete(id);
        return { id, states: [...states].sort(([a], [b]) => a - b) };
      });

  return Layer.after(reports.output, {
    ...layer.settings,
    demand: { ...layer.settings.demand, sizeOf: undefined },
    stages: 1,
    partitioned: false,
    window: checkWindow(),
  })
    .reduce({
      init: (): Gathering => ({
        windows: new Map(),
        closedBelow: Array(partitioned ? stages : 1).fill(-Infinity),
      }),
      emits: true,
      reduce(state, event) {
        const [gathering, report] = [state as Gathering, event as Report];
        const { windows, closedBelow } = gathering;
        if ("id" in report) {
          windows.set(
            report.id,
            (windows.get(report.id) ?? new Map()).set(report.partition, report.state),
          );
          return {};
        }
        closedBelow[report.partition] = report.below;
        return {
          events: finished(
            gathering,
            closedBelow.reduce((a, b) => Math.min(a, b)),
          ),
        };
      },
      onTrigger: (state) => ({ events: finished(state as Gathering, Infinity) }),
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
