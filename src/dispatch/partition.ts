import type { Input } from "../core/input.js";
import { dispatch } from "./dispatch.js";
import type { BranchOptions, Hub, HubOptions } from "./dispatcher.js";
import { partitioning } from "./partition-dispatcher.js";

/** A partition: one of the `Names`, or a number where there are none. */
export type Partition<Names> = [Names] extends [never] ? number : Names;

/** Options for {@link partition}. */
export interface PartitionOptions<T, Names = never> extends HubOptions {
  /** A count, for partitions numbered from 0, or a list of names. */
  partitions: number | readonly Names[];
  /**
   * What to hash: a primitive, or a date, array or object of them. Equal content gives the same
   * partition in every process.
   * @defaultValue the event itself
   */
  key?: (event: T) => unknown;
  /** Instead of `key`: the partition of an event, or `null` to skip it. */
  route?: (event: T) => NoInfer<Partition<Names>> | null;
  /**
   * What happens to an event whose partition has no branch, or no longer has one. `"hold"` keeps it
   * for a later branch, and pauses the hub while it keeps 1000 events or 1 MiB.
   * @defaultValue "error"
   */
  unclaimed?: "error" | "drop" | "hold";
}

/** Options for a branch of {@link partition}. */
export interface PartitionBranchOptions<T, P = number> extends BranchOptions<T> {
  /** The partition to take, or several. */
  partition: P | readonly P[];
}

/**
 * Makes a hub that sends each event to the branches of its partition, in the source's order.
 *
 * A branch may take several partitions, and a partition may have several branches. A full branch
 * pauses the whole hub. See {@link dispatch} for what all hubs share.
 *
 * @example
 * ```ts
 * import { partition, toArray } from "headgate";
 *
 * const hub = partition([1, 2, 3], {
 *   partitions: ["odd", "even"],
 *   route: (n) => (n % 2 === 1 ? "odd" : "even"),
 * });
 * const odd = toArray(hub.branch({ partition: "odd" }));
 * const even = toArray(hub.branch({ partition: "even" }));
 * console.log(await odd, await even); // => [ 1, 3 ] [ 2 ]
 * ```
 */
export function partition<T, const Names extends string | number = never>(
  input: Input<T>,
  options: PartitionOptions<T, Names>,
): Hub<T, PartitionBranchOptions<T, Partition<Names>>> {
  return dispatch(
    input,
    partitioning<T, Partition<Names>>(options as PartitionOptions<T, unknown>),
    options,
  );
}
