import type { Ending } from "../core/protocol/contract.js";
import type { Branch } from "./branch.js";
import type { HubStats, PendingEvents } from "./dispatcher.js";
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
  reclaim?(events: readonly T[], branch: Branch<T, Options>): boolean;

  // The rest is for a router that keeps a log, from which it serves branches.

  /** Whether `dispatch` is due even if no event is pending. */
  readonly hasWork?: boolean;
  /** The error of a branch that it cannot serve, which then fails without joining the hub. */
  refusal?(options: Options): Error | undefined;
  /** The branch's consumer has asked for events, or taken some. */
  pulled?(branch: Branch<T, Options>): void;
  /** Ends the branch in the hub's place, since it may have more to send first. */
  end?(branch: Branch<T, Options>, ending: Ending): void;
  /** The hub was closed, or has given up the rest of its source. */
  close?(): void;
  addToStats?(stats: HubStats, branches: readonly Branch<T, Options>[]): void;
}
