import type { Branch } from "./branch.js";
import type { PendingEvents } from "./dispatcher.js";
import type { Roster } from "./roster.js";

/** A `Dispatcher` as the hub runs it. It sees the roster's totals, and need not visit each branch. */
export interface Router<T, Options> {
  /** Whether any branch may handle any event, so that one can take over what another leaves. */
  readonly sharesWork?: boolean;
  capacity(roster: Roster<T, Options>): number;
  dispatch(pending: PendingEvents<T>, roster: Roster<T, Options>): void;
  join?(branch: Branch<T, Options>): void;
  leave?(branch: Branch<T, Options>): void;
  /** Offered what a branch has left unread. Returns whether it has dealt with those events. */
  reclaim?(events: readonly T[]): boolean;
}
