export function noop(): void {}

export function isPromiseLike<T = unknown>(value: unknown): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | null | undefined)?.then === "function";
}

/** Runs clean-up for a stream that already has its outcome, so a failure has nowhere to go. */
export function quietly(cleanUp: () => unknown): Promise<void> | undefined {
  try {
    const result = cleanUp();
    return isPromiseLike(result) ? Promise.resolve(result).then(noop, noop) : undefined;
  } catch {
    return undefined;
  }
}

/** Enough turns for a few nested async generators to pass on a value that is ready. */
const GRACE_TURNS = 32;

/**
 * Waits for `cleanUp` unless it is stuck behind a read that ignores cancellation. A read that has
 * not finished within a few microtasks is waiting on the outside world, perhaps for ever.
 */
export async function unlessStuck(isReading: () => boolean, cleanUp: unknown): Promise<void> {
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
