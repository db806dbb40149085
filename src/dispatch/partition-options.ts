import type { BranchOptions, HubOptions } from "./dispatcher.js";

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
   * for a later branch, and pauses the hub while it keeps 1000 events or 1 MiB of byte chunks.
   * @defaultValue "error", or "hold" with `keepAlive`
   */
  unclaimed?: "error" | "drop" | "hold";
}

/** Options for a branch of {@link partition}. */
export interface PartitionBranchOptions<T, P = number> extends BranchOptions<T> {
  /** The partition to take, or several. */
  partition: P | readonly P[];
}
