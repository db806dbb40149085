import type { Input } from "../core/input.js";
import { dispatch, leastRoom } from "./dispatch.js";
import type { Hub, HubOptions } from "./dispatcher.js";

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
  return dispatch<T>(
    input,
    {
      capacity: leastRoom,
      dispatch(pending, branches) {
        const events = pending.take(leastRoom(branches));
        for (const branch of branches) branch.send(events);
      },
    },
    options,
  );
}
