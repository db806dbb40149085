import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { type Operator, sourceOf } from "../core/source.js";
import { inLanes } from "../dispatch/lanes.js";
import { Lane, type LaneOwner } from "./lane.js";
import { makePlan, type ThreadOptions } from "./options.js";
import type { WorkerLike } from "./runtime.js";

/**
 * Runs an operator in worker threads, one instance in each, and emits the results as they come. A
 * slow thread pauses the source. The threads start at the first demand and end with the stream. An
 * error that the operator throws arrives as a copy with its name, message, `code` and `cause`.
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
  warnOfUnknownOptions("inThreads", options, {
    threads: true,
    key: true,
    transfer: true,
    maxDemand: true,
    maxBytes: true,
    sizeOf: true,
  });
  const plan = makePlan(module, options);
  const demand = { maxDemand: plan.input.maxDemand, defaultBytes: plan.input.bytes };
  const nameOf = (lane: number): string => `thread ${lane}`;
  return inLanes({ nameOf, key: plan.key, demand }, (group) => {
    const lanes: Lane<A, B>[] = [];
    const owner: LaneOwner = {
      sourceFailed: (reason) => group.share(reason),
      threadFailed(reason) {
        group.share(reason);
        for (const lane of lanes) lane.halt(reason);
      },
    };
    const inThread: Operator<A, B> = (branch) =>
      sourceOf((outlet) => {
        const lane = new Lane(outlet, branch, plan, owner);
        lanes.push(lane);
        return lane;
      });
    return Array<Operator<A, B>>(plan.threads).fill(inThread);
  });
}
