import { type SchedulerLike, Subscription } from "rxjs";

/** Virtual time for thousands of timers at once. RxJS's own sorts all of them for each new one. */
export class VirtualClock implements SchedulerLike {
  readonly #due = new Map<number, (() => void)[]>();
  #now = 0;

  now(): number {
    return this.#now;
  }

  schedule(work, delay = 0, state?): Subscription {
    const action = Object.assign(new Subscription(), {
      schedule: (next?, wait = 0) => {
        const time = this.#now + Math.max(wait, 0);
        if (!this.#due.has(time)) this.#due.set(time, []);
        this.#due.get(time)!.push(() => action.closed || work.call(action, next));
        return action;
      },
    });
    return action.schedule(state, delay);
  }

  /** Runs until no timer is left, or until `isOver` says so between two moments. */
  flush(isOver = () => false): void {
    for (; this.#due.size > 0 && !isOver(); this.#now++) {
      for (const task of this.#due.get(this.#now) ?? []) task();
      this.#due.delete(this.#now);
    }
  }
}
