import { asyncScheduler, Subscription } from "rxjs";
import type { SchedulerAction, SchedulerLike } from "rxjs";
import { delivering } from "../core/chain/deliveries.js";
import { isHeldAfter } from "../core/chain/holders.js";
import type { Hold, HoldListener, Mark } from "../core/chain/mark.js";
import { isScheduler } from "./scheduling.js";

/** The scheduler of one operator, whose time stands still while Headgate holds the source back. */
export class PausingClock implements SchedulerLike, HoldListener {
  readonly scheduler: SchedulerLike;
  /** The actions that have yet to run. There is seldom more than one. */
  readonly actions: PausingAction<unknown>[] = [];
  readonly #onlyAfter: Mark | undefined;
  #holds: Set<Hold> | undefined;

  /** @param onlyAfter - If set, it stops only for a consumer after that mark, not for another branch. */
  constructor(scheduler: SchedulerLike, onlyAfter?: Mark) {
    this.scheduler = scheduler;
    this.#onlyAfter = onlyAfter;
  }

  get isRunning(): boolean {
    return !this.#holds?.size;
  }

  onHold(hold: Hold, isHeld: boolean): void {
    const wasRunning = this.isRunning;
    if (!isHeld) this.#holds?.delete(hold);
    else if (!this.#onlyAfter || isHeldAfter(this.#onlyAfter, hold))
      (this.#holds ??= new Set()).add(hold);
    if (wasRunning === this.isRunning) return;
    for (const action of [...this.actions]) action[wasRunning ? "stop" : "start"]();
  }

  now(): number {
    return this.scheduler.now();
  }

  schedule<S>(work: Work<S>, delay?: number, state?: S): Subscription {
    return new PausingAction(this, work).schedule(state, delay);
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
      delivering(() => this.#work.call(this, this.#state as S));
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
