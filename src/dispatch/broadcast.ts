import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { check } from "../core/helpers/options.js";
import type { Input } from "../core/input.js";
import { createHub } from "./create-hub.js";
import type { BroadcastBranchOptions, BroadcastOptions, Hub } from "./dispatcher.js";
import { BRANCH_OPTIONS, HUB_OPTIONS } from "./option-names.js";
import { ReplayLog } from "./replay-log.js";
import { Replayer } from "./replayer.js";
import type { Router } from "./router.js";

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
 *
 * @example
 * With `replay`, the hub keeps its latest events and outlives its last branch, so a consumer that
 * was cut off can go on `from` the index of the first event that it lacks.
 * ```ts
 * import { broadcast, take, toArray } from "headgate";
 *
 * const hub = broadcast(["a", "b", "c", "d"], { replay: 100 });
 * console.log(await toArray(hub.branch().pipe(take(3)))); // => [ 'a', 'b', 'c' ]
 * console.log(await toArray(hub.branch({ from: 1 }))); // => [ 'b', 'c', 'd' ]
 * await hub.close();
 * ```
 */
export function broadcast<T>(input: Input<T>, options: BroadcastOptions<T> = {}): Hub<T> {
  if (options?.replay === undefined) {
    // The limits of a log are among the options that it does not know then.
    const others: Omit<BroadcastOptions, "maxBytes" | "sizeOf"> = options;
    warnOfUnknownOptions("broadcast", others, { ...HUB_OPTIONS, replay: true });
    return createHub(input, toEveryBranch<T>(), options, warnOfBranchOptions);
  }
  warnOfUnknownOptions("broadcast", options, {
    ...HUB_OPTIONS,
    replay: true,
    maxBytes: true,
    sizeOf: true,
  });
  const { demand, keepAlive = true } = options;
  const router = new Replayer(new ReplayLog(options), keepAlive);
  return createHub(input, router, { demand, keepAlive }, warnOfBranchOptions);
}

function toEveryBranch<T>(): Router<T, BroadcastBranchOptions<T>> {
  return {
    join({ options: { from } }) {
      check("from", from, from === undefined, "left out unless the hub has replay");
    },
    capacity: (roster) => roster.leastRoom,
    dispatch(pending, roster) {
      if (roster.leastRoom === 0) return;
      const events = pending.take(roster.leastRoom);
      for (const branch of roster.all) branch.send(events);
    },
  };
}

function warnOfBranchOptions<T>(options: BroadcastBranchOptions<T>): void {
  warnOfUnknownOptions("hub.branch", options, { ...BRANCH_OPTIONS, from: true });
}
