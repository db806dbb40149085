import { EventBuffer } from "../core/buffer.js";
import { HeadgateError } from "../core/errors.js";
import { DEFAULT_MAX_BYTES, DEFAULT_MAX_DEMAND, MAX_PARTITIONS } from "../core/limits.js";
import {
  check,
  checkChoice,
  checkInteger,
  checkOptionalFunction,
  checkOptions,
  describe,
  invalidOption,
  invalidResult,
} from "../core/options.js";
import { chunksOnly } from "../core/size/byte-limit.js";
import type { Branch } from "./branch.js";
import type { PendingEvents } from "./dispatcher.js";
import { partitionOf } from "./hash.js";
import type { PartitionBranchOptions, PartitionOptions } from "./partition-options.js";
import type { Roster } from "./roster.js";
import type { Router } from "./router.js";

/** A route for the engine's own markers, which every branch must see. */
export const EVERY_BRANCH = Symbol("every branch");

/** A branch, with its part of the chunk that is being dispatched. */
interface Share<T, P> {
  readonly branch: Branch<T, PartitionBranchOptions<T, P>>;
  readonly slots: readonly Slot<T, P>[];
  /** Counts up in the order of joining. */
  readonly rank: number;
  events: T[];
}

/** A partition, and the branches that take it. */
interface Slot<T, P> {
  readonly name: unknown;
  shares: Share<T, P>[];
}

/** Routes by hashed key or by name. It keeps nothing per key. */
export class Partitioner<T, P> implements Router<T, PartitionBranchOptions<T, P>> {
  readonly #options: PartitionOptions<T, unknown>;
  readonly #unclaimed: "error" | "drop" | "hold";
  readonly #slots: readonly Slot<T, P>[];
  readonly #slotsByName: ReadonlyMap<unknown, Slot<T, P>>;
  readonly #shares = new Map<Share<T, P>["branch"], Share<T, P>>();
  /** The shares that have events. */
  #filled: Share<T, P>[] = [];
  /** Events whose partition has no branch, and beside them their partitions. */
  readonly #held = new EventBuffer<T>(chunksOnly(DEFAULT_MAX_BYTES));
  #heldSlots: Slot<T, P>[] = [];
  #joined = 0;

  constructor(options: PartitionOptions<T, unknown>) {
    const { partitions, key, route, keepAlive } = checkOptions(options);
    const { unclaimed = keepAlive ? "hold" : "error" } = options;
    const names: readonly unknown[] = Array.isArray(partitions)
      ? partitions
      : [...Array(checkInteger("partitions", partitions as number, 1, MAX_PARTITIONS)).keys()];
    this.#options = { partitions: Array.isArray(partitions) ? [...names] : partitions, key, route };
    this.#slots = names.map((name) => ({ name, shares: [] }));
    this.#slotsByName = new Map(this.#slots.map((slot) => [slot.name, slot]));
    const areDistinct = names.length > 0 && this.#slotsByName.size === names.length;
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

  join(branch: Share<T, P>["branch"]): void {
    const { partition } = branch.options;
    const names = Array.isArray(partition) && partition.length > 0 ? partition : [partition];
    const slots = [...new Set<unknown>(names)].map((name) => {
      const slot = this.#slotsByName.get(name);
      if (!slot) throw invalidOption("partition", this.#range, name);
      return slot;
    });
    const share: Share<T, P> = { branch, slots, rank: this.#joined++, events: [] };
    for (const slot of slots) slot.shares.push(share);
    this.#shares.set(branch, share);
    for (const slot of this.#heldSlots.splice(0)) this.#place(this.#held.shift(), slot);
    branch.send(share.events.splice(0));
  }

  leave(branch: Share<T, P>["branch"]): void {
    const share = this.#shares.get(branch)!;
    for (const slot of share.slots) slot.shares = slot.shares.filter((other) => other !== share);
    this.#shares.delete(branch);
  }

  /** Holds the events whose partition now has no branch, ahead of any that are held already. */
  reclaim(events: readonly T[]): boolean {
    if (this.#unclaimed !== "hold") return false;
    const [newer, newerSlots] = [this.#held.take(Infinity), this.#heldSlots];
    this.#heldSlots = [];
    for (const event of events) {
      const slot = this.#slotOf(event);
      if (typeof slot === "object" && slot?.shares.length === 0) this.#place(event, slot);
    }
    newer.forEach((event, i) => this.#place(event, newerSlots[i]));
    return true;
  }

  get #range(): string {
    const { partitions } = this.#options;
    return typeof partitions === "number"
      ? `an integer from 0 to ${partitions - 1}`
      : `one of ${partitions.map(describe).join(", ")}`;
  }

  #slotOf(event: T): Slot<T, P> | typeof EVERY_BRANCH | null {
    const { key, route } = this.#options;
    if (!route) return this.#slots[partitionOf(key ? key(event) : event, this.#slots.length)];
    const name = route(event);
    const slot = this.#slotsByName.get(name);
    if (slot) return slot;
    if (name === null || name === EVERY_BRANCH) return name as typeof EVERY_BRANCH | null;
    throw invalidResult("route", `null or ${this.#range}`, name);
  }

  #route(event: T): void {
    const slot = this.#slotOf(event);
    if (slot === EVERY_BRANCH) for (const share of this.#shares.values()) this.#add(event, share);
    else if (slot) this.#place(event, slot);
  }

  #place(event: T, slot: Slot<T, P>): void {
    const { shares } = slot;
    for (let i = 0; i < shares.length; i++) this.#add(event, shares[i]);
    if (shares.length > 0 || this.#unclaimed === "drop") return;
    if (this.#unclaimed === "error") {
      throw new HeadgateError(
        "UNCLAIMED_PARTITION",
        `An event is for partition ${describe(slot.name)}, which has no branch. ` +
          `Add one, or set unclaimed to "drop" or "hold".`,
      );
    }
    this.#held.push(event);
    this.#heldSlots.push(slot);
  }

  #add(event: T, share: Share<T, P>): void {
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
