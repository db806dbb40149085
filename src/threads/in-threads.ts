import { type Ending, failure } from "../core/protocol.js";
import { type Operator, Source, sourceOf } from "../core/source.js";
import { distribute } from "../dispatch/distribute.js";
import { partition } from "../dispatch/partition.js";
import { merge } from "../operators/combine.js";
import { mapEnding } from "../operators/map-ending.js";
import { operandPlan, toConnect } from "../sources/to-connect.js";
import { Lane, type LaneOwner } from "./lane.js";
import { makePlan, type PoolPlan, type ThreadOptions } from "./options.js";
import type { WorkerLike } from "./runtime.js";

/**
 * Runs an operator in worker threads, one instance in each, and emits the results as they come. A
 * slow thread pauses the source. The threads start at the first demand and end with the stream.
 *
 * @param module - The URL of a module whose default export is the operator, or a function that
 * starts a worker whose script calls {@link serveOperator}.
 *
 * @example
 * ```ts
 * import { writeFileSync } from "node:fs";
 * import { from, reduce } from "headgate";
 * import { inThreads } from "headgate/threads";
 *
 * const url = new URL("./square.mjs", import.meta.url);
 * writeFileSync(url, 'import { map } from "headgate"; export default map((n) => n * n);');
 *
 * const squares = from([1, 2, 3]).pipe(inThreads<number, number>(url, { threads: 2 }));
 * console.log(await reduce(squares, (sum, n) => sum + n, 0)); // => 14
 * ```
 */
export function inThreads<A, B = unknown>(
  module: URL | string | (() => WorkerLike),
  options: ThreadOptions<A> = {},
): Operator<A, B> {
  const plan = makePlan(module, options);
  return (input) => {
    const source = new Source(operandPlan(input));
    return sourceOf((outlet) => toConnect(runPool<A, B>(source, plan))(outlet));
  };
}

/** One run: a hub, a lane for each of its branches, and their merged results before any failure. */
function runPool<A, B>(source: Source<A>, plan: PoolPlan<A>): Source<B> {
  const lanes: Lane<A, B>[] = [];
  let firstFailure: Ending | undefined;
  const owner: LaneOwner = {
    sourceFailed(reason) {
      firstFailure ??= failure(reason);
    },
    threadFailed(reason) {
      firstFailure ??= failure(reason);
      for (const lane of lanes) lane.halt(reason);
    },
  };
  const results = split(source, plan).map((branch) =>
    sourceOf<B>((outlet) => {
      const lane = new Lane(outlet, branch, plan, owner);
      lanes.push(lane);
      return lane;
    }),
  );
  return (merge(...results) as Source<B>).pipe(mapEnding((ending) => firstFailure ?? ending));
}

function split<T>(source: Source<T>, { threads, key, input }: PoolPlan<T>): Source<T>[] {
  const limits = { maxDemand: input.maxDemand, defaultBytes: input.bytes };
  if (!key) {
    const hub = distribute(source);
    return Array.from({ length: threads }, () => hub.branch(limits));
  }
  // A partition is unclaimed only once its operator has stopped reading, as `take` does.
  const hub = partition(source, { partitions: threads, key, unclaimed: "drop" });
  return Array.from({ length: threads }, (_, i) => hub.branch({ ...limits, partition: i }));
}
