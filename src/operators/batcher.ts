import type { CancelTimer, Clock } from "../core/clock.js";
import { DEFAULT_BUFFER_SIZE, DEFAULT_MAX_BYTES, DEFAULT_MAX_DEMAND } from "../core/limits.js";
import {
  check,
  checkFunction,
  checkLimit,
  checkOptions,
  checkTimeout,
  invalidResult,
} from "../core/options.js";
import { byteSize } from "../core/queue.js";

/** When a batch closes: at the first of its limits. */
export interface BatchOptions<T> {
  /**
   * The most events in a batch.
   * @defaultValue 1000 (or 1 MiB of byte chunks), and 1,000,000 when there is a `maxWeight`
   */
  size?: number;
  /**
   * Milliseconds from a batch's first event until it closes.
   * @defaultValue no timeout
   */
  timeout?: number;
  /** The weight of an event, such as its length in bytes. It needs `maxWeight`. */
  weight?: (event: T) => number;
  /** The most that a batch may weigh. An event that is heavier than this forms a batch alone. */
  maxWeight?: number;
}

/** Why a batch closed. Weight counts as size. */
export type BatchTrigger = "size" | "timeout" | "flush";

/** Checked {@link BatchOptions}. */
export interface BatchLimits<T> {
  size: number;
  timeout: number | undefined;
  weight: ((event: T) => number) | undefined;
  maxWeight: number;
}

export function batchLimits<T>(options: BatchOptions<T>): BatchLimits<T> {
  const { size, weight, maxWeight } = checkOptions(options);
  const timeout = checkTimeout("timeout", options.timeout);
  if (weight === undefined && maxWeight === undefined) {
    return size === undefined
      ? { size: DEFAULT_MAX_DEMAND, timeout, weight: byteSize, maxWeight: DEFAULT_MAX_BYTES }
      : { size: checkLimit("size", size), timeout, weight, maxWeight: Infinity };
  }
  check("maxWeight", maxWeight, typeof maxWeight === "number" && maxWeight > 0, "a number above 0");
  checkFunction("weight", weight);
  return {
    size: checkLimit("size", size ?? DEFAULT_BUFFER_SIZE),
    timeout,
    weight,
    maxWeight: maxWeight!,
  };
}

/** Gathers events into batches. It has a timer only while it holds events. */
export interface Batcher<T> {
  /** The open batch. */
  events: T[];
  /** How many more events the open batch is likely to take. */
  room(): number;
  /** Throws, leaving the batch as it was, if the event cannot be weighed. */
  add(event: T): void;
  flush(trigger: BatchTrigger): void;
  /** Removes the open batch without reporting it. */
  take(): T[];
}

export function createBatcher<T>(
  { size, timeout, weight: weigh, maxWeight }: BatchLimits<T>,
  clock: Clock,
  onBatch: (batch: T[], trigger: BatchTrigger) => void,
): Batcher<T> {
  let total = 0;
  /** Below zero until an event has been weighed. */
  let heaviest = weigh ? -1 : 0;
  let cancelTimer: CancelTimer | undefined;

  const batcher: Batcher<T> = {
    events: [],
    room() {
      const byWeight = heaviest ? Math.floor((maxWeight - total) / heaviest) : Infinity;
      return Math.min(size - batcher.events.length, Math.max(byWeight, 1));
    },
    add(event) {
      const weight = weigh ? weigh(event) : 0;
      if (!(typeof weight === "number" && weight >= 0)) {
        throw invalidResult("weight", "a number of at least 0", weight);
      }
      heaviest = Math.max(heaviest, weight);
      if (total + weight > maxWeight) batcher.flush("size");
      total += weight;
      if (batcher.events.push(event) >= size || total >= maxWeight) batcher.flush("size");
      else if (timeout !== undefined)
        cancelTimer ??= clock.after(timeout, () => batcher.flush("timeout"));
    },
    flush(trigger) {
      if (batcher.events.length) onBatch(batcher.take(), trigger);
    },
    take() {
      const { events } = batcher;
      cancelTimer?.();
      cancelTimer = undefined;
      batcher.events = [];
      total = 0;
      return events;
    },
  };
  return batcher;
}
