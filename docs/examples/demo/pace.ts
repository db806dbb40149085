/**
 * Makes a task that can be done `speed()` times a second, as a stand-in for real work. Timers are
 * too coarse to wait for each event, so it skips the wait while it is behind.
 */
export function pace(speed: () => number): <T>(event: T) => Promise<T> {
  let due = 0;
  return async (event) => {
    const now = performance.now();
    due = Math.max(due, now - 50) + 1000 / speed();
    if (due > now) await new Promise((resolve) => setTimeout(resolve, due - now));
    return event;
  };
}
