import { BUFFER_OPTIONS } from "../core/buffers/overflow.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkFunction } from "../core/helpers/options.js";
import type { Input } from "../core/input.js";
import { createHub } from "./create-hub.js";
import type { BranchOptions, Dispatcher, Hub, HubOptions } from "./dispatcher.js";
import { HUB_OPTIONS } from "./option-names.js";
import type { Router } from "./router.js";

/**
 * Makes a hub that routes events with a {@link Dispatcher} of your own. The rules below also hold
 * for `broadcast`, `partition` and `distribute`.
 *
 * A hub starts reading after the tick in which a branch first requests events, so all branches made
 * in that tick receive the first event. A branch that leaves no longer pauses the others, and the
 * last to leave cancels the source, unless the hub has `keepAlive` or `replay`. A branch made after
 * the source has ended completes at once, or receives the error, after any events that it replays.
 *
 * @example
 * ```ts
 * import { dispatch, type Dispatcher, toArray } from "headgate";
 *
 * let turn = 0;
 * const alternate: Dispatcher<string> = {
 *   capacity: (branches) => Math.min(...branches.map((branch) => branch.room)),
 *   dispatch(pending, branches) {
 *     const branch = branches[turn % branches.length];
 *     if (branch.room === 0) return;
 *     turn++;
 *     branch.send(pending.take(1));
 *   },
 * };
 * const hub = dispatch("abc", alternate);
 * console.log(await Promise.all([toArray(hub.branch()), toArray(hub.branch())]));
 * // => [ [ 'a', 'c' ], [ 'b' ] ]
 * ```
 */
export function dispatch<T, Options extends BranchOptions<T> = BranchOptions<T>>(
  input: Input<T>,
  dispatcher: Dispatcher<T, Options>,
  options: HubOptions = {},
): Hub<T, Options> {
  warnOfUnknownOptions("dispatch", options, HUB_OPTIONS);
  checkFunction("dispatcher.capacity", dispatcher?.capacity);
  checkFunction("dispatcher.dispatch", dispatcher.dispatch);
  const router: Router<T, Options> = {
    capacity: ({ all }) => dispatcher.capacity(all),
    dispatch: (pending, { all }) => dispatcher.dispatch(pending, all),
    join: (branch) => dispatcher.join?.(branch),
    leave: (branch) => dispatcher.leave?.(branch),
  };
  // Any other option of a branch may be meant for the dispatcher.
  return createHub(input, router, options, (branch: BranchOptions<T>) =>
    warnOfUnknownOptions("hub.branch", branch?.buffer, BUFFER_OPTIONS, "buffer."),
  );
}
