import { sharedAmong } from "../core/buffers/byte-limit.js";
import type { DemandOptions } from "../core/buffers/demand.js";
import { COMPLETED, type Ending } from "../core/protocol/contract.js";
import { type Operator, Source, sourceOf } from "../core/source.js";
import { merge } from "../operators/combine.js";
import { mapEnding } from "../operators/map-ending.js";
import { operandPlan, toConnect } from "../sources/to-connect.js";
import { distribute } from "./distribute.js";
import { partition } from "./partition.js";

/** Which lane an event takes, and how far each lane reads ahead. */
export interface LanePlan<T> {
  /** What a user knows the lane as, for the warning that it holds up the others. */
  nameOf: (lane: number) => string;
  /** Events with equal keys share a lane. Without this or `route`, any free lane takes an event. */
  key?: (event: T) => unknown;
  /** Instead of `key`: the index of an event's lane. */
  route?: (event: T) => number;
  /** The limits of each lane. Unless they say otherwise, the lanes share the default in bytes. */
  demand: DemandOptions<T>;
}

/**
 * Splits streams into lanes and merges them again, for one run. A failure of the input passes through
 * every lane, and comes out only when all have drained. A lane's own failure comes out at once.
 */
export class LaneGroup {
  readonly #sharedFailures = new Set<unknown>();

  split<T>(source: Source<T>, count: number, plan: LanePlan<T>): Source<T>[] {
    const { nameOf, key, route, demand } = plan;
    const lanes = Array.from({ length: count }, (_, lane) => ({
      name: nameOf(lane),
      defaultBytes: sharedAmong(count),
      ...demand,
    }));
    const input = source.pipe(
      mapEnding((ending) => {
        if (ending.failed) this.share(ending.reason);
        return ending;
      }),
    );
    if (!key && !route) {
      const hub = distribute(input);
      return lanes.map((options) => hub.branch(options));
    }
    // A lane that has failed, or stopped reading as `take` does, must not fail the others.
    const hub = partition(input, { partitions: count, key, route, unclaimed: "drop" });
    return lanes.map((options, lane) => hub.branch({ ...options, partition: lane }));
  }

  /** Notes a failure that every lane is about to get. */
  share(reason: unknown): void {
    this.#sharedFailures.add(reason);
  }

  /** Lets only the last lane to end pass a shared failure on, so that none cuts off another. */
  failLast<T>(lanes: Source<T>[]): Source<T>[] {
    let open = lanes.length;
    let held: Ending = COMPLETED;
    return lanes.map(
      mapEnding<T>((ending) => {
        if (ending.failed && !this.#sharedFailures.has(ending.reason)) return ending;
        if (ending.failed && !held.failed) held = ending;
        return --open === 0 ? held : COMPLETED;
      }),
    );
  }
}

export function mergeLanes<T>(lanes: Source<T>[]): Source<T> {
  return lanes.length === 1 ? lanes[0] : (merge(...lanes) as Source<T>);
}

/**
 * Runs each event through one of several operators, and emits the results as they come.
 *
 * @param operatorsOf - Gives an operator for each lane. It is called once for each run.
 */
export function inLanes<A, B>(
  plan: LanePlan<A>,
  operatorsOf: (group: LaneGroup) => Operator<A, B>[],
): Operator<A, B> {
  return (input) => {
    const operand = operandPlan(input);
    const source = new Source(operand);
    return sourceOf((outlet) => {
      const group = new LaneGroup();
      const operators = operatorsOf(group);
      const lanes = group.split(source, operators.length, plan);
      const results = lanes.map((lane, index) => operators[index](lane));
      return toConnect(mergeLanes(group.failLast(results)))(outlet);
    }, operand.claim);
  };
}
