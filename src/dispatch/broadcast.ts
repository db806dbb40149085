import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import type { Input } from "../core/input.js";
import { createHub } from "./create-hub.js";
import type { BranchOptions, Hub, HubOptions } from "./dispatcher.js";
import { BRANCH_OPTIONS, HUB_OPTIONS } from "./option-names.js";

/**
 * Makes a hub whose branches each receive every event, or those that their `selector` accepts.
 *
 * The source runs once, at the pace of the slowest branch. A branch buffers up to `maxDemand`
 * events and then pauses the hub, unless its `buffer` option drops events instead. See
 * {@link dispatch} for the rules that all hubs share.
 *
 * With two branches, A and B, that each have `maxDemand: 2`:
 *
 * ```text
 * source        broadcast       A and B
 * |<---- ask 2 -----|<--- A: ask 4 ---|
 * |----- a b ------>|---- A: a b ---->|
 * |      (B is full, so A waits)      |
 * |                 |<--- B: ask 2 ---|
 * |                 |---- B: a b ---->|
 * |<---- ask 2 -----|                 |
 * |----- c d ------>|---- A: c d ---->|
 * ```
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
  warnOfUnknownOptions("broadcast", options, HUB_OPTIONS);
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
    (branch) => warnOfUnknownOptions("hub.branch", branch, BRANCH_OPTIONS),
  );
}
