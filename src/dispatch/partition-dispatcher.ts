import { HeadgateError } from "../core/errors.js";
import { DEFAULT_MAX_BYTES, DEFAULT_MAX_DEMAND, MAX_PARTITIONS } from "../core/limits.js";
import {
  check,
  checkChoice,
  checkInteger,
  checkOptionalFunction,
  checkOptions,
  describe,
  invalidResult,
} from "../core/options.js";
import { Queue } from "../core/queue.js";
import { leastRoom } from "./dispatch.js";
import type { Dispatcher, DispatchTarget } from "./dispatcher.js";
import { partitionOf } from "./hash.js";
import type { PartitionBranchOptions, PartitionOptions } from "./partition.js";

/** A route for the engine's own markers, which every branch must see. */
export const EVERY_BRANCH = Symbol();

type Target<T, P> = DispatchTarget<T, PartitionBranchOptions<T, P>>;

/** The shares that an event of one partition goes into. */
type Claims<T> = T[][];

/** Routes by hashed key or by name. It keeps nothing per key. */
export function partitioning<T, P>(
  options: PartitionOptions<T, unknown>,
): Dispatcher<T, PartitionBranchOptions<T, P>> {
  const { partitions, key, route, unclaimed = "error" } = checkOptions(options);
  const named = Array.isArray(partitions);
  const names: readonly unknown[] = named
    ? [...partitions]
    : [...Array(checkInteger("partitions", partitions as number, 1, MAX_PARTITIONS)).keys()];
  const claims = new Map(names.map((name): [unknown, Claims<T>] => [name, []]));
  const range = named
    ? `one of ${names.map(describe).join(", ")}`
    : `an integer from 0 to ${names.length - 1}`;
  const distinct = names.length && claims.size === names.length;
  check("partitions", partitions, distinct, "a count or a list of distinct names");
  checkChoice("unclaimed", unclaimed, ["error", "drop", "hold"]);
  checkOptionalFunction("key", key);
  checkOptionalFunction("route", route);
  check("key", key, !(key && route), "left out with a route");

  claims.set(EVERY_BRANCH, []);
  /** Each branch's share of the chunk that is being dispatched. */
  const shares = new Map<Target<T, P>, T[]>();
  const held = new Queue<T>();
  const heldNames: unknown[] = [];

  const place = (event: T, name: unknown): void => {
    const claimed = claims.get(name);
    if (!claimed) {
      if (name === null) return;
      throw invalidResult("route", `null or ${range}`, name);
    }
    for (const share of claimed) share.push(event);
    if (claimed.length || unclaimed === "drop") return;
    if (unclaimed === "error") {
      throw new HeadgateError(
        "UNCLAIMED_PARTITION",
        `An event is for partition ${describe(name)}, which has no branch. ` +
          `Add one, or set unclaimed to "drop" or "hold".`,
      );
    }
    held.push(event);
    heldNames.push(name);
  };

  const capacity = (branches: readonly Target<T, P>[]): number => {
    const holdRoom = held.bytes < DEFAULT_MAX_BYTES ? DEFAULT_MAX_DEMAND - held.length : 0;
    return Math.min(leastRoom(branches), unclaimed === "hold" ? holdRoom : Infinity);
  };

  return {
    capacity,

    join(branch) {
      const { partition } = branch.options;
      const wanted = Array.isArray(partition) && partition.length ? partition : [partition];
      const share: T[] = [];
      for (const name of wanted) check("partition", name, claims.has(name), range);
      for (const name of new Set([...wanted, EVERY_BRANCH])) claims.get(name)!.push(share);
      shares.set(branch, share);
      for (const name of heldNames.splice(0)) place(held.shift(), name);
      branch.send(share.splice(0));
    },

    leave(branch) {
      const stays = (share: T[]): boolean => share !== shares.get(branch);
      for (const [name, claimed] of claims) claims.set(name, claimed.filter(stays));
      shares.delete(branch);
    },

    dispatch(pending, branches) {
      try {
        for (const event of pending.take(capacity(branches))) {
          place(
            event,
            route ? route(event) : names[partitionOf(key ? key(event) : event, names.length)],
          );
        }
      } finally {
        for (const [branch, share] of shares) if (share.length) branch.send(share.splice(0));
      }
    },
  };
}
