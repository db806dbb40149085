import { DEFAULT_MAX_BYTES } from "../core/limits.js";
import { pushAll, Queue } from "../core/queue.js";
import type { PendingEvents } from "./dispatcher.js";

/** A hub's pending events. A chunk that is taken whole as it arrives is never copied. */
export interface Backlog<T> extends PendingEvents<T> {
  add(events: readonly T[]): void;
  /** Every pending event, to weigh or discard. */
  queued(): Queue<T>;
}

export function createBacklog<T>(): Backlog<T> {
  const queue = new Queue<T>();
  /** The latest arrivals, which come after those in the queue. */
  let chunk: readonly T[] = [];

  const queued = (): Queue<T> => {
    pushAll(queue, chunk);
    chunk = [];
    return queue;
  };

  return {
    get length() {
      return queue.length + chunk.length;
    },
    add(events) {
      queued();
      chunk = events;
    },
    queued,
    take(limit) {
      const whole = chunk;
      if (queue.length || !(chunk.length <= limit))
        return queued().take(Math.floor(limit), DEFAULT_MAX_BYTES);
      chunk = [];
      return whole;
    },
  };
}
