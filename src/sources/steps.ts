import { when } from "../core/loop.js";
import type { Outlet, OutletHooks } from "../core/outlet.js";
import { unlessStuck } from "../core/promises.js";
import { type Awaitable, COMPLETED } from "../core/protocol.js";

/**
 * Delivers each event of an asynchronous `next` as it arrives.
 *
 * @param stop - Releases the input. `ended` says whether it ran out or failed by itself.
 */
export function readSteps<T>(
  outlet: Outlet<T>,
  next: () => Awaitable<{ done?: boolean; value?: T }>,
  stop: (reason: unknown, ended: boolean | undefined) => unknown,
): OutletHooks {
  let ended: boolean | undefined;
  return {
    read() {
      // Set first, because `next` itself may cancel the stream and then never answer.
      outlet.reading = true;
      // Unless a step says otherwise, since a read that fails also ends the input.
      ended = true;
      when(outlet, Promise.resolve(next()), (step) => {
        if ((ended = step.done)) outlet.end(COMPLETED);
        else outlet.emit([step.value as T]);
      });
    },
    release: (reason) => unlessStuck(() => outlet.reading, stop(reason, ended && !outlet.reading)),
  };
}
