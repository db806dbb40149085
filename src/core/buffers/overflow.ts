import type { Place } from "../diagnostics/place.js";
import { BufferOverflowError } from "../helpers/errors.js";
import { DEFAULT_BUFFER_BYTES, DEFAULT_BUFFER_SIZE, LOST_DEMAND } from "../helpers/limits.js";
import type { OptionNames } from "../helpers/option-names.js";
import { checkChoice, checkFunction, checkLimit, checkOptions } from "../helpers/options.js";
import { noop } from "../helpers/promises.js";
import { EventBuffer } from "./buffer.js";
import { type ByteLimit, byteLimit, chunksOnly } from "./byte-limit.js";
import type { Lender } from "./lender.js";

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

export const BUFFER_OPTIONS = {
  size: true,
  maxBytes: true,
  sizeOf: true,
  overflow: true,
  onDiscard: true,
} satisfies OptionNames<BufferOptions<unknown>>;

/** What an {@link OverflowRule} has where the user's options are silent. */
export interface OverflowDefaults<T> {
  readonly size?: number;
  readonly bytes?: ByteLimit<T>;
  /** For a buffer behind an Observable or an emitter, whose warnings say where it was built. */
  readonly place?: Place;
}

/** Checked {@link BufferOptions}: what happens to events that a full buffer cannot pause for. */
export class OverflowRule<T> {
  readonly size: number;
  readonly place: Place | undefined;
  /** Whether the user has shown, by giving a `buffer`, that they expect events to pile up. */
  readonly isExpected: boolean;
  readonly #bytes: ByteLimit<T>;
  readonly #overflow: Required<BufferOptions<T>>["overflow"];
  readonly #onDiscard: (events: readonly T[]) => void;

  constructor(given: BufferOptions<T> | undefined, defaults: OverflowDefaults<T> = {}) {
    const options = given === undefined ? {} : checkOptions(given, "buffer");
    const { size = defaults.size ?? DEFAULT_BUFFER_SIZE, overflow = "error" } = options;
    this.place = defaults.place;
    this.isExpected = given !== undefined;
    const { onDiscard = noop } = options;
    this.size = checkLimit("buffer.size", size);
    this.#bytes = byteLimit(options, defaults.bytes ?? chunksOnly(DEFAULT_BUFFER_BYTES), "buffer.");
    this.#overflow = checkChoice("buffer.overflow", overflow, ["error", "keep-first", "keep-last"]);
    this.#onDiscard = checkFunction("buffer.onDiscard", onDiscard);
  }

  createBuffer(): EventBuffer<T> {
    return new EventBuffer(this.#bytes);
  }

  /**
   * The share of a buffer from {@link createBuffer} that is taken, in events or in bytes.
   * One with no limit counts as one of the default size.
   */
  fillOf({ length, bytes }: EventBuffer<T>): number {
    const size = this.size < Infinity ? this.size : DEFAULT_BUFFER_SIZE;
    return Math.max(length / size, bytes / this.#bytes.maxBytes);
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
        throw this.#overflowed(buffer);
      }
    }
    const onDiscard = this.#onDiscard;
    if (dropped.length > 0) onDiscard(dropped);
    return kept;
  }

  /** For a source that ignores its pause. Call it after each event that joins the buffer. */
  warnIfPilingUp(buffer: EventBuffer<T>): void {
    if (buffer.length === LOST_DEMAND && !this.isExpected) this.place?.warnOfLostDemand();
  }

  #overflowed(buffer: EventBuffer<T>): BufferOverflowError {
    const limit =
      buffer.length >= this.size ? `${this.size} events` : `${this.#bytes.maxBytes} bytes`;
    this.place?.warn(
      "BUFFER_OVERFLOW",
      `has filled its buffer of ${limit} and unsubscribed, and will fail once it has handled those`,
      "Use a source that can pause, raise buffer.size, or set buffer.overflow to drop events.",
    );
    return new BufferOverflowError(limit);
  }

  #fits(buffer: EventBuffer<T>, weight: number): boolean {
    return buffer.length < this.size && (weight === 0 || !buffer.isFull);
  }
}
