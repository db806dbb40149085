import { warn } from "../diagnostics/warnings.js";
import type { EventBuffer } from "./buffer.js";
import { DEFAULT_BYTE_LIMIT } from "./byte-limit.js";

/**
 * The default limit on the strings and objects in a channel or a hub. Their consumer may be waiting
 * for the very events that a full buffer keeps out, which an estimate alone must not turn into a
 * deadlock. So this limit begins with the first demand, and it doubles after a stall.
 */
export class SoftLimit<T> {
  readonly #buffer: EventBuffer<T>;
  #estimateWeight = 0;

  constructor(buffer: EventBuffer<T>) {
    this.#buffer = buffer;
    this.#apply(0);
  }

  /** The consumer has asked for events. */
  begin(): void {
    if (this.#estimateWeight === 0) this.#apply(DEFAULT_BYTE_LIMIT.estimateWeight);
  }

  /** Whether estimates are what fills the buffer. */
  get isReached(): boolean {
    return this.#buffer.isFull && this.#buffer.chunkBytes < DEFAULT_BYTE_LIMIT.maxBytes;
  }

  /** @param what - Names the buffer, to begin a sentence. */
  double(what: string, waited: number): void {
    this.#apply(this.#estimateWeight / 2);
    warn(
      "BUFFER_GROWN",
      `${what} has been full of large events for ${waited / 1000} s while others waited for it. In ` +
        `case that is a deadlock, it may now hold about ${1 / this.#estimateWeight} MiB. Set its ` +
        `maxBytes to choose a limit that never grows.`,
    );
  }

  #apply(estimateWeight: number): void {
    this.#estimateWeight = estimateWeight;
    const isDefault = estimateWeight === DEFAULT_BYTE_LIMIT.estimateWeight;
    this.#buffer.setLimit(
      isDefault ? DEFAULT_BYTE_LIMIT : { ...DEFAULT_BYTE_LIMIT, estimateWeight },
    );
  }
}
