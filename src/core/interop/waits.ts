// Who waits for whom, as subscriptions show it. A consumer waits for its inputs, an input for the
// sources that feed it, and a paused source for the consumer that holds it. A source is never held
// by a consumer from which these waits lead back to it.

/** A gate, the mark of an input, or a valve. */
export interface Waiting {
  waitsFor(): Iterable<Waiting>;
  /** For a consumer: the moment at which it took its latest event. */
  readonly tookEventAt?: number;
  /** For a source: whether a consumer holds it. */
  readonly isWaiting?: boolean;
}

/**
 * Whether `start` cannot go on without `source`.
 *
 * @param promisedAt - When the newest open promise of that source's events was made, or 0. Nothing
 * shows who awaits a promise, so any consumer that was already handling its event may.
 */
export function isWaitingFor(start: Waiting, source: Waiting, promisedAt: number): boolean {
  return reaches(start, (next) => next === source || (next.tookEventAt ?? Infinity) < promisedAt);
}

/** Whether `start` waits for a source that is held, so that the holder is the one that is slow. */
export function isHeldUp(start: Waiting): boolean {
  return reaches(start, ({ isWaiting }) => isWaiting === true);
}

/** Whether `start`, or anything that it waits for however indirectly, passes `test`. */
function reaches(start: Waiting, test: (waiting: Waiting) => boolean): boolean {
  const found = new Set([start]);
  for (const waiting of found) {
    if (test(waiting)) return true;
    for (const next of waiting.waitsFor()) found.add(next);
  }
  return false;
}
