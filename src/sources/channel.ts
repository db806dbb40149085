import { byteLimit } from "../core/buffers/byte-limit.js";
import { BUFFER_OPTIONS, type BufferOptions, OverflowRule } from "../core/buffers/overflow.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { alreadyConnected, closedError } from "../core/helpers/errors.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { checkLimit, checkOptions } from "../core/helpers/options.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import { type Connect, type Outlet, refuse } from "../core/protocol/outlet.js";
import { type Source, sourceOf } from "../core/source.js";
import { ChannelStallWatch } from "./channel-stalls.js";
import { Senders } from "./senders.js";

/** Options for {@link channel}. */
export interface ChannelOptions<T> {
  /**
   * How many events may wait before `send` does. With 0, `send` waits until its event is taken.
   * @defaultValue 1000, or `buffer.size` if that is less
   */
  capacity?: number;
  /**
   * `send` also waits while the events ahead of it add up to this many bytes. The size of a string
   * or an object is estimated.
   * @defaultValue 1 MiB of byte chunks, or 16 MiB of other events once the consumer has asked
   */
  maxBytes?: number;
  /** The size of an event in bytes, in place of the estimate. */
  sizeOf?: (event: T) => number;
  /** Limits the events queued by `push`, which never waits for room. */
  buffer?: BufferOptions<T>;
}

/** A source that code sends events into. See {@link channel}. */
export interface Channel<T> extends Source<T> {
  /**
   * Queues an event, and resolves once there is room for it. Rejects if the channel has ended.
   *
   * @example
   * ```ts
   * import { channel, forEach } from "headgate";
   *
   * const jobs = channel<string>({ capacity: 0 });
   * void forEach(jobs, (job) => console.log(job));
   * await jobs.send("taken"); // => taken
   * ```
   */
  send(event: T): Promise<void>;
  /**
   * Queues an event without waiting. Returns false if it was dropped or the channel has ended.
   *
   * @example
   * ```ts
   * import { channel } from "headgate";
   *
   * const clicks = channel<number>({ buffer: { size: 1, overflow: "keep-first" } });
   * console.log(clicks.push(1), clicks.push(2)); // => true false
   * ```
   */
  push(event: T): boolean;
  /**
   * Completes the stream, after the events that are queued.
   *
   * @example
   * ```ts
   * import { channel, toArray } from "headgate";
   *
   * const jobs = channel<string>();
   * jobs.push("last");
   * jobs.close();
   * console.log(await toArray(jobs)); // => [ 'last' ]
   * ```
   */
  close(): void;
  /**
   * Fails the stream, after the events that are queued.
   *
   * @example
   * ```ts
   * import { channel, forEach } from "headgate";
   *
   * const jobs = channel<string>();
   * jobs.push("queued");
   * jobs.fail("offline");
   * await forEach(jobs, (job) => console.log(job)).catch(console.log);
   * // => queued
   * // => offline
   * ```
   */
  fail(reason: unknown): void;
  /** Aborts when the consumer cancels or the buffer overflows, so that senders can stop. */
  readonly signal: AbortSignal;
}

/**
 * Makes a source that your code sends events into. One consumer receives them in order. The channel
 * buffers events from the start, before the consumer has connected. For several consumers, pass it
 * to `broadcast` or `distribute`.
 *
 * A consumer that awaits `send` into its own channel stops for good once that is full, and gives a
 * `STALLED` warning. Use `asyncExpand` for work that finds more work.
 *
 * With `capacity: 1`, the second `send` resolves only after the consumer has taken an event:
 *
 * ```text
 * sender         channel       consumer
 * |--- send(a) ---->|                 |
 * |<--- resolves ---|                 |
 * |--- send(b) ---->|                 |
 * |        (the sender waits)         |
 * |                 |<---- ask 1 -----|
 * |                 |------ a ------->|
 * |<--- resolves ---|                 |
 * ```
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
  warnOfUnknownOptions("channel", options, {
    capacity: true,
    maxBytes: true,
    sizeOf: true,
    buffer: BUFFER_OPTIONS,
  });
  const { buffer } = checkOptions(options);
  const overflow = new OverflowRule(buffer);
  const { capacity = Math.min(DEFAULT_MAX_DEMAND, buffer?.size ?? Infinity) } = options;
  checkLimit("capacity", capacity, 0);

  const queued = overflow.createBuffer();
  const senders = new Senders(capacity, byteLimit(options), () => eventsChanged());
  const stalls = new ChannelStallWatch(senders);
  const controller = new AbortController();
  /** Set once the channel takes no more events. Those that are queued come first. */
  let ending: Ending | undefined;
  let outlet: Outlet<T> | undefined;

  const end = (outcome: Ending): void => {
    ending ??= outcome;
    outlet?.wake();
  };

  /** Fails the stream after the events that are queued, and tells the senders to stop. */
  const breakOff = (reason: unknown): void => {
    end(failure(reason));
    controller.abort(reason);
  };

  const admitSenders = (): void => {
    try {
      senders.admit(queued.length, outlet?.wasAsked ? outlet.clock : undefined);
      if (outlet && senders.areHeld) stalls.start(outlet.link.run);
    } catch (reason) {
      // Their events are queued and will be delivered, so a rejection would invite a duplicate.
      senders.resolveAll();
      breakOff(reason);
    }
  };

  const eventsChanged = (): void => {
    admitSenders();
    outlet?.wake();
  };

  const connect: Connect<T> = (own) => {
    if (outlet) {
      // So that `retry` reports the failure, not its own second connection.
      const hasFailed = ending?.failed && !controller.signal.aborted;
      return refuse(own, hasFailed ? ending!.reason : alreadyConnected("A channel"));
    }
    let hasRunOut = false;
    outlet = own;
    own.keepSurplusIn(queued);
    if (senders.areHeld) stalls.start(own.link.run);
    return {
      pull() {
        admitSenders();
        if (!ending || queued.length > 0) return;
        hasRunOut = true;
        own.end(ending);
      },
      cleanUp(reason) {
        admitSenders();
        stalls.stop();
        if (hasRunOut) return;
        senders.rejectAll(closedError({ cause: reason }));
        ending ??= failure(reason);
        controller.abort(reason);
      },
      windDown(reason) {
        const wasOpen = !ending;
        end({ failed: false, reason });
        if (wasOpen) controller.abort(reason);
        return true;
      },
    };
  };

  return Object.assign(sourceOf(connect), {
    send(event: T): Promise<void> {
      if (ending) return Promise.reject(closedError({ cause: ending.reason }));
      const sent = new Promise<void>((resolve, reject) => {
        queued.push(event);
        senders.add(event, { resolve, reject });
      });
      eventsChanged();
      // A loop of sends to a consumer that keeps up would never let the event loop turn.
      const turn = outlet?.link.run.pacer?.pace(1);
      return turn ? sent.then(() => turn) : sent;
    },
    push(event: T): boolean {
      if (ending) return false;
      try {
        const isKept = overflow.admit(queued, [event]) > 0;
        if (isKept) senders.add(event);
        eventsChanged();
        return isKept;
      } catch (reason) {
        breakOff(reason);
        return false;
      }
    },
    close: () => end(COMPLETED),
    fail: (reason: unknown) => end(failure(reason)),
    signal: controller.signal,
  });
}
