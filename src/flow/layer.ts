import { demandLimits, type DemandOptions } from "../core/buffers/demand.js";
import type { OptionNames } from "../core/helpers/option-names.js";
import { checkInteger, checkOptions, invalidOption } from "../core/helpers/options.js";
import type { Operator, Source } from "../core/source.js";
import { partitionOf } from "../dispatch/hash.js";
import { mergeLanes } from "../dispatch/lanes.js";
import { EVERY_BRANCH } from "../dispatch/partitioner.js";
import { chunks } from "../operators/chunks.js";
import { filter } from "../operators/filter.js";
import { flatMap } from "../operators/flat-map.js";
import { prefetch } from "../operators/prefetch.js";
import type { FlowRun } from "./flow-run.js";
import { cutAtMarkers, Marker, withMarkers } from "./marker.js";
import { OpenWindows, type Reduction } from "./open-windows.js";
import { segment } from "./segment.js";
import { stamp } from "./stamp.js";
import { fuse, type FlowStep } from "./step.js";
import { checkWindow, type FlowWindow, hasMarkers, WINDOW_OPTIONS } from "./window.js";
import { WindowWarnings } from "./window-warnings.js";

/**
 * Options for a layer of stages. Those left out carry over from the layer before, except `window`
 * and `sizeOf`. Without `maxBytes`, the partitions of a layer together hold 32 MiB of strings and
 * objects, or up to 128 MiB if there are more than 16 partitions. To keep a partition's events in
 * order, up to `maxDemand` results may wait behind a slow one.
 */
export interface FlowOptions<T> extends DemandOptions<T> {
  /**
   * How many events the layer works on at once. Stages overlap I/O, and add no CPU. A stage takes
   * an event through consecutive `map`, `mapValues`, `filter` and `reject` steps before it takes
   * the next. `flatMap` and `mapBatch` distribute their results among the stages again.
   * @defaultValue 8
   */
  stages?: number;
  /**
   * How the events are grouped for the layer's reducer. A window opens with its first event, and
   * its state is freed when it closes. One that reaches no reducer, `uniq` or join gives an
   * `OPTION_IGNORED` warning, unless it is in the last layer and filters by `maxTime`.
   * @defaultValue one global window
   */
  window?: FlowWindow<T>;
}

export const FLOW_OPTIONS = {
  stages: true,
  window: WINDOW_OPTIONS,
  maxDemand: true,
  minDemand: true,
  maxBytes: true,
  sizeOf: true,
  defaultBytes: false,
} satisfies OptionNames<FlowOptions<unknown>>;

/** What the next layer needs of this one, in one run. */
export interface Need {
  readonly run: FlowRun;
  /** Each lane in the order of its input, at the cost of waiting for slow events. */
  readonly ordered: boolean;
  /** Several inputs kept apart, because each has its own event time. */
  readonly apart: boolean;
  /** Set if there is no next layer. */
  readonly isLast?: boolean;
}

export type Lanes = (need: Need) => Source<unknown>[];

export interface LayerSettings {
  readonly stages: number;
  readonly demand: DemandOptions & { minDemand: number; maxDemand: number };
  readonly window: FlowWindow<unknown>;
  /** Set from where a user gives a window until a reducer or a join takes it. */
  readonly warnings: WindowWarnings | undefined;
  readonly partitioned: boolean;
}

const MAX_STAGES = 65_536;

export function settingsOf(
  options: FlowOptions<never>,
  partitioned: boolean,
  before?: LayerSettings,
): LayerSettings {
  const { stages = before?.stages ?? 8, minDemand, maxDemand, window } = checkOptions(options);
  const inherited = maxDemand === undefined ? before?.demand : undefined;
  const { maxBytes = before?.demand.maxBytes, sizeOf } = options as DemandOptions;
  const limits = demandLimits({
    maxDemand: maxDemand ?? inherited?.maxDemand,
    minDemand: minDemand ?? inherited?.minDemand,
    maxBytes,
    sizeOf,
  });
  checkInteger("stages", stages, 1, MAX_STAGES);
  const checked = checkWindow(window as FlowWindow<unknown>);
  return {
    stages,
    demand: {
      minDemand: limits.minDemand,
      maxDemand: limits.maxDemand,
      maxBytes,
      sizeOf: sizeOf && ((event) => (event instanceof Marker ? 0 : sizeOf(event))),
    },
    window: checked,
    warnings: window && new WindowWarnings(checked),
    partitioned,
  };
}

/**
 * The untyped plan behind a flow. It runs as lanes: one for each partition, or else one that all
 * the stages share.
 */
export class Layer {
  readonly #lanes: Lanes;
  readonly #pending: FlowStep | undefined;

  /** @param pending - Steps that are fused, and not yet part of `lanes`. */
  private constructor(
    readonly settings: LayerSettings,
    lanes: Lanes,
    pending?: FlowStep,
  ) {
    this.#lanes = lanes;
    this.#pending = pending;
  }

