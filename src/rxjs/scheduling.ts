import type { SchedulerAction, SchedulerLike, Subscriber } from "rxjs";
import { Observable } from "rxjs";
import { findGate } from "../core/gate.js";
import { has } from "../core/interop.js";

export function isScheduler(value: unknown): value is SchedulerLike {
  return has(value, "schedule");
}

/** Has a stock source that takes one step for each turn of a scheduler skip turns while it must wait. */
export function pausingOn<T>(
  scheduler: SchedulerLike,
  create: (scheduler: SchedulerLike) => Observable<T>,
): Observable<T> {
  const stock = create(scheduler);
  return new Observable((subscriber) => {
    const pausing = pausingScheduler(scheduler, subscriber);
    return (pausing ? create(pausing) : stock).subscribe(subscriber);
  });
}

function pausingScheduler(
  scheduler: SchedulerLike,
  subscriber: Subscriber<never>,
): SchedulerLike | undefined {
  const gate = findGate(subscriber);
  if (!gate) return undefined;
  return {
    now: () => scheduler.now(),
    schedule<S>(work: (this: SchedulerAction<S>, state: S) => void, delay?: number, first?: S) {
      let resume = (): void => {};
      const waiter = { wake: () => resume() };
      subscriber.add(() => gate.forget(waiter));
      function step(this: SchedulerAction<S>, state?: S): void {
        if (gate!.roomFor(waiter) > 0) work.call(this, state as S);
        else resume = () => this.schedule(state);
      }
      return scheduler.schedule(step, delay, first);
    },
  };
}
