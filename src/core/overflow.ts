import { BufferOverflowError } from "./errors.js";
import { DEFAULT_BUFFER_BYTES, DEFAULT_BUFFER_SIZE } from "./limits.js";
import { checkChoice, checkFunction, checkLimit, checkOptions } from "./options.js";
import { noop } from "./promises.js";
import { byteSize, type Queue } from "./queue.js";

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

/**
 * Adds events to a buffer, and returns how many were dropped. Throws when the buffer is full and
 * may not drop, or when `onDiscard` does.
 */
export type Admit<T> = (buffer: Queue<T>, events: readonly T[]) => number | void;

/** Checks the options, and returns the rule that they describe. */
export function admission<T>(options: BufferOptions<T> = {}): Admit<T> {
  const {
    size = DEFAULT_BUFFER_SIZE,
    maxBytes = DEFAULT_BUFFER_BYTES,
    overflow = "error",
    onDiscard = noop,
  } = checkOptions(options, "buffer");
  checkLimit("buffer.size", size);
  checkLimit("buffer.maxBytes", maxBytes);
  checkChoice("buffer.overflow", overflow, ["error", "keep-first", "keep-last"]);
  checkFunction("buffer.onDiscard", onDiscard);
  const isFull = (buffer: Queue<T>, event: T): unknown =>
    buffer.length >= size || (buffer.bytes >= maxBytes && byteSize(event));

  return (buffer, events) => {
    const dropped: T[] = [];
    for (const event of events) {
      while (overflow === "keep-last" && isFull(buffer, event)) dropped.push(buffer.shift());
      if (!isFull(buffer, event)) buffer.push(event);
      else if (overflow === "keep-first") dropped.push(event);
      else
        throw new BufferOverflowError(
          buffer.length >= size ? `${size} events` : `${maxBytes} bytes`,
        );
    }
    if (dropped.length) onDiscard(dropped);
    return dropped.length;
  };
}
