/**
 * States what must be true at this point. The build removes each call with its arguments, so a
 * call must be a statement of its own, and its arguments must have no effects.
 */
export function invariant(holds: boolean, what: string): void {
  if (holds) return;
  const error = new Error(`Invariant broken: ${what}`);
  // The engine turns a throw into a stream's failure, which a test may expect or ignore.
  queueMicrotask(() => {
    throw error;
  });
  throw error;
}
