import { inMicrotask } from "./promises.js";

/** Cancels a timer. It does nothing once the timer has fired. */
export type CancelTimer = () => void;

/** The engine's only access to time, so that RxJS's virtual time can stand in for it. */
export interface Clock {
  /** Calls `task` after `delay` milliseconds. */
  after(delay: number, task: () => void): CancelTimer;
  /** Calls `task` once the code now running has finished. */
  soon(task: () => void): void;
  /** The time in milliseconds, from any origin. */
  now(): number;
}

export const systemClock: Clock = {
  after(delay, task) {
    const timer = setTimeout(task, delay);
    return () => clearTimeout(timer);
  },
  soon: inMicrotask,
  now,
};

/** Real time, with timers that do not keep a process alive. */
export const backgroundClock: Clock = {
  after(delay, task) {
    const timer = setTimeout(task, delay);
    (timer as { unref?(): void }).unref?.();
    return () => clearTimeout(timer);
  },
  soon: inMicrotask,
  now,
};

/** Milliseconds for measuring durations. Setting the date does not move it, and fake timers do. */
export function now(): number {
  return performance.now();
}
