import { vi } from "vitest";

const { setImmediate } = globalThis;

/** Lets every pending microtask run, on real or fake time. */
export const settle = () => new Promise((resolve) => setImmediate(resolve));

/** Waits on `setTimeout`, so that fake time controls it. */
export const sleep = (ms, value?) => new Promise((resolve) => setTimeout(resolve, ms, value));

/** Runs `start` on fake time to its end, and gives its result and how long it took. */
export async function onFakeTime(start) {
  vi.useFakeTimers({ now: 0 });
  const timed = start().then((value) => ({ value, elapsed: Date.now() }));
  timed.catch(() => {});
  await vi.runAllTimersAsync();
  return timed;
}
