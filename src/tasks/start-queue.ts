import { type CancelTimer, type Clock, systemClock } from "../core/helpers/clock.js";
import { MAX_DELAY } from "../core/helpers/limits.js";
import { noop } from "../core/helpers/promises.js";
import { Allowance } from "../operators/allowance.js";
import type { RateLimitOptions } from "../operators/rate-limit.js";

/** A call that waits for its turn. */
export interface Starter {
  readonly weight: number;
  /** It must not throw. */
  start(): void;
}

/** Timers that do not keep a process alive. */
const backgroundTimers: Pick<Clock, "after"> = {
  after(delay, task) {
    const timer = setTimeout(task, delay);
    (timer as { unref?(): void }).unref?.();
    return () => clearTimeout(timer);
  },
};

/** Starts calls in the order of their coming, as fast as a rate allows. */
export class StartQueue {
  readonly #timers: Pick<Clock, "after">;
  readonly #waiting = new Set<Starter>();
  readonly #allowance = new Allowance(() => this.#serve());
  readonly #pauses = new Allowance(() => this.#serve());
  #rate: RateLimitOptions | undefined;
  #isServing = false;
  #isStopped = false;
  #stopKeepingAlive: CancelTimer | undefined;

  /**
   * @param clock - That of the one stream that uses it, and stops it. A shared queue has none. It
   * must remember what ended streams have spent, so it keeps a process alive only while calls wait.
   */
  constructor(rate: RateLimitOptions | undefined, clock?: Clock) {
    this.#rate = rate;
    this.#timers = clock ?? backgroundTimers;
  }

  get rate(): RateLimitOptions | undefined {
    return this.#rate;
  }

  setRate(rate: RateLimitOptions | undefined): void {
    this.#rate = rate;
    this.#serve();
  }

  join(starter: Starter): void {
    this.#waiting.add(starter);
    this.#serve();
  }

  leave(starter: Starter): void {
    // Not at once: those behind it may be about to leave too, as their stream is cancelled.
    if (this.#waiting.delete(starter)) systemClock.soon(() => this.#serve());
    this.#keepAlive();
  }

  /** Starts nothing for so many milliseconds. */
  pause(duration: number): void {
    if (!this.#isStopped) this.#pauses.spend(1, duration, this.#timers);
  }

  stop(): void {
    this.#isStopped = true;
    this.#allowance.stop();
    this.#pauses.stop();
  }

  #serve(): void {
    if (this.#isServing) return;
    this.#isServing = true;
    for (const starter of this.#waiting) {
      if (!this.#hasRoomFor(starter.weight)) break;
      this.#waiting.delete(starter);
      starter.start();
      // The interval counts from after the call, which is never earlier than the callee saw it.
      if (this.#rate && !this.#isStopped)
        this.#allowance.spend(starter.weight, this.#rate.interval, this.#timers);
    }
    this.#isServing = false;
    this.#keepAlive();
  }

  #hasRoomFor(weight: number): boolean {
    if (!this.#rate) return true;
    const { spent } = this.#allowance;
    // A call that outweighs a limit which was lowered while it waited gets an interval to itself.
    return this.#pauses.spent === 0 && (spent === 0 || spent + weight <= this.#rate.limit);
  }

  #keepAlive(): void {
    if (this.#waiting.size === 0) {
      this.#stopKeepingAlive?.();
      this.#stopKeepingAlive = undefined;
    } else if (this.#timers === backgroundTimers) {
      this.#stopKeepingAlive ??= systemClock.after(MAX_DELAY, noop);
    }
  }
}
