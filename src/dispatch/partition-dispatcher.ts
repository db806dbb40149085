import { DEFAULT_MAX_DEMAND } from "../core/demand.js";
import { HeadgateError } from "../core/errors.js";
import { DEFAULT_MAX_BYTES, EventBuffer } from "../core/event-buffer.js";
import { checkChoice, checkInteger, checkOptionalFunction, checkOptions } from "../core/options.js";
import { describe, invalidOption } from "../core/options.js";
import { leastRoom } from "./dispatch.js";
import type { Dispatcher, DispatchTarget, PendingEvents } from "./dispatcher.js";
import { partitionOf } from "./hash.js";
import type { PartitionBranchOptions, PartitionOptions } from "./partition.js";

const MAX_PARTITIONS = 65_536;

/** A route for the engine's own markers, which every branch must see. */
export const EVERY_BRANCH = Symbol();
const SKIP = -1;
const EVERY = -2;

type Target<T, P> = DispatchTarget<T, PartitionBranchOptions<T, P>>;

/** A branch, and its share of the chunk that is being dispatched. */
interface Claim<T, P> {
  branch: Target<T, P>;
  share: T[];
}

/** Routes by hashed key or by name. It keeps nothing per key. */
export class PartitionDispatcher<T, P> implements Dispatcher<T, PartitionBranchOptions<T, P>> {
  private readonly names: readonly unknown[];
  private readonly positions: Map<unknown, number>;
  private readonly range: string;
  /** The claims on each partition. */
  private claims: Claim<T, P>[][];
  private everyClaim: Claim<T, P>[] = [];
  private readonly held = new EventBuffer<T>();
  private heldPositions: number[] = [];
  private readonly unclaimed: "error" | "drop" | "hold";
  /** The position of an event's partition, or `SKIP` or `EVERY`. */
  private readonly locate: (event: T) => number;

  constructor(options: PartitionOptions<T, unknown>) {
    const { partitions, key, route, unclaimed = "error" } = checkOptions(options);
    const names: readonly unknown[] = Array.isArray(partitions)
      ? [...partitions]
      : [...Array(checkInteger("partitions", partitions as number, 1, MAX_PARTITIONS)).keys()];
    this.names = names;
    this.positions = new Map(names.map((name, position) => [name, position]));
    if (names.length === 0 || this.positions.size < names.length) {
      throw invalidOption("partitions", "a count or a list of distinct names", partitions);
    }
    this.range = Array.isArray(partitions)
      ? `one of ${names.map(describe).join(", ")}`
      : `an integer from 0 to ${names.length - 1}`;
    this.claims = names.map(() => []);
    this.unclaimed = checkChoice("unclaimed", unclaimed, ["error", "drop", "hold"]);
    checkOptionalFunction("key", key);
    checkOptionalFunction("route", route);
    if (key && route) throw invalidOption("key", "left out when there is a route", key);
    this.locate = route
      ? (event) => this.routed(route(event))
      : (event) => partitionOf(key ? key(event) : event, names.length);
  }

  join(branch: Target<T, P>): void {
    const { partition } = branch.options;
    const wanted: unknown[] = Array.isArray(partition) ? partition : [partition];
    for (const name of wanted.length > 0 ? wanted : [partition]) {
      if (!this.positions.has(name)) throw invalidOption("partition", this.range, name);
    }
    const claim: Claim<T, P> = { branch, share: [] };
    for (const name of new Set(wanted)) this.claims[this.positions.get(name)!].push(claim);
    this.everyClaim = [...this.everyClaim, claim];

    const positions = this.heldPositions.splice(0);
    this.held.take(Infinity).forEach((event, i) => this.place(event, positions[i]));
    branch.send(claim.share.splice(0));
  }

  leave(branch: Target<T, P>): void {
    const stays = (claim: Claim<T, P>): boolean => claim.branch !== branch;
    this.claims = this.claims.map((claims) => claims.filter(stays));
    this.everyClaim = this.everyClaim.filter(stays);
  }

  capacity(branches: readonly Target<T, P>[]): number {
    if (this.unclaimed !== "hold") return leastRoom(branches);
    const { length, bytes } = this.held;
    return Math.min(
      leastRoom(branches),
      bytes < DEFAULT_MAX_BYTES ? DEFAULT_MAX_DEMAND - length : 0,
    );
  }

  dispatch(pending: PendingEvents<T>, branches: readonly Target<T, P>[]): void {
    const events = pending.take(this.capacity(branches));
    try {
      for (let i = 0; i < events.length; i++) {
        const position = this.locate(events[i]);
        if (position >= 0) this.place(events[i], position);
        else if (position === EVERY) for (const { share } of this.everyClaim) share.push(events[i]);
      }
    } finally {
      for (const claim of this.everyClaim) {
        const { branch, share } = claim;
        if (share.length === 0) continue;
        claim.share = [];
        branch.send(share);
      }
    }
  }

  private place(event: T, position: number): void {
    const claims = this.claims[position];
    for (let i = 0; i < claims.length; i++) claims[i].share.push(event);
    if (claims.length > 0 || this.unclaimed === "drop") return;
    if (this.unclaimed === "error") {
      throw new HeadgateError(
        "UNCLAIMED_PARTITION",
        `An event belongs to partition ${describe(this.names[position])}, which has no branch. ` +
          `Add one, or set unclaimed to "drop" or "hold".`,
      );
    }
    this.held.push(event);
    this.heldPositions.push(position);
  }

  private routed(name: unknown): number {
    if (name === EVERY_BRANCH) return EVERY;
    const position = name === null ? SKIP : this.positions.get(name);
    if (position !== undefined) return position;
    const message = `route must return null or ${this.range}, got ${describe(name)}`;
    throw new HeadgateError("INVALID_RESULT", message);
  }
}
