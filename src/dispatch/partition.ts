import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import type { Input } from "../core/input.js";
import { createHub } from "./create-hub.js";
import type { Hub } from "./dispatcher.js";
import { BRANCH_OPTIONS, HUB_OPTIONS } from "./option-names.js";
import type { Partition, PartitionBranchOptions, PartitionOptions } from "./partition-options.js";
import { Partitioner } from "./partitioner.js";

/**
 * Makes a hub that sends each event to the branches of its partition, in the source's order.
 *
 * A branch may take several partitions, and a partition may have several branches. A full branch
 * pauses the whole hub. See {@link dispatch} for what all hubs share.
 *
 * Here odd numbers go to branch A and even ones to B, and each has `maxDemand: 1`:
 *
 * ```text
 * source        partition       A and B
 * |<---- ask 1 -----|<--- A: ask 2 ---|
 * |------ 1 ------->|----- A: 1 ----->|
 * |<---- ask 1 -----|                 |
 * |------ 2 ------->|                 |
 * |      (B is full, so A waits)      |
 * |                 |<--- B: ask 1 ---|
 * |                 |----- B: 2 ----->|
 * |<---- ask 1 -----|                 |
 * |------ 3 ------->|----- A: 3 ----->|
 * |<---- ask 1 -----|                 |
 * |------ 4 ------->|                 |
 * ```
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
  warnOfUnknownOptions("partition", options, {
    ...HUB_OPTIONS,
    partitions: true,
    key: true,
    route: true,
    unclaimed: true,
  });
  const router = new Partitioner<T, Partition<Names>>(options as PartitionOptions<T, unknown>);
  return createHub(input, router, options, (branch) =>
    warnOfUnknownOptions("hub.branch", branch, { ...BRANCH_OPTIONS, partition: true }),
  );
}
