import { EventBuffer } from "../core/buffers/buffer.js";
import { chunksOnly } from "../core/buffers/byte-limit.js";
import { HeadgateError } from "../core/helpers/errors.js";
import { invariant } from "../core/helpers/invariant.js";
import { DEFAULT_MAX_BYTES, DEFAULT_MAX_DEMAND, MAX_PARTITIONS } from "../core/helpers/limits.js";
import {
  check,
  checkChoice,
  checkInteger,
  checkOptionalFunction,
  checkOptions,
  describe,
  invalidOption,
  invalidResult,
} from "../core/helpers/options.js";
import type { Branch } from "./branch.js";
import type { PendingEvents } from "./dispatcher.js";
import { partitionOf } from "./hash.js";
import type { PartitionBranchOptions, PartitionOptions } from "./partition-options.js";
import type { Roster } from "./roster.js";
import type { Router } from "./router.js";

/** A route for the engine's own markers, which every branch must see. */
export const EVERY_BRANCH = Symbol("every branch");

/** A branch, with its part of the chunk that is being dispatched. */
interface Portion<T, P> {
  readonly branch: Branch<T, PartitionBranchOptions<T, P>>;
  readonly claimed: readonly Claims<T, P>[];
  /** Counts up in the order of joining. */
  readonly rank: number;
  events: T[];
}

/** A partition, and the branches that take it. */
interface Claims<T, P> {
  readonly name: unknown;
  shares: Portion<T, P>[];
}

/** Routes by hashed key or by name. It keeps nothing per key. */
export class Partitioner<T, P> implements Router<T, PartitionBranchOptions<T, P>> {
  readonly #options: PartitionOptions<T, unknown>;
  readonly #unclaimed: "error" | "drop" | "hold";
  readonly #claims: readonly Claims<T, P>[];
  readonly #claimsByName: ReadonlyMap<unknown, Claims<T, P>>;
  readonly #shares = new Map<Portion<T, P>["branch"], Portion<T, P>>();
  /** The shares that have events. */
  #filled: Portion<T, P>[] = [];
  /** Events whose partition has no branch, and beside them their partitions. */
  readonly #held = new EventBuffer<T>(chunksOnly(DEFAULT_MAX_BYTES));
  #heldFor: Claims<T, P>[] = [];
  #joined = 0;

  constructor(options: PartitionOptions<T, unknown>) {
    const { partitions, key, route, keepAlive } = checkOptions(options);
    const { unclaimed = keepAlive ? "hold" : "error" } = options;
    const names: readonly unknown[] = Array.isArray(partitions)
      ? partitions
      : [...Array(checkInteger("partitions", partitions as number, 1, MAX_PARTITIONS)).keys()];
    this.#options = { partitions: Array.isArray(partitions) ? [...names] : partitions, key, route };
    this.#claims = names.map((name) => ({ name, shares: [] }));
    this.#claimsByName = new Map(this.#claims.map((claims) => [claims.name, claims]));
    const areDistinct = names.length > 0 && this.#claimsByName.size === names.length;
    check("partitions", partitions, areDistinct, "a count or a list of distinct names");
    this.#unclaimed = checkChoice("unclaimed", unclaimed, ["error", "drop", "hold"]);
    checkOptionalFunction("key", key);
    checkOptionalFunction("route", route);
    check("key", key, !(key && route), "left out with a route");
  }

