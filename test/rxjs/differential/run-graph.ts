import * as stock from "rxjs";
import { evaluate } from "./cases.js";
import { VirtualClock } from "./virtual-clock.js";

/** A graph that hangs may still have a timer that repeats for ever. */
const TIME_LIMIT = 200_000;

export interface Outcome {
  readonly values: number[];
  ending: string;
}

/**
 * Runs a program of `graphs.ts` until nothing is left to do, and tells what each end received. The
 * run is synchronous, so nothing that Headgate does when the process exits can hide a hang.
 */
export function runGraph(program: string, library: object): Outcome[] {
  const clock = new VirtualClock();
  const { ends, connectables } = evaluate(program, {
    ...library,
    stock,
    clock,
    mix: (a: number, b: number) => (a * 31 + b) % 100_003,
    wait: (time: number) => stock.timer(time, clock).pipe(stock.ignoreElements()),
    work: (time: number) => (value: number) =>
      new stock.Observable((subscriber) =>
        clock.schedule(() => {
          subscriber.next(value);
          subscriber.complete();
        }, time),
      ),
  });
  const subscriptions = new stock.Subscription();
  const outcomes = ends.map((end: stock.Observable<number>) => {
    const outcome: Outcome = { values: [], ending: "hangs" };
    const subscription = end.subscribe({
      next: (value) => outcome.values.push(value),
      error: (reason) => (outcome.ending = `fails with ${reason}`),
      complete: () => (outcome.ending = "completes"),
    });
    subscriptions.add(subscription);
    return outcome;
  });
  for (const connectable of connectables) subscriptions.add(connectable.connect());
  clock.flush(() => clock.now() > TIME_LIMIT);
  // A source that stayed paused would warn in a later test.
  subscriptions.unsubscribe();
  return outcomes;
}
