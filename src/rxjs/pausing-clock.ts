import { type SchedulerAction, type SchedulerLike, type Subscriber, Subscription } from "rxjs";
import { findGate, Gate } from "../core/gate.js";
import type { Link } from "../core/link.js";
import type { Waiter } from "../core/waiters.js";
import type { ChainKeeper } from "./waits.js";

interface Timer {
  stop(): void;
  start(): void;
}

/** The scheduler of one `timeout`, whose time stands still while Headgate holds the source back. */
export class PausingClock implements SchedulerLike, ChainKeeper, Waiter {
  readonly gate = new Gate(this);
  readonly #scheduler: SchedulerLike;
  readonly #nextGate: Gate | undefined;
  readonly #timers = new Set<Timer>();
  /** The next consumer, if it has told a source to wait, and any shared source that is paused. */
  readonly #holders = new Set<object>();

  constructor(scheduler: SchedulerLike, subscriber: Subscriber<never>) {
    const nextGate = findGate(subscriber);
    this.#scheduler = scheduler;
    this.#nextGate = nextGate;
    if (nextGate) subscriber.add(() => nextGate.forget(this));
  }

  get isSynchronous(): boolean {
    return this.gate.isSynchronous;
  }

  get canFill(): boolean {
    return this.#nextGate?.keeper.canFill ?? false;
  }

  get link(): Link | undefined {
    return this.#nextGate?.keeper.link;
  }

  get reason(): unknown {
    return this.#nextGate?.keeper.reason;
  }

  /** Only a source that can pause ever asks, so time runs on for any other. */
  wanted(): number {
    const room = this.#nextGate?.roomFor(this) ?? Infinity;
    if (room <= 0) this.setHeld(this, true);
    return room;
  }

  wake(): void {
    this.setHeld(this, false);
    this.gate.wake();
  }

  setHeld(holder: object, isHeld: boolean): void {
    const wasRunning = this.#holders.size === 0;
    if (isHeld) this.#holders.add(holder);
    else this.#holders.delete(holder);
    if (wasRunning === (this.#holders.size === 0)) return;
    for (const timer of [...this.#timers]) timer[wasRunning ? "stop" : "start"]();
  }

  now(): number {
    return this.#scheduler.now();
  }

  schedule<S>(
    work: (this: SchedulerAction<S>, state: S) => void,
    delay = 0,
    state?: S,
  ): Subscription {
    const timers = this.#timers;
    let left = delay;
    let startedAt = 0;
    let action: Subscription | undefined;
    function fire(this: SchedulerAction<S>): void {
      timers.delete(timer);
      work.call(this, state as S);
    }
    const timer: Timer = {
      start: () => {
        startedAt = this.now();
        action = this.#scheduler.schedule(fire, left, state);
      },
      stop: () => {
        left -= this.now() - startedAt;
        action?.unsubscribe();
      },
    };
    timers.add(timer);
    if (this.#holders.size === 0) timer.start();
    return new Subscription(() => {
      timers.delete(timer);
      action?.unsubscribe();
    });
  }
}