  capacity(roster: Roster<T, PartitionBranchOptions<T, P>>): number {
    if (this.#unclaimed !== "hold") return roster.leastRoom;
    const holdRoom = this.#held.isFull ? 0 : Math.max(DEFAULT_MAX_DEMAND - this.#held.length, 0);
    return Math.min(roster.leastRoom, holdRoom);
  }

  dispatch(pending: PendingEvents<T>, roster: Roster<T, PartitionBranchOptions<T, P>>): void {
    const capacity = this.capacity(roster);
    if (capacity === 0) return;
    const events = pending.take(capacity);
    try {
      for (let i = 0; i < events.length; i++) this.#route(events[i]);
    } finally {
      this.#sendShares();
    }
  }

  join(branch: Portion<T, P>["branch"]): void {
    const { partition } = branch.options;
    const names = Array.isArray(partition) && partition.length > 0 ? partition : [partition];
    const claimed = [...new Set<unknown>(names)].map((name) => {
      const claims = this.#claimsByName.get(name);
      if (!claims) throw invalidOption("partition", this.#range, name);
      return claims;
    });
    const share: Portion<T, P> = { branch, claimed, rank: this.#joined++, events: [] };
    for (const claims of claimed) claims.shares.push(share);
    this.#shares.set(branch, share);
    for (const claims of this.#heldFor.splice(0)) this.#place(this.#held.shift(), claims);
    branch.send(share.events.splice(0));
  }

  leave(branch: Portion<T, P>["branch"]): void {
    invariant(this.#shares.has(branch), "only a branch that has joined leaves");
    const share = this.#shares.get(branch)!;
    for (const claims of share.claimed)
      claims.shares = claims.shares.filter((other) => other !== share);
    this.#shares.delete(branch);
  }

  /** Holds the events whose partition now has no branch, ahead of any that are held already. */
  reclaim(events: readonly T[]): boolean {
    if (this.#unclaimed !== "hold") return false;
    const [newer, newerFor] = [this.#held.take(Infinity), this.#heldFor];
    this.#heldFor = [];
    for (const event of events) {
      const claims = this.#claimsOf(event);
      if (typeof claims === "object" && claims?.shares.length === 0) this.#place(event, claims);
    }
    newer.forEach((event, i) => this.#place(event, newerFor[i]));
    return true;
  }

  get #range(): string {
    const { partitions } = this.#options;
    return typeof partitions === "number"
      ? `an integer from 0 to ${partitions - 1}`
      : `one of ${partitions.map(describe).join(", ")}`;
  }

  #claimsOf(event: T): Claims<T, P> | typeof EVERY_BRANCH | null {
    const { key, route } = this.#options;
    if (!route) return this.#claims[partitionOf(key ? key(event) : event, this.#claims.length)];
    const name = route(event);
    const claims = this.#claimsByName.get(name);
    if (claims) return claims;
    if (name === null || name === EVERY_BRANCH) return name as typeof EVERY_BRANCH | null;
    throw invalidResult("route", `null or ${this.#range}`, name);
  }

  #route(event: T): void {
    const claims = this.#claimsOf(event);
    if (claims === EVERY_BRANCH) for (const share of this.#shares.values()) this.#add(event, share);
    else if (claims) this.#place(event, claims);
  }

  #place(event: T, claims: Claims<T, P>): void {
    const { shares } = claims;
    for (let i = 0; i < shares.length; i++) this.#add(event, shares[i]);
    if (shares.length > 0 || this.#unclaimed === "drop") return;
    if (this.#unclaimed === "error") {
      throw new HeadgateError(
        "UNCLAIMED_PARTITION",
        `An event is for partition ${describe(claims.name)}, which has no branch. ` +
          `Add one, or set unclaimed to "drop" or "hold".`,
      );
    }
    this.#held.push(event);
    this.#heldFor.push(claims);
    invariant(this.#held.length === this.#heldFor.length, "each held event has its partition");
  }

  #add(event: T, share: Portion<T, P>): void {
    if (share.events.length === 0) this.#filled.push(share);
    share.events.push(event);
  }

  /** Branches are served in the order of joining, whichever the first event was for. */
  #sendShares(): void {
    const filled = this.#filled.sort((a, b) => a.rank - b.rank);
    this.#filled = [];
    for (const share of filled) {
      const { events } = share;
      share.events = [];
      share.branch.send(events);
    }
  }
}
