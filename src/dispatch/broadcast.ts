import type { Input } from "../core/input.js";
import { createHub } from "./create-hub.js";
import type { BranchOptions, Hub, HubOptions } from "./dispatcher.js";

/**
 * Makes a hub whose branches each see every event, or those that their `selector` accepts.
 *
 * The source runs once, at the pace of the slowest branch. A branch holds up to `maxDemand` events,
 * and then pauses the hub unless its `buffer` drops. See {@link dispatch} for what all hubs share.
 *
 * @example
 * ```ts
 * import { broadcast, toArray } from "headgate";
 *
 * const hub = broadcast([12, 95, 40]);
 * const all = hub.branch();
 * const alerts = hub.branch({ selector: (celsius) => celsius > 90 });
 * console.log(await Promise.all([toArray(all), toArray(alerts)])); // => [ [ 12, 95, 40 ], [ 95 ] ]
 * ```
 */
export function broadcast<T>(input: Input<T>, options?: HubOptions): Hub<T> {
  return createHub<T, BranchOptions<T>>(
    input,
    {
      capacity: (roster) => roster.leastRoom,
      dispatch(pending, roster) {
        if (roster.leastRoom === 0) return;
        const events = pending.take(roster.leastRoom);
        for (const branch of roster.all) branch.send(events);
      },
    },
    options,
  );
}
