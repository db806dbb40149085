import { DEFAULT_MAX_DEMAND, DEFAULT_MAX_ESTIMATE } from "../core/limits.js";
import type { ByteLimit } from "../core/size/byte-limit.js";
import { Scale } from "../core/size/scale.js";

/** How many events of any kind an operator lets a source run ahead by: 16 MiB of them. */
export const AHEAD: ByteLimit<unknown> = {
  maxBytes: DEFAULT_MAX_ESTIMATE,
  estimateWeight: 1,
  isChosen: false,
};

/** How many events an operator may hold: 1000, or fewer while they are large. */
export class Headroom {
  readonly #scale = new Scale(AHEAD);
  #events = DEFAULT_MAX_DEMAND;

  get events(): number {
    return this.#events;
  }

  /** It falls at once for a large event, and recovers by one for each that is smaller. */
  note(value: unknown): void {
    const fitting = Math.ceil(AHEAD.maxBytes / this.#scale.weigh(value));
    this.#events = Math.min(fitting, this.#events + 1, DEFAULT_MAX_DEMAND);
  }
}
