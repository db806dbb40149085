import { HeadgateError } from "../core/helpers/errors.js";
import { checkInteger, checkOptions } from "../core/helpers/options.js";
import type { Ending } from "../core/protocol/contract.js";
import type { BroadcastBranchOptions, HubStats, PendingEvents } from "./dispatcher.js";
import { type BroadcastBranch, ReplayCursor } from "./replay-cursor.js";
import type { ReplayLog } from "./replay-log.js";
import type { Roster } from "./roster.js";
import type { Router } from "./router.js";

type BroadcastRoster<T> = Roster<T, BroadcastBranchOptions<T>>;

/** What the last branch to leave had not read, which is kept until the hub next dispatches. */
interface Unread<T> {
  /** The events from this index on, which are in the log. */
  position: number;
  /** Events before those, whose indexes are not known. */
  unplaced: readonly T[];
}

/**
 * The router of a `broadcast` with `replay`. Every branch reads from one log at its own pace, and its
 * own buffer takes only the events that leave the log before it has read them.
 *
 * An event enters the log when a consumer asks for it, and not when the hub reads it. Reading ahead
 * would otherwise push out the very events that a client comes back for.
 */
export class Replayer<T> implements Router<T, BroadcastBranchOptions<T>> {
  readonly #log: ReplayLog<T>;
  readonly #keepAlive: boolean;
  readonly #cursors = new Map<BroadcastBranch<T>, ReplayCursor<T>>();
  /** Those that are behind, and whose consumers may have asked for more. */
  readonly #woken = new Set<ReplayCursor<T>>();
  #unread: Unread<T> | undefined;
  /** The branch that left {@link #unread}. Weak, since its cursor holds events outside the log. */
  #lastToLeave = new WeakMap<BroadcastBranch<T>, ReplayCursor<T>>();
  #isClosed = false;

  constructor(log: ReplayLog<T>, keepAlive: boolean) {
    this.#log = log;
    this.#keepAlive = keepAlive;
  }

  get hasWork(): boolean {
    return this.#woken.size > 0 || this.#unread !== undefined || this.#log.excess(1) > 0;
  }

  refusal(options: BroadcastBranchOptions<T>): HeadgateError | undefined {
    const { from } = checkOptions(options);
    if (from === undefined) return undefined;
    const problem = this.#problemWith(checkInteger("from", from, 0));
    if (problem === undefined) return undefined;
    return new HeadgateError("NOT_REPLAYABLE", `A branch cannot start at ${from}: ${problem}`);
  }

  join(branch: BroadcastBranch<T>): void {
    const { from } = branch.options;
    const unread = from === undefined ? this.#unread : undefined;
    const position = from ?? unread?.position ?? this.#log.next;
    this.#cursors.set(branch, new ReplayCursor(branch, this.#log, position));
    if (unread) branch.send(unread.unplaced);
  }

  pulled(branch: BroadcastBranch<T>): void {
    const cursor = this.#cursors.get(branch);
    if (cursor && cursor.behind > 0) this.#woken.add(cursor);
  }

  capacity(roster: BroadcastRoster<T>): number {
    return roster.leastRoom;
  }

  dispatch(pending: PendingEvents<T>, roster: BroadcastRoster<T>): void {
    this.#unread = undefined;
    for (const cursor of this.#woken) {
      this.#woken.delete(cursor);
      cursor.catchUp();
    }
    this.#trim(roster);
    const count = pending.length > 0 ? this.#wanted(roster) : 0;
    if (count === 0) return;
    try {
      this.#log.append(pending.take(count));
    } finally {
      // If `sizeOf` has thrown, the events before that one still come ahead of the failure.
      for (const cursor of this.#cursors.values()) cursor.catchUp();
      this.#trim(roster);
    }
  }

  end(branch: BroadcastBranch<T>, ending: Ending): void {
    this.#cursors.get(branch)?.end(ending);
  }

  leave(branch: BroadcastBranch<T>): void {
    const cursor = this.#cursors.get(branch)!;
    cursor.close();
    this.#cursors.delete(branch);
    this.#woken.delete(cursor);
    if (this.#cursors.size > 0) return;
    if (this.#isClosed) return this.#log.dropBefore(this.#log.next);
    if (!this.#keepAlive) return;
    this.#unread = { position: cursor.position, unplaced: [] };
    this.#lastToLeave = new WeakMap([[branch, cursor]]);
  }

  reclaim(events: readonly T[], branch: BroadcastBranch<T>): boolean {
    const cursor = this.#lastToLeave.get(branch);
    const unread = this.#unread;
    if (!cursor || !unread || this.#cursors.size > 0) return true;
    unread.unplaced = [...cursor.rewind(events), ...unread.unplaced];
    unread.position = cursor.position;
    return true;
  }

  close(): void {
    this.#isClosed = true;
    this.#unread = undefined;
    if (this.#cursors.size === 0) this.#log.dropBefore(this.#log.next);
  }

  addToStats(stats: HubStats, branches: readonly BroadcastBranch<T>[]): void {
    stats.replay = this.#log.stats();
    branches.forEach((branch, i) => (stats.branches[i].behind = this.#cursors.get(branch)!.behind));
  }

  #problemWith(from: number): string | undefined {
    const { first, next } = this.#log;
    if (this.#isClosed) return "the hub was closed, or its last branch left without keepAlive";
    if (from > next) return `the hub has sent only ${next} events`;
    if (from < first) return `the log begins at ${first}. Raise replay or maxBytes to keep more.`;
    return undefined;
  }

  /** How many events to log now: as many as the fastest waits for, and the slowest has room for. */
  #wanted(roster: BroadcastRoster<T>): number {
    const room = roster.size > 0 && !this.#unread ? roster.leastRoom : 0;
    // Branches that drop events do not pause the hub, even by having no demand.
    if (room === 0 || room === Infinity) return room;
    if (!roster.firstWaiting()) return 0;
    let demand = 0;
    for (const cursor of this.#cursors.values()) demand = Math.max(demand, cursor.unmetDemand);
    return Math.min(demand, room);
  }

  /** Drops what is past the limits, as far as the branches that still need it have room. */
  #trim(roster: BroadcastRoster<T>): void {
    const log = this.#log;
    for (;;) {
      const end = log.first + log.excess(roster.leastRoom);
      if (end === log.first) return;
      for (const cursor of this.#cursors.values()) cursor.handOver(end);
      if (this.#unread) return log.dropBefore(Math.min(end, this.#unread.position));
      log.dropBefore(end);
    }
  }
}
