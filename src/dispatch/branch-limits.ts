import { chunksOnly } from "../core/buffers/byte-limit.js";
import { type DemandLimits, demandLimits } from "../core/buffers/demand.js";
import { OverflowRule } from "../core/buffers/overflow.js";
import { DEFAULT_MAX_BYTES } from "../core/helpers/limits.js";
import { checkOptionalFunction, checkOptions } from "../core/helpers/options.js";
import type { BranchOptions } from "./dispatcher.js";

/** Checked {@link BranchOptions}. */
export interface BranchLimits<T> extends DemandLimits<T> {
  /** Set for a branch that never pauses the hub. */
  readonly overflow: OverflowRule<T> | undefined;
}

/** @param onDrop - Told how many events the branch's `buffer` drops, before `onDiscard` is. */
export function branchLimits<T>(
  options: BranchOptions<T>,
  onDrop: (count: number) => void,
): BranchLimits<T> {
  const { selector, buffer, maxDemand, maxBytes, sizeOf } = checkOptions(options);
  checkOptionalFunction("selector", selector);
  if (buffer === undefined) return { ...demandLimits(options), overflow: undefined };

  // This checks the buffer as it was written, before it and the branch fill each other's gaps.
  new OverflowRule(buffer);
  if (!buffer.overflow) {
    const limits = demandLimits({
      ...options,
      maxDemand: maxDemand ?? buffer.size,
      maxBytes: maxBytes ?? buffer.maxBytes,
      sizeOf: sizeOf ?? buffer.sizeOf,
    });
    return { ...limits, overflow: undefined };
  }

  const limits = demandLimits(options);
  const onDiscard = (events: readonly T[]): void => {
    onDrop(events.length);
    buffer.onDiscard?.(events);
  };
  const overflow = new OverflowRule(
    { ...buffer, size: buffer.size ?? limits.maxDemand, onDiscard },
    { bytes: limits.bytes.isChosen ? limits.bytes : chunksOnly(DEFAULT_MAX_BYTES) },
  );
  return { ...limits, overflow };
}
