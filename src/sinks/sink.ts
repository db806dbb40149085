import { systemClock } from "../core/clock.js";
import type { Input } from "../core/input.js";
import { cleanedUp, createLink, setPaused, startListening } from "../core/link.js";
import { checkOptions, checkSignal } from "../core/options.js";
import { createPacer } from "../core/pacer.js";
import { isPromiseLike } from "../core/promises.js";
import { COMPLETED, type Ending, failure, type SinkOptions } from "../core/protocol.js";
import { pushAll, Queue } from "../core/queue.js";
import { createUpstream } from "../core/upstream.js";
import { Work } from "../core/work.js";
import { connector } from "../sources/connector.js";

/** The end of a stream: it hands events to a callback in turn, and settles after clean-up. */
export interface Sink<T> {
  /** Runs the stream. Bad options throw at once; everything else goes into the promise. */
  start(input: Input<T>, options: SinkOptions): Promise<void>;
  /** Fails now, without waiting for a call that is running. */
  stop(reason: unknown): void;
  /** Takes no more events, and completes once the running call has returned. */
  leave(reason: unknown): void;
}

/**
 * @param handle - The next call waits for the promise that this may return. Its context is aborted
 * if the sink stops during the call.
 * @param demand - How many events to have on order, given those on order and those held.
 * @param chunkSize - The most events per call of `handle`.
 */
export function createSink<T>(
  handle: (events: readonly T[], context: Work) => unknown,
  demand: (owed: number, held: number) => number,
  chunkSize: number,
  maxBytes: number,
): Sink<T> {
  const link = createLink(systemClock, createPacer());
  const held = new Queue<T>();
  let handled = 0;
  /** Set during a call. */
  let running: Work | undefined;
  let settle: ((ending: Ending) => void) | undefined;

  const ask = (): void => upstream.askUpTo(demand(upstream.owed, held.length));

  const cancelSource = (reason: unknown): void => {
    held.take();
    void upstream.cancel(reason);
  };

  const stop = (reason: unknown): void => {
    if (!settle) return;
    cancelSource(reason);
    running?.abort(reason);
    settle?.(failure(reason));
  };

  const callFinished = (): void => {
    running = undefined;
    ask();
    advance();
  };

  const call = (events: readonly T[]): void => {
    running = new Work(handled);
    handled += events.length;
    try {
      const result = handle(events, running);
      if (isPromiseLike(result)) Promise.resolve(result).then(callFinished, stop);
      else running = undefined;
    } catch (reason) {
      stop(reason);
    }
  };

  const advance = (): void => {
    while (!running && held.length) {
      call(held.take(chunkSize, maxBytes));
      if (!running && held.length) ask();
    }
    if (!running && upstream.ending) return settle?.(upstream.ending);
    if (!running) ask();
    setPaused(link, held.bytes >= maxBytes);
  };

  const upstream = createUpstream<T>((events) => {
    if (running || held.length || events.length > chunkSize) pushAll(held, events);
    else call(events);
    advance();
  }, advance);

  return {
    start(input, options) {
      const source = connector(input);
      const signal = checkSignal(checkOptions(options).signal);
      return new Promise((resolve, reject) => {
        const abort = (): void => stop(signal!.reason);
        upstream.connect(link, source);
        settle = ({ failed, reason }) => {
          settle = undefined;
          signal?.removeEventListener("abort", abort);
          void cleanedUp(link).then(() => (failed ? reject(reason) : resolve()));
        };
        if (signal?.aborted) return abort();
        signal?.addEventListener("abort", abort);
        advance();
        startListening(link);
      });
    },
    stop,
    leave(reason) {
      cancelSource(reason);
      upstream.ending = COMPLETED;
      advance();
    },
  };
}
