import { GRACE_TURNS } from "./limits.js";

/** A value, or a promise of one. */
export type Awaitable<T> = T | PromiseLike<T>;

export function noop(): void {}

export function isFunction(value: unknown): value is (...args: never[]) => unknown {
  return typeof value === "function";
}

export function isPromiseLike<T = unknown>(value: unknown): value is PromiseLike<T> {
  // Looking for `then` on a primitive is slow where many kinds of value have passed.
  if (typeof value !== "object" && typeof value !== "function") return false;
  return isFunction((value as PromiseLike<T> | null)?.then);
}

/** Whether it is a real promise, of any realm. Another thenable may start work when `then` is called. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return isPromiseLike(value) && (value as Promise<unknown>)[Symbol.toStringTag] === "Promise";
}

/** Keeps a rejection from counting as unhandled. */
export function ignoreRejection(value: unknown): void {
  if (isPromise(value)) value.then(noop, noop);
}

/** Unlike `queueMicrotask`, fake timers leave this alone. */
export function inMicrotask(task: () => void): void {
  void Promise.resolve().then(task);
}

/** Runs clean-up for a stream that already has its outcome, so a failure has nowhere to go. */
export function quietly(cleanUp: () => unknown): Promise<void> | undefined {
  try {
    const result = cleanUp();
    if (isPromiseLike(result)) return Promise.resolve(result).then(noop, noop);
  } catch {
    // As with a rejection.
  }
}

/** Joins the results of two clean-ups, and makes no promise where neither has one. */
export function both(first: unknown, second: unknown): unknown {
  if (first === undefined) return second;
  return second === undefined ? first : Promise.allSettled([first, second]);
}

/**
 * Waits for `cleanUp` unless it is stuck behind a read that ignores cancellation. A read that has
 * not finished within a few microtasks is waiting on the outside world, perhaps for ever.
 */
export async function unlessStuck(isReading: () => unknown, cleanUp: unknown): Promise<void> {
  const done = quietly(() => cleanUp);
  for (let turn = 0; turn < GRACE_TURNS && isReading(); turn++) await undefined;
  if (!isReading()) await done;
}

/** Surfaces a throw that no subscriber can receive as an uncaught exception. */
export function reportUncaught(error: unknown): void {
  setTimeout(() => {
    throw error;
  });
}
