import { DEFAULT_MAX_BYTES, DEFAULT_MAX_DEMAND } from "./limits.js";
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

/** Checked {@link DemandOptions}. */
export interface DemandWindow extends Required<DemandOptions> {
  /** GenStage's rule: how many events to have on order, given those on order and those held. */
  topUp: (owed: number, held: number) => number;
}

export function demandWindow(options: DemandOptions): DemandWindow {
  const {
    maxDemand = DEFAULT_MAX_DEMAND,
    minDemand = Math.floor(maxDemand / 2),
    maxBytes = DEFAULT_MAX_BYTES,
  } = checkOptions(options);
  checkInteger("maxDemand", maxDemand, 1);
  checkInteger("minDemand", minDemand, 0, maxDemand - 1);
  checkLimit("maxBytes", maxBytes);
  return {
    maxDemand,
    minDemand,
    maxBytes,
    topUp: (owed, held) => (owed + held <= minDemand ? maxDemand - held : 0),
  };
}

/** The next size for a consumer that starts by asking for one event and speeds up. */
export function doubled(stride: number): number {
  return Math.min(stride * 2, DEFAULT_MAX_DEMAND);
}
