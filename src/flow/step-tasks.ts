import { loop } from "../core/loop.js";
import type { Outlet } from "../core/outlet.js";
import { noop } from "../core/promises.js";
import { pushAll, Queue } from "../core/queue.js";
import type { AllHooks } from "../core/relay.js";
import type { Upstream } from "../core/upstream.js";
import type { Work } from "../core/work.js";
import { runTasks } from "../operators/tasks.js";
import type { Step } from "./step.js";

export interface StepPlan {
  step: Step;
  concurrency: number;
  ordered: boolean;
  maxDemand: number;
}

/**
 * Takes a segment over once its step has turned out to be async. The events that were asked for in
 * bulk before that wait here for a slot.
 *
 * @param first - The context of the call that returned `firstResult`, which becomes the first task.
 */
export function stepTasks(
  outlet: Outlet<unknown>,
  upstream: Upstream<unknown>,
  { step, concurrency, ordered, maxDemand }: StepPlan,
  first: Work,
  firstResult: Promise<unknown>,
): AllHooks<unknown> {
  const backlog = new Queue<unknown>();
  let freeSlots = 0;

  const run = (event: unknown, work: Work): unknown => {
    const isFirst = work.index === 0;
    work.index += first.index;
    if (!isFirst) return step(event, work);
    work.signal.addEventListener("abort", () => first.abort(work.signal.reason));
    return firstResult;
  };

  const tasks = runTasks(run, { concurrency, ordered, window: maxDemand })(outlet, {
    get ending() {
      return backlog.length > 0 ? undefined : upstream.ending;
    },
    askUpTo: (total) => (freeSlots = total),
    cancel(reason) {
      backlog.take();
      return upstream.cancel(reason);
    },
  });

  const startBacklog = loop(outlet, () => {
    freeSlots = 0;
    tasks.pull();
    const due = backlog.length > 0 && freeSlots > 0;
    if (due) tasks.next(backlog.take(freeSlots));
    return due;
  });

  // If the step itself cancelled the stream, no task will take the promise over.
  firstResult.catch(noop);
  tasks.next([undefined]);
  return {
    ...tasks,
    next(events) {
      pushAll(backlog, events);
      outlet.drain();
    },
    pull() {
      startBacklog();
      if (backlog.length === 0 && outlet.holds === 0) upstream.askUpTo(freeSlots);
    },
  };
}
