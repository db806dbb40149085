/**
 * A hub's branch that wants its events back if their consumer leaves. A delivery names its lender,
 * and a stage passes that name on for as long as no callback has seen the events.
 */
export interface Lender<T> {
  /**
   * A stage now holds `change` more of its events, or fewer.
   *
   * @param flush - For events that wait for later ones, as in a batch: has them passed on without.
   */
  countHeld(change: number, flush?: () => void): void;
  /**
   * Receives events that no callback has seen and none will. They go in front of those returned
   * before, so a stage cancels its upstream, whose events are newer, before it returns its own.
   */
  takeBack(events: readonly T[]): void;
}

/** Returns the events of a delivery from `start` on to their lender, if they have one. */
export function giveBack<T>(lender: Lender<T> | undefined, events: readonly T[], start = 0): void {
  if (lender && start < events.length) lender.takeBack(events.slice(start));
}
