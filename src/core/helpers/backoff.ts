import { check, checkDuration } from "./options.js";

/** A wait that doubles after each failure in a row. */
export interface BackoffOptions {
  /**
   * Milliseconds before the first retry.
   * @defaultValue 100
   */
  delay?: number;
  /**
   * The longest wait, in milliseconds.
   * @defaultValue 30,000, or `delay` if that is longer
   */
  maxDelay?: number;
  /**
   * The share of each wait, from 0 to 1, that is randomly left out so that clients spread apart.
   * @defaultValue 0
   */
  jitter?: number;
}

/** Checks the options, and returns the wait after a given number of failures in a row. */
export function backoff(options: BackoffOptions): (failures: number) => number {
  const { delay = 100, maxDelay = Math.max(delay, 30_000), jitter = 0 } = options;
  checkDuration("delay", delay);
  checkDuration("maxDelay", maxDelay, delay);
  check(
    "jitter",
    jitter,
    typeof jitter === "number" && jitter >= 0 && jitter <= 1,
    "a number from 0 to 1",
  );
  return (failures) =>
    Math.min(delay * 2 ** Math.min(failures - 1, 64), maxDelay) * (1 - jitter * Math.random());
}
