import { queueScheduler as real } from "rxjs";

/**
 * A `queueScheduler` that notices a fault of RxJS: a task that is cancelled while it runs, and then
 * repeats itself, throws a TypeError. The scheduler drops its other tasks, and another source
 * receives the error. That is no result to reproduce.
 */
export function watchQueueScheduler() {
  const queueScheduler = Object.create(real);
  let hasCrashed = false;
  let isFlushing = false;
  let waited = 0;

  queueScheduler.schedule = (...args) => {
    waited = isFlushing ? waited + 1 : 0;
    return real.schedule.apply(queueScheduler, args);
  };

  queueScheduler.flush = (action) => {
    if (isFlushing) return real.flush(action);
    isFlushing = true;
    try {
      real.flush(action);
    } catch (reason) {
      // Every scheduled iterable ends in this way, which harms nothing if its two tasks were alone.
      hasCrashed ||= waited > 1 || !String(reason.stack).includes("executeSchedule");
      throw reason;
    } finally {
      isFlushing = false;
    }
  };

  return { queueScheduler, hasCrashed: () => hasCrashed };
}
