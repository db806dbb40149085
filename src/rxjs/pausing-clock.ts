import { asyncScheduler, Subscription } from "rxjs";
import type { SchedulerAction, SchedulerLike, Subscriber } from "rxjs";
import { findGate, Gate, withoutResuming } from "../core/gate.js";
import type { Waiter } from "../core/waiters.js";
import { isScheduler } from "./scheduling.js";
import type { ChainKeeper } from "./waits.js";

/** The scheduler of one operator, whose time stands still while Headgate holds the source back. */
export class PausingClock implements SchedulerLike, ChainKeeper, Waiter {
  readonly gate = new Gate(this);
  readonly canFill = false;
  readonly nextGate: Gate | undefined;
  readonly setHeld: ChainKeeper["setHeld"];
  readonly scheduler: SchedulerLike;
  /** The actions that have yet to run. There is seldom more than one. */
  readonly actions: PausingAction<unknown>[] = [];
  /** The next consumer, if it has told a source to wait, and any shared source that is paused. */
  #holders: Set<object> | undefined;

  /**
   * @param subscriber - If a consumer after it tells a source to wait, the clock stops.
   * @param stopsFor - Whether a shared source may stop it too, when that is paused for others.
   */
  constructor(
    scheduler: SchedulerLike,
    subscriber: Subscriber<never> | undefined,
    stopsFor: "any pause" | "its consumer",
  ) {
    const nextGate = subscriber && findGate(subscriber);
    this.scheduler = scheduler;
    this.nextGate = nextGate;
    this.setHeld = stopsFor === "any pause" ? this.#hold : undefined;
    if (nextGate) subscriber.add(() => nextGate.forget(this));
  }

  get isSynchronous(): boolean {
    return this.gate.isSynchronous;
  }

  get isRunning(): boolean {
    return !this.#holders?.size;
  }

  /** Only a source that can pause ever asks, so time runs on for any other. */
  wanted(): number {
    const room = this.nextGate?.roomFor(this) ?? Infinity;
    if (room <= 0) this.#hold(this, true);
    return room;
  }

  wake(): void {
    this.#hold(this, false);
    this.gate.wake();
  }

  now(): number {
    return this.scheduler.now();
  }

  schedule<S>(work: Work<S>, delay?: number, state?: S): Subscription {
    return new PausingAction(this, work).schedule(state, delay);
  }

  #hold(holder: object, isHeld: boolean): void {
    const wasRunning = this.isRunning;
    if (isHeld) (this.#holders ??= new Set()).add(holder);
    else this.#holders?.delete(holder);
    if (wasRunning === this.isRunning) return;
    for (const action of [...this.actions]) action[wasRunning ? "stop" : "start"]();
  }
}

type Work<S> = (this: SchedulerAction<S>, state: S) => void;

class PausingAction<S> extends Subscription implements SchedulerAction<S> {
  readonly #clock: PausingClock;
  readonly #work: Work<S>;
  #state: S | undefined;
  #left = 0;
  #startedAt = 0;
  #running: Subscription | undefined;
  #firing: SchedulerAction<unknown> | undefined;

  constructor(clock: PausingClock, work: Work<S>) {
    super();
    this.#clock = clock;
    this.#work = work;
  }

  schedule(state?: S, delay = 0): Subscription {
    if (this.closed) return this;
    this.#state = state;
    this.#left = delay;
    this.#clock.actions.push(this as PausingAction<unknown>);
    if (this.#clock.isRunning) this.start();
    return this;
  }

  start(): void {
    const fire = (action: SchedulerAction<unknown>): void => this.#fire(action);
    this.#startedAt = this.#clock.now();
    // An action that repeats keeps its place among those that are due at the same time.
    this.#running =
      this.#firing?.schedule(undefined, this.#left) ??
      this.#clock.scheduler.schedule(function () {
        fire(this);
      }, this.#left);
  }

  stop(): void {
    this.#left -= this.#clock.now() - this.#startedAt;
    this.#firing = undefined;
    this.#running?.unsubscribe();
  }

  override unsubscribe(): void {
    this.#unlist();
    this.#running?.unsubscribe();
    super.unsubscribe();
  }

  #fire(action: SchedulerAction<unknown>): void {
    this.#unlist();
    this.#firing = action;
    try {
      // The work may close a window, and an event would reach none until it has opened the next.
      withoutResuming(() => this.#work.call(this, this.#state as S));
    } finally {
      this.#firing = undefined;
    }
  }

  #unlist(): void {
    const { actions } = this.#clock;
    const position = actions.indexOf(this as PausingAction<unknown>);
    if (position >= 0) actions.splice(position, 1);
  }
}

/** Parts the arguments of an operator that may be given a scheduler last. */
export function splitScheduler(args: readonly unknown[]): [SchedulerLike, unknown[]] {
  const last = args.at(-1);
  return isScheduler(last) ? [last, args.slice(0, -1)] : [asyncScheduler, [...args]];
}
