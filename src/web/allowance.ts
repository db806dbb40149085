import type { ByteLimit } from "../core/buffers/byte-limit.js";
import { Scale } from "../core/buffers/scale.js";
import { DEFAULT_MAX_BYTES } from "../core/helpers/limits.js";

/** 1 MiB of any kind of event. */
export const ALLOWANCE: ByteLimit<unknown> = {
  maxBytes: DEFAULT_MAX_BYTES,
  estimateWeight: 1,
  isChosen: false,
};

/** About what a place in a stream's queue costs, so that numbers and empty chunks count too. */
const ENTRY_BYTES = 64;

/**
 * Limits what goes into another's stream until that is next seen to be empty. Its own limit cannot
 * be trusted: Node's web adapters, for one, take a high-water mark in bytes as a number of chunks.
 */
export class ReadAllowance<T> {
  readonly #scale = new Scale<T>(ALLOWANCE);
  #spent = 0;
  #resume: (() => void) | undefined;

  get isSpent(): boolean {
    return this.#spent >= ALLOWANCE.maxBytes;
  }

  /** Call it before the write, which may transfer the event's bytes. */
  spend(event: T): void {
    this.#spent += Math.max(this.#scale.weigh(event), ENTRY_BYTES);
  }

  /** Resolves at the next {@link renew}. One caller waits at a time. */
  renewed(): Promise<void> {
    return new Promise((resolve) => (this.#resume = resolve));
  }

  renew(): void {
    this.#spent = 0;
    this.#resume?.();
    this.#resume = undefined;
  }
}
