import { BufferOverflowError } from "./errors.js";
import { byteSize, type EventBuffer } from "./event-buffer.js";
import { checkChoice, checkLimit, checkOptionalFunction, checkOptions } from "./options.js";

/** The buffer for events that arrive when there is no demand. */
export interface BufferOptions<T> {
  /**
   * The most events to hold.
   * @defaultValue 1,000,000
   */
  size?: number;
  /**
   * The buffer is also full once its byte chunks add up to this.
   * @defaultValue 64 MiB
   */
  maxBytes?: number;
  /**
   * What a full buffer does: fail with a `BufferOverflowError` after delivering what it holds,
   * drop new events (`"keep-first"`) or drop the oldest (`"keep-last"`).
   * @defaultValue "error"
   */
  overflow?: "error" | "keep-first" | "keep-last";
  /** Receives the events that were dropped. */
  onDiscard?: (events: readonly T[]) => void;
}

export const DEFAULT_BUFFER_SIZE = 1_000_000;
const DEFAULT_BUFFER_BYTES = 64 * 1024 * 1024;

/** Checked {@link BufferOptions}, and the rule that they describe. */
export class OverflowPolicy<T> {
  readonly size: number;
  readonly maxBytes: number;
  readonly overflow: NonNullable<BufferOptions<T>["overflow"]>;
  private readonly onDiscard: BufferOptions<T>["onDiscard"];

  constructor(options: BufferOptions<T> = {}) {
    const {
      size = DEFAULT_BUFFER_SIZE,
      maxBytes = DEFAULT_BUFFER_BYTES,
      overflow = "error",
    } = checkOptions(options, "buffer");
    this.size = checkLimit("buffer.size", size);
    this.maxBytes = checkLimit("buffer.maxBytes", maxBytes);
    this.overflow = checkChoice("buffer.overflow", overflow, ["error", "keep-first", "keep-last"]);
    this.onDiscard = checkOptionalFunction("buffer.onDiscard", options.onDiscard);
  }

  /**
   * Adds `events` from `start` on to `buffer`, and returns how many events were dropped. Throws
   * when the buffer is full and may not drop, or when `onDiscard` does.
   */
  admit(buffer: EventBuffer<T>, events: readonly T[], start = 0): number {
    let dropped: T[] | undefined;
    for (let i = start; i < events.length; i++) {
      const event = events[i];
      while (this.overflow === "keep-last" && this.isFull(buffer, event)) {
        (dropped ??= []).push(buffer.shift());
      }
      if (!this.isFull(buffer, event)) buffer.push(event);
      else if (this.overflow === "keep-first") (dropped ??= []).push(event);
      else if (buffer.length >= this.size) throw new BufferOverflowError(`${this.size} events`);
      else throw new BufferOverflowError(`${this.maxBytes} bytes`);
    }
    if (dropped) this.onDiscard?.(dropped);
    return dropped?.length ?? 0;
  }

  private isFull(buffer: EventBuffer<T>, event: T): boolean {
    return buffer.length >= this.size || (buffer.bytes >= this.maxBytes && byteSize(event) > 0);
  }
}
