import { asyncScheduler, type SchedulerAction, type SchedulerLike, Subscription } from "rxjs";
import { delivering } from "../core/interop/deliveries.js";
import { isHeldAfter } from "../core/interop/holders.js";
import type { Hold, HoldListener, Mark } from "../core/interop/mark.js";
import { isScheduler, type Work } from "./scheduling.js";

/**
 * The scheduler of one operator, whose time stands still while Headgate holds the source back. A
 * timer that is set runs through a hold, and when it fires it is put off by as long as time has stood.
 */
export class PausingClock implements SchedulerLike, HoldListener {
  readonly #scheduler: SchedulerLike;
  readonly #onlyAfter: Mark | undefined;
  #holds: Set<Hold> | undefined;
  /** How long it stood during earlier holds, and when the present one began. */
  #stoodFor = 0;
  #stoppedAt: number | undefined;
  /** The timers that wait for this hold to end. There is seldom more than one. */
  #waiting: { timer: Subscription; set: () => void }[] = [];

  /** @param onlyAfter - If set, it stops only for a consumer after that mark, not for another branch. */
  constructor(scheduler: SchedulerLike, onlyAfter?: Mark) {
    this.#scheduler = scheduler;
    this.#onlyAfter = onlyAfter;
  }

  onHold(hold: Hold, isHeld: boolean): void {
    if (!isHeld) this.#holds?.delete(hold);
    else if (!this.#onlyAfter || isHeldAfter(this.#onlyAfter, hold))
      (this.#holds ??= new Set()).add(hold);
    if (this.#holds?.size) this.#stoppedAt ??= this.now();
    else if (this.#stoppedAt !== undefined) this.#start();
  }

  now(): number {
    return this.#scheduler.now();
  }

  schedule<S>(work: Work<S>, delay?: number, state?: S): Subscription {
    if (this.#stoppedAt === undefined) return this.#setTimer(work, delay, state);
    const standIn = new Subscription();
    this.#afterHold(standIn, () => {
      const timer = this.schedule(work, delay, state);
      standIn.add(timer);
      timer.add(standIn);
    });
    return standIn;
  }

  #setTimer<S>(work: Work<S>, delay: number | undefined, first: S | undefined): Subscription {
    let counted = this.#stoodFor;
    const fire = (timer: SchedulerAction<S>, state: S): void => {
      const owed = this.#timeStood() - counted;
      const putOff = (): void => {
        counted = this.#stoodFor;
        timer.schedule(state, owed);
      };
      if (this.#stoppedAt !== undefined) this.#afterHold(timer, putOff);
      else if (owed > 0) putOff();
      else delivering(() => work.call(timer, state));
    };
    function onTimer(this: SchedulerAction<S>, state?: S): void {
      fire(this, state as S);
    }
    return this.#scheduler.schedule(onTimer, delay, first);
  }

  #afterHold(timer: Subscription, set: () => void): void {
    this.#waiting = this.#waiting.filter(({ timer }) => !timer.closed);
    this.#waiting.push({ timer, set });
  }

  #timeStood(): number {
    return this.#stoodFor + (this.#stoppedAt === undefined ? 0 : this.now() - this.#stoppedAt);
  }

  #start(): void {
    this.#stoodFor = this.#timeStood();
    this.#stoppedAt = undefined;
    for (const { timer, set } of this.#waiting.splice(0)) if (!timer.closed) set();
  }
}

/** Parts the arguments of an operator that may be given a scheduler last. */
export function splitScheduler(args: readonly unknown[]): [SchedulerLike, unknown[]] {
  const last = args.at(-1);
  return isScheduler(last) ? [last, args.slice(0, -1)] : [asyncScheduler, [...args]];
}
