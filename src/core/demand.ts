import { DEFAULT_MAX_BYTES } from "./event-buffer.js";
import { checkInteger, checkLimit, checkOptions } from "./options.js";

/** How far a consumer reads ahead. */
export interface DemandOptions {
  /**
   * The most events that may be asked for and not yet handled.
   * @defaultValue 1000
   */
  maxDemand?: number;
  /**
   * More is asked for once that number falls to this. From 0 to `maxDemand - 1`.
   * @defaultValue half of `maxDemand`
   */
  minDemand?: number;
  /**
   * The source also pauses while the byte chunks held add up to this.
   * @defaultValue 1 MiB
   */
  maxBytes?: number;
}

/** The default window, and the most that the engine asks for or gathers in one step. */
export const DEFAULT_MAX_DEMAND = 1000;

/** Checked {@link DemandOptions}, and GenStage's rule for asking. */
export class DemandWindow {
  readonly max: number;
  readonly min: number;
  readonly maxBytes: number;

  constructor(options: DemandOptions = {}) {
    const { maxDemand = DEFAULT_MAX_DEMAND, minDemand, maxBytes } = checkOptions(options);
    this.max = checkInteger("maxDemand", maxDemand, 1);
    this.min = checkInteger("minDemand", minDemand ?? Math.floor(this.max / 2), 0, this.max - 1);
    this.maxBytes = checkLimit("maxBytes", maxBytes ?? DEFAULT_MAX_BYTES);
  }

  /** How much to ask for when `pending` events have been asked for and not yet handled. */
  topUp(pending: number): number {
    return pending <= this.min ? this.max - pending : 0;
  }
}

/** The next size for a consumer that starts by asking for one event and speeds up. */
export function doubled(stride: number): number {
  return Math.min(stride * 2, DEFAULT_MAX_DEMAND);
}
