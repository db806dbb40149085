import { EventBuffer } from "./buffer.js";
import { BufferOverflowError } from "./errors.js";
import type { Lender } from "./lender.js";
import { DEFAULT_BUFFER_BYTES, DEFAULT_BUFFER_SIZE } from "./limits.js";
import { checkChoice, checkFunction, checkLimit, checkOptions } from "./options.js";
import { noop } from "./promises.js";
import { type ByteLimit, byteLimit, chunksOnly } from "./size/byte-limit.js";

/** The buffer for events that arrive when there is no demand. */
export interface BufferOptions<T> {
  /**
   * The most events to hold.
   * @defaultValue 1,000,000
   */
  size?: number;
  /**
   * The buffer is also full once its events add up to this many bytes. Strings and objects count, by
   * estimate, only if this is set.
   * @defaultValue 64 MiB of byte chunks
   */
  maxBytes?: number;
  /** The size of an event in bytes, in place of the estimate. */
  sizeOf?: (event: T) => number;
  /**
   * What a full buffer does: fail with a `BufferOverflowError` after delivering what it holds,
   * drop new events (`"keep-first"`) or drop the oldest (`"keep-last"`).
   * @defaultValue "error"
   */
  overflow?: "error" | "keep-first" | "keep-last";
  /** Receives the events that were dropped. */
  onDiscard?: (events: readonly T[]) => void;
}

/** Checked {@link BufferOptions}: what happens to events that a full buffer cannot pause for. */
export class OverflowRule<T> {
  readonly #size: number;
  readonly #bytes: ByteLimit<T>;
  readonly #overflow: Required<BufferOptions<T>>["overflow"];
  readonly #onDiscard: (events: readonly T[]) => void;

  constructor(
    options: BufferOptions<T> = {},
    defaultBytes: ByteLimit<T> = chunksOnly(DEFAULT_BUFFER_BYTES),
  ) {
    const { size = DEFAULT_BUFFER_SIZE, overflow = "error" } = checkOptions(options, "buffer");
    const { onDiscard = noop } = options;
    this.#size = checkLimit("buffer.size", size);
    this.#bytes = byteLimit(options, defaultBytes, "buffer.");
    this.#overflow = checkChoice("buffer.overflow", overflow, ["error", "keep-first", "keep-last"]);
    this.#onDiscard = checkFunction("buffer.onDiscard", onDiscard);
  }

  createBuffer(): EventBuffer<T> {
    return new EventBuffer(this.#bytes);
  }

  /**
   * Adds events to a buffer from {@link createBuffer}, and returns how many of them it kept. Throws
   * when the buffer is full and may not drop, or when a callback does.
   */
  admit(buffer: EventBuffer<T>, events: readonly T[], lender?: Lender<T>): number {
    const dropped: T[] = [];
    let kept = 0;
    for (const event of events) {
      const weight = buffer.weigh(event);
      if (this.#overflow === "keep-last") {
        while (!this.#fits(buffer, weight)) dropped.push(buffer.shift());
      }
      if (this.#fits(buffer, weight)) {
        buffer.push(event, lender, weight);
        kept++;
      } else if (this.#overflow === "keep-first") {
        dropped.push(event);
      } else {
        throw new BufferOverflowError(
          buffer.length >= this.#size ? `${this.#size} events` : `${this.#bytes.maxBytes} bytes`,
        );
      }
    }
    const onDiscard = this.#onDiscard;
    if (dropped.length > 0) onDiscard(dropped);
    return kept;
  }

  #fits(buffer: EventBuffer<T>, weight: number): boolean {
    return buffer.length < this.#size && (weight === 0 || !buffer.isFull);
  }
}
