import type { CancelTimer, Clock } from "../core/clock.js";
import { DEFAULT_MAX_DEMAND } from "../core/demand.js";
import { HeadgateError } from "../core/errors.js";
import { byteSize, DEFAULT_MAX_BYTES } from "../core/event-buffer.js";
import { checkFunction, checkLimit, checkOptions, checkTimeout } from "../core/options.js";
import { describe, invalidOption } from "../core/options.js";
import { DEFAULT_BUFFER_SIZE } from "../core/overflow.js";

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
  if (typeof maxWeight !== "number" || !(maxWeight > 0)) {
    throw invalidOption("maxWeight", "a number above 0 when there is a weight", maxWeight);
  }
  checkFunction("weight", weight);
  return { size: checkLimit("size", size ?? DEFAULT_BUFFER_SIZE), timeout, weight, maxWeight };
}

/** Gathers events into batches. It has a timer only while it holds events. */
export class Batcher<T> {
  private events: T[] = [];
  private weight = 0;
  private heaviest: number | undefined;
  private cancelTimer: CancelTimer | undefined;

  constructor(
    private readonly limits: BatchLimits<T>,
    private readonly clock: Clock,
    private readonly onBatch: (batch: T[], trigger: BatchTrigger) => void,
  ) {}

  get length(): number {
    return this.events.length;
  }

  /** How many more events the open batch is likely to take. */
  get room(): number {
    const { size, weight, maxWeight } = this.limits;
    if (weight && this.heaviest === undefined) return 1;
    const byWeight = this.heaviest ? (maxWeight - this.weight) / this.heaviest : Infinity;
    return Math.min(size - this.events.length, Math.max(Math.floor(byWeight), 1));
  }

  /** Throws, leaving the batch as it was, if the event cannot be weighed. */
  add(event: T): void {
    const { size, timeout, maxWeight } = this.limits;
    const weight = this.weigh(event);
    if (this.weight + weight > maxWeight) this.flush("size");
    this.events.push(event);
    this.weight += weight;
    if (this.events.length >= size || this.weight >= maxWeight) this.flush("size");
    else if (timeout !== undefined) {
      this.cancelTimer ??= this.clock.after(timeout, () => this.flush("timeout"));
    }
  }

  flush(trigger: BatchTrigger = "flush"): void {
    if (this.events.length > 0) this.onBatch(this.take(), trigger);
  }

  /** Removes the open batch without reporting it. */
  take(): T[] {
    const { events } = this;
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    this.events = [];
    this.weight = 0;
    return events;
  }

  private weigh(event: T): number {
    const { weight: weightOf } = this.limits;
    if (!weightOf) return 0;
    const weight = weightOf(event);
    if (typeof weight !== "number" || !(weight >= 0)) {
      const message = `weight must return a number of at least 0, got ${describe(weight)}`;
      throw new HeadgateError("INVALID_RESULT", message);
    }
    this.heaviest = Math.max(this.heaviest ?? 0, weight);
    return weight;
  }
}