  /** A layer that is fed by `inputs`, and partitioned by `key` if its settings say so. */
  static after(
    inputs: Lanes,
    settings: LayerSettings,
    key = (event: unknown): unknown => event,
  ): Layer {
    const { stages, demand, window, warnings, partitioned } = settings;
    const marked = hasMarkers(window);
    return new Layer(settings, (need) => {
      const keepsOrder = need.ordered || partitioned || window.type !== "global";
      const apart = marked || (need.apart && !partitioned);
      const lanes = inputs({ run: need.run, ordered: keepsOrder || marked, apart });
      const joined = marked
        ? [stamp(lanes, window, need.run.result, demand.maxDemand, warnings)]
        : apart
          ? lanes
          : [mergeLanes(lanes)];
      if (!partitioned || stages === 1) return joined.map(prefetch(demand));
      const routing = marked ? { route: routeMarkers(stages, key) } : { key };
      const nameOf = (lane: number): string => `stage ${lane}`;
      return need.run.lanes.split(joined[0], stages, { nameOf, ...routing, demand });
    });
  }

  /** The layer's results. */
  readonly output: Lanes = (need) => {
    // Only a run shows that no reducer follows, since any flow may yet be extended.
    this.settings.warnings?.reachedNoReducer(need.isLast ?? false);
    const settled = this.#settled(need);
    const lanes = this.settings.partitioned ? need.run.lanes.failLast(settled) : settled;
    return hasMarkers(this.settings.window)
      ? lanes.map(filter((event) => !(event instanceof Marker)))
      : lanes;
  };

  /** Adds a step that gives one event, or `SKIP`. */
  map(step: FlowStep): Layer {
    return new Layer(this.settings, this.#lanes, fuse(this.#pending, step));
  }

  /** Adds a step that gives an input. */
  flatMap(step: FlowStep): Layer {
    return new Layer(this.settings, (need) => this.#run(fuse(this.#pending, step), true, need));
  }

  /** Turns the events into arrays, as they are delivered. */
  chunked(): Layer {
    const { minDemand, maxDemand } = this.settings.demand;
    return new Layer(this.settings, (need) =>
      this.#settled(need).map((lane) =>
        lane.pipe(chunks(maxDemand - minDemand), flatMap(cutAtMarkers)),
      ),
    );
  }

  through(operator: Operator<unknown, unknown>): Layer {
    if (hasMarkers(this.settings.window)) {
      const place = "used before a fixed window or custom trigger, or after its reducer";
      throw invalidOption("through", place, operator);
    }
    return new Layer(this.settings, (need) => this.#sequential(need).map((lane) => operator(lane)));
  }

  reduce(reduction: Reduction, by: "reducer" | "join" = "reducer"): Layer {
    const { window, warnings, demand } = this.settings;
    const timers = {
      period: window.type === "periodic" ? window.interval : undefined,
      interval: window.trigger?.interval,
    };
    const windowAfter = reduction.forwards ? window : checkWindow();
    return new Layer({ ...this.settings, window: windowAfter, warnings: undefined }, (need) => {
      warnings?.reached(by);
      return this.#sequential(need).map((lane, index, { length: total }) => {
        const { step } = new OpenWindows(window, reduction, { index, total });
        return lane.pipe(
          withMarkers(timers),
          segment({ step, expands: true, concurrency: 1, ordered: true, ...demand }),
        );
      });
    });
  }

  /** The lanes for a step with state: in order, and exactly one for each partition. */
  #sequential({ run }: Need): Source<unknown>[] {
    return this.#settled({ run, ordered: true, apart: false });
  }

  #settled(need: Need): Source<unknown>[] {
    return this.#pending ? this.#run(this.#pending, false, need) : this.#lanes(need);
  }

  #run(given: FlowStep, expands: boolean, need: Need): Source<unknown>[] {
    const { stages, demand, window, partitioned } = this.settings;
    const lanes = this.#lanes(need);
    const concurrency = partitioned ? 1 : Math.max(Math.floor(stages / lanes.length), 1);
    const step: FlowStep = hasMarkers(window)
      ? (event, context) =>
          event instanceof Marker ? (expands ? [event] : event) : given(event, context)
      : given;
    return lanes.map(
      segment({ step, expands, concurrency, ordered: need.ordered || partitioned, ...demand }),
    );
  }
}

/** A custom trigger follows its event. The other markers go to every partition. */
function routeMarkers(
  stages: number,
  key: (event: unknown) => unknown,
): (event: unknown) => number {
  let last = 0;
  return (event) => {
    if (!(event instanceof Marker)) return (last = partitionOf(key(event), stages));
    return event.kind === "fire" ? last : (EVERY_BRANCH as unknown as number);
  };
}
