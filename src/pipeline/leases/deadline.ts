import { systemClock } from "../../core/helpers/clock.js";
import { MAX_DELAY } from "../../core/helpers/limits.js";
import type { Awaitable } from "../../core/helpers/promises.js";
import { TimeoutError } from "../../core/helpers/timeout-error.js";

/**
 * The end of the wait has a timer of its own. After a stall of the event loop, a reply that came
 * in time is then read before the call is given up.
 */
const LAST_STRETCH = 50;

/**
 * Rejects with a `TimeoutError`, and aborts the call's signal, if the call takes over `timeout`.
 *
 * @param what - Begins the error's message, such as "A fetch".
 * @param stop - Aborts the call's signal too, and lifts the deadline, whose timer would keep the
 * process alive.
 */
export function withDeadline<R>(
  what: string,
  timeout: number,
  call: (signal: AbortSignal) => Awaitable<R>,
  stop?: AbortSignal,
): Promise<R> {
  return new Promise((resolve, reject) => {
    const aborter = new AbortController();
    const lastStretch = Math.min(timeout, LAST_STRETCH);
    let cancelTimer = systemClock.after(Math.min(timeout - lastStretch, MAX_DELAY), () => {
      cancelTimer = systemClock.after(lastStretch, expire);
    });
    function lift(): void {
      cancelTimer();
      stop?.removeEventListener("abort", onStop);
    }
    function onStop(): void {
      lift();
      aborter.abort(stop?.reason);
    }
    function expire(): void {
      const message = `${what} got no answer from the queue service within ${timeout} ms`;
      const error = new TimeoutError(timeout, message);
      lift();
      reject(error);
      aborter.abort(error);
    }
    async function run(): Promise<R> {
      try {
        return await call(aborter.signal);
      } finally {
        lift();
      }
    }
    stop?.addEventListener("abort", onStop);
    run().then(resolve, reject);
  });
}
