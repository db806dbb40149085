import { systemClock } from "./clock.js";
import { cleanedUp, createLink, startListening } from "./link.js";
import { createPacer } from "./pacer.js";
import { COMPLETED, type Connect, type Ending, failure } from "./protocol.js";
import { Queue } from "./queue.js";
import { createUpstream } from "./upstream.js";

interface Waiter<T> {
  resolve(result: IteratorResult<T, undefined>): void;
  reject(reason: unknown): void;
}

/** Reads a source one event per `next()`. Unlike a generator's, its `return()` never queues. */
export function iterate<T>(source: Connect<T>): Required<AsyncIterableIterator<T, undefined>> {
  const link = createLink(systemClock, createPacer());
  const waiters = new Queue<Waiter<T>>();
  let ending: Ending | undefined;

  const end = async (outcome: Ending): Promise<void> => {
    ending = outcome;
    await cleanedUp(link);
    for (const waiter of waiters.take()) {
      if (ending.failed) waiter.reject(ending.reason);
      else waiter.resolve({ done: true, value: undefined });
      ending = COMPLETED;
    }
  };

  const upstream = createUpstream<T>((events) => {
    for (const value of events) waiters.shift().resolve({ done: false, value });
  }, end);

  /** Ends the iteration, pending calls of `next()` included, and waits for clean-up. */
  const cancel = (reason?: unknown): Promise<void> => {
    void upstream.cancel(reason);
    return end(COMPLETED);
  };

  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: () =>
      new Promise((resolve, reject) => {
        waiters.push({ resolve, reject });
        try {
          if (!ending && !upstream.subscription) upstream.connect(link, source);
        } catch (reason) {
          ending = failure(reason);
        }
        if (ending) return void end(ending);
        upstream.askUpTo(upstream.owed + 1);
        startListening(link);
      }),
    return: () => cancel().then(() => ({ done: true, value: undefined })),
    throw: (reason) => cancel(reason).then(() => Promise.reject(reason)),
  };
}
