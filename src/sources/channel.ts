import { alreadyConnected, closedError } from "../core/errors.js";
import { DEFAULT_MAX_BYTES, DEFAULT_MAX_DEMAND } from "../core/limits.js";
import { checkLimit, checkOptions } from "../core/options.js";
import { createOutlet, type Outlet, type OutletHooks } from "../core/outlet.js";
import { admission, type BufferOptions } from "../core/overflow.js";
import { COMPLETED, type Ending, failure } from "../core/protocol.js";
import { byteSize, Queue } from "../core/queue.js";
import { Source } from "../core/source.js";
import { refuse } from "./refuse.js";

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

/** A `send` that waits. Its event is already queued, which keeps `send` and `push` in call order. */
interface Sender {
  hasRoom(): boolean;
  resolve(): void;
  reject(reason: unknown): void;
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
  const { buffer, maxBytes = DEFAULT_MAX_BYTES } = checkOptions(options);
  const admit = admission(buffer);
  const { capacity = Math.min(DEFAULT_MAX_DEMAND, buffer?.size ?? Infinity) } = options;
  checkLimit("capacity", capacity, 0);
  checkLimit("maxBytes", maxBytes);

  const queued = new Queue<T>();
  const senders = new Queue<Sender>();
  const controller = new AbortController();
  let accepted = 0;
  let acceptedBytes = 0;
  let ending: Ending | undefined;
  let outlet: Outlet<T> | undefined;

  const admitSenders = (): void => {
    while (senders.peek()?.hasRoom()) senders.shift().resolve();
  };

  const accept = (event: T): void => {
    accepted++;
    acceptedBytes += byteSize(event);
  };

  const end = (outcome: Ending): void => {
    ending ??= outcome;
    outlet?.drain();
  };

  const source = new Source<T>((subscriber) => {
    if (outlet) {
      // So that `retry` reports the failure, not its own second connection.
      const reason =
        ending?.failed && !controller.signal.aborted
          ? ending.reason
          : alreadyConnected("A channel");
      return refuse(subscriber, reason);
    }
    let drained: unknown;
    const hooks: OutletHooks = {
      pull() {
        admitSenders();
        drained = ending && !queued.length;
        if (drained) outlet!.end(ending!);
      },
      release(reason) {
        admitSenders();
        if (drained) return;
        ending ??= failure(reason);
        for (const sender of senders.take()) sender.reject(closedError({ cause: reason }));
        controller.abort(reason);
      },
    };
    return (outlet = createOutlet(subscriber, () => hooks, queued));
  });

  return Object.assign(source, {
    send(event: T): Promise<void> {
      if (ending) return Promise.reject(closedError({ cause: ending.reason }));
      const position = accepted;
      const offset = acceptedBytes;
      const hasRoom = (): boolean =>
        position - accepted + queued.length < capacity &&
        offset - acceptedBytes + queued.bytes < maxBytes;
      const sent = new Promise<void>((resolve, reject) =>
        senders.push({ hasRoom, resolve, reject }),
      );
      queued.push(event);
      accept(event);
      admitSenders();
      outlet?.drain();
      // A loop of sends to a consumer that keeps up would never let the event loop turn.
      const turn = outlet?.link.pacer?.(1);
      return turn ? sent.then(() => turn) : sent;
    },
    push(event: T): boolean {
      if (ending) return false;
      try {
        const kept = !admit(queued, [event]) || buffer?.overflow === "keep-last";
        if (kept) accept(event);
        outlet?.drain();
        return kept;
      } catch (reason) {
        end(failure(reason));
        controller.abort(reason);
        return false;
      }
    },
    close: () => end(COMPLETED),
    fail: (reason: unknown) => end(failure(reason)),
    signal: controller.signal,
  });
}
