import { DEFAULT_MAX_DEMAND } from "../core/demand.js";
import { DEFAULT_MAX_BYTES } from "../core/event-buffer.js";
import { checkLimit, checkOptions } from "../core/options.js";
import { type BufferOptions, OverflowPolicy } from "../core/overflow.js";
import { COMPLETED } from "../core/protocol.js";
import { Source } from "../core/source.js";
import { Mailbox } from "./mailbox.js";

/** Options for {@link channel}. */
export interface ChannelOptions<T> {
  /**
   * How many events may wait before `send` does. With 0, `send` waits until its event is taken.
   * @defaultValue 1000, or `buffer.size` if that is less
   */
  capacity?: number;
  /**
   * `send` also waits while the byte chunks ahead of it add up to this.
   * @defaultValue 1 MiB
   */
  maxBytes?: number;
  /** The limit for `push`, which cannot wait. */
  buffer?: BufferOptions<T>;
}

/** A source that code sends events into. See {@link channel}. */
export interface Channel<T> extends Source<T> {
  /** Queues an event, and resolves once there is room for it. Rejects if the channel has ended. */
  send(event: T): Promise<void>;
  /** Queues an event without waiting. Returns false if it was dropped or the channel has ended. */
  push(event: T): boolean;
  /** Completes the stream, after the events that are queued. */
  close(): void;
  /** Fails the stream, after the events that are queued. */
  fail(reason: unknown): void;
  /** Aborts when the consumer cancels or the buffer overflows, so that senders can stop. */
  readonly signal: AbortSignal;
}

/**
 * A source for one consumer that code sends events into, in order. It queues from the start, before
 * any consumer has connected. For several consumers, pass it to `broadcast` or `distribute`.
 *
 * @example
 * ```ts
 * import { channel, toArray } from "headgate";
 *
 * const jobs = channel<string>({ capacity: 1 });
 * const received = toArray(jobs);
 * await jobs.send("build");
 * await jobs.send("test");
 * jobs.close();
 * console.log(await received); // => [ 'build', 'test' ]
 * ```
 */
export function channel<T>(options: ChannelOptions<T> = {}): Channel<T> {
  const policy = new OverflowPolicy(checkOptions(options).buffer);
  const { capacity = Math.min(DEFAULT_MAX_DEMAND, policy.size), maxBytes = DEFAULT_MAX_BYTES } =
    options;
  const mailbox = new Mailbox(
    checkLimit("capacity", capacity, 0),
    checkLimit("maxBytes", maxBytes),
    policy,
  );
  return Object.assign(new Source<T>((subscriber) => mailbox.connect(subscriber)), {
    send: (event: T) => mailbox.send(event),
    push: (event: T) => mailbox.push(event),
    close: () => mailbox.end(COMPLETED),
    fail: (reason: unknown) => mailbox.end({ failed: true, reason }),
    signal: mailbox.controller.signal,
  });
}
