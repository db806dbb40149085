import { chunkSize } from "../core/buffers/estimate.js";
import { Scale } from "../core/buffers/scale.js";
import type { CancelTimer, Clock } from "../core/helpers/clock.js";
import {
  DEFAULT_BUFFER_SIZE,
  DEFAULT_MAX_BYTES,
  DEFAULT_MAX_DEMAND,
} from "../core/helpers/limits.js";
import type { OptionNames } from "../core/helpers/option-names.js";
import {
  check,
  checkLimit,
  checkOptionalFunction,
  checkOptions,
  checkTimeout,
  invalidResult,
} from "../core/helpers/options.js";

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
  /**
   * The most that a batch may weigh. An event that is heavier than this forms a batch alone. Without
   * `weight`, an event weighs its size in bytes, which for a string or an object is an estimate.
   */
  maxWeight?: number;
}

export const BATCH_OPTIONS = {
  size: true,
  timeout: true,
  weight: true,
  maxWeight: true,
} satisfies OptionNames<BatchOptions<unknown>>;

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
      ? { size: DEFAULT_MAX_DEMAND, timeout, weight: chunkSize, maxWeight: DEFAULT_MAX_BYTES }
      : { size: checkLimit("size", size), timeout, weight, maxWeight: Infinity };
  }
  check("maxWeight", maxWeight, typeof maxWeight === "number" && maxWeight > 0, "a number above 0");
  checkOptionalFunction("weight", weight);
  return {
    size: checkLimit("size", size ?? DEFAULT_BUFFER_SIZE),
    timeout,
    weight: weight ?? sizeInBytes(maxWeight!),
    maxWeight: maxWeight!,
  };
}

function sizeInBytes(maxBytes: number): (event: unknown) => number {
  // A batch is often serialized, which repeats what its events share.
  const scale = new Scale({ maxBytes, estimateWeight: 1, isChosen: true, isCopied: true });
  return (event) => scale.weigh(event);
}

/** Gathers events into batches. It has a timer only while it holds events. */
export class Batcher<T> {
  readonly #limits: BatchLimits<T>;
  readonly #stage: { readonly clock: Clock };
  readonly #onBatch: (batch: T[], trigger: BatchTrigger) => void;
  #events: T[] = [];
  #weight = 0;
  /** Unset until an event has been weighed. */
  #heaviest: number | undefined;
  #cancelTimer: CancelTimer | undefined;

  constructor(
    limits: BatchLimits<T>,
    stage: { readonly clock: Clock },
    onBatch: (batch: T[], trigger: BatchTrigger) => void,
  ) {
    this.#limits = limits;
    this.#stage = stage;
    this.#onBatch = onBatch;
  }

  /** How many events the open batch holds. */
  get length(): number {
    return this.#events.length;
  }

  /** How many more events the open batch is likely to take. */
  get room(): number {
    const { size, weight, maxWeight } = this.#limits;
    if (weight && this.#heaviest === undefined) return 1;
    const byWeight = this.#heaviest ? (maxWeight - this.#weight) / this.#heaviest : Infinity;
    return Math.min(size - this.#events.length, Math.max(Math.floor(byWeight), 1));
  }

  /** Throws, leaving the batch as it was, if the event cannot be weighed. */
  add(event: T): void {
    const { size, timeout, weight: weigh, maxWeight } = this.#limits;
    const weight = weigh ? weigh(event) : 0;
    if (!(typeof weight === "number" && weight >= 0)) {
      throw invalidResult("weight", "a number of at least 0", weight);
    }
    this.#heaviest = Math.max(this.#heaviest ?? 0, weight);
    if (this.#weight + weight > maxWeight) this.flush("size");
    this.#weight += weight;
    this.#events.push(event);
    if (this.#events.length >= size || this.#weight >= maxWeight) this.flush("size");
    else if (timeout !== undefined) {
      this.#cancelTimer ??= this.#stage.clock.after(timeout, () => this.flush("timeout"));
    }
  }

  flush(trigger: BatchTrigger): void {
    if (this.length > 0) this.#onBatch(this.take(), trigger);
  }

  /** Removes the open batch without reporting it. */
  take(): T[] {
    const events = this.#events;
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    this.#events = [];
    this.#weight = 0;
    return events;
  }
}
