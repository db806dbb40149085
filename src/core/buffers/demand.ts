import { DEFAULT_MAX_DEMAND } from "../helpers/limits.js";
import type { OptionNames } from "../helpers/option-names.js";
import { checkInteger, checkOptions } from "../helpers/options.js";
import type { EventBuffer } from "./buffer.js";
import { type ByteLimit, byteLimit } from "./byte-limit.js";

/** How far a consumer reads ahead. */
export interface DemandOptions<T = unknown> {
  /**
   * The most events that may be asked for and not yet handled.
   * @defaultValue 1000
   */
  maxDemand?: number;
  /**
   * More events are requested once those not yet handled fall to this, from 0 to `maxDemand - 1`.
   * @defaultValue half of `maxDemand`
   */
  minDemand?: number;
  /**
   * The source also pauses while the events held add up to this many bytes. The size of a string or
   * an object is estimated.
   * @defaultValue 1 MiB of byte chunks, or 16 MiB of other events
   */
  maxBytes?: number;
  /** The size of an event in bytes, in place of the estimate. */
  sizeOf?: (event: T) => number;
  /**
   * The limit in bytes when neither of those is set.
   * @internal
   */
  defaultBytes?: ByteLimit<T>;
}

export const DEMAND_OPTIONS = {
  maxDemand: true,
  minDemand: true,
  maxBytes: true,
  sizeOf: true,
  defaultBytes: false,
} satisfies OptionNames<DemandOptions>;

/** Checked {@link DemandOptions}. */
export interface DemandLimits<T> {
  readonly maxDemand: number;
  readonly minDemand: number;
  readonly bytes: ByteLimit<T>;
}

export function demandLimits<T>(options: DemandOptions<T>): DemandLimits<T> {
  const { maxDemand = DEFAULT_MAX_DEMAND, minDemand = Math.floor(maxDemand / 2) } =
    checkOptions(options);
  return {
    maxDemand: checkInteger("maxDemand", maxDemand, 1),
    minDemand: checkInteger("minDemand", minDemand, 0, maxDemand - 1),
    bytes: byteLimit(options, options.defaultBytes),
  };
}

/** Decides how many events a consumer with a buffer has on order. */
export class ReadAhead<T> {
  readonly #limits: DemandLimits<T>;
  readonly #buffer: EventBuffer<T>;
  #received = 0;
  #latestSize = 0;

  constructor(limits: DemandLimits<T>, buffer: EventBuffer<T>) {
    this.#limits = limits;
    this.#buffer = buffer;
  }

  /** GenStage's rule: order up to `maxDemand` once the events not yet handled fall to `minDemand`. */
  order(owed: number, beingHandled = 0): number {
    const { maxDemand, minDemand } = this.#limits;
    const held = this.#buffer.length + beingHandled;
    return owed + held <= minDemand ? Math.min(maxDemand - held, this.likelyToFit) : 0;
  }

  /** Learns from a delivery how large the events are. */
  note(events: readonly T[]): void {
    if (!this.#limits.bytes.sizeOf) return;
    this.#received += events.length;
    this.#latestSize = this.#buffer.weigh(events[events.length - 1]);
  }

  /**
   * Sources cut their chunks by estimate, and know nothing of a user's `sizeOf`. With one, requests
   * therefore start at one event, and stay within what the latest size suggests.
   */
  get likelyToFit(): number {
    if (!this.#limits.bytes.sizeOf) return Infinity;
    if (this.#buffer.isFull) return 0;
    return Math.min(Math.ceil(this.#buffer.freeBytes / this.#latestSize), this.#received + 1);
  }
}

/** The next size for a consumer that starts by asking for one event and speeds up. */
export function doubled(stride: number): number {
  return Math.min(stride * 2, DEFAULT_MAX_DEMAND);
}
