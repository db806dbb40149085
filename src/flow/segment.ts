import { doubled } from "../core/demand.js";
import type { Input } from "../core/input.js";
import { DEFAULT_MAX_DEMAND } from "../core/limits.js";
import { hold, type Outlet } from "../core/outlet.js";
import { isPromiseLike } from "../core/promises.js";
import { byteSize } from "../core/queue.js";
import type { AllHooks, RelayHooks } from "../core/relay.js";
import type { Operator } from "../core/source.js";
import type { Upstream } from "../core/upstream.js";
import { Work } from "../core/work.js";
import { flatMap } from "../operators/flat-map.js";
import { operate } from "../operators/operate.js";
import { type StepPlan, stepTasks } from "./step-tasks.js";
import { SKIP } from "./step.js";

export interface SegmentPlan extends StepPlan {
  /** Whether the step returns an input to flatten, rather than one event. */
  expands: boolean;
}

/** Runs a step on every event, up to `concurrency` at a time. */
export function segment(plan: SegmentPlan): Operator<unknown, unknown> {
  const stepping = operate<unknown, unknown>((outlet, upstream) =>
    runSteps(outlet, upstream, plan),
  );
  if (!plan.expands) return stepping;
  const flatten = flatMap((input: unknown) => input as Input<unknown>, plan);
  return (source) => flatten(stepping(source));
}

/** Works through whole chunks until the step first returns a promise, and by tasks from then on. */
function runSteps(
  outlet: Outlet<unknown>,
  upstream: Upstream<unknown>,
  plan: SegmentPlan,
): RelayHooks<unknown> {
  const { step, expands, maxDemand } = plan;
  let tasks: AllHooks<unknown> | undefined;
  let started = 0;
  let stride = 1;

  const tidy = (results: readonly unknown[]): readonly unknown[] => {
    if (expands) return joinArrays(results);
    return tasks ? results.filter((result) => result !== SKIP) : results;
  };
  const { emit, end } = outlet;
  outlet.emit = (results) => emit(tidy(results));
  outlet.end = (ending, last = []) => end(ending, tidy(last));

  const runInline = (events: readonly unknown[]): void => {
    const results: unknown[] = [];
    try {
      for (let i = 0; i < events.length && outlet.open; i++) {
        const work = new Work(started++);
        const result = step(events[i], work);
        if (result === SKIP) continue;
        if (isPromiseLike(result)) {
          // No later task may start, and perhaps finish, before the earlier results are out.
          const resume = hold(outlet);
          tasks = stepTasks(outlet, upstream, plan, work, Promise.resolve(result));
          tasks.next(events.slice(i + 1));
          outlet.emit(results);
          return resume();
        }
        results.push(result);
      }
    } catch (reason) {
      return outlet.fail(reason, results);
    }
    // Byte chunks may be large, so they go one at a time.
    const carriesBytes = byteSize(events[0]) + byteSize(results[0]) > 0;
    stride = carriesBytes ? 1 : Math.min(doubled(stride), maxDemand);
    outlet.emit(results);
  };

  return {
    next: (events) => (tasks ? tasks.next(events) : runInline(events)),
    ended: (ending) => (tasks ? tasks.ended(ending) : outlet.end(ending)),
    pull() {
      if (tasks) return tasks.pull();
      const wanted = outlet.wanted();
      if (wanted === 0 || upstream.owed > 0) return;
      upstream.askUpTo(expands ? stride : Math.min(stride, wanted));
    },
    release: (reason) => (tasks ? tasks.release(reason) : upstream.cancel(reason)),
  };
}

/** Drops what was skipped, and joins short arrays so that they are flattened in bulk. */
function joinArrays(results: readonly unknown[]): unknown[] {
  const inputs: unknown[] = [];
  let joined: unknown[] | undefined;
  for (const result of results) {
    if (Array.isArray(result) && result.length <= DEFAULT_MAX_DEMAND) {
      if (!joined || joined.length + result.length > DEFAULT_MAX_DEMAND) inputs.push((joined = []));
      for (let i = 0; i < result.length; i++) joined.push(result[i]);
    } else if (result !== SKIP) {
      inputs.push(result);
      joined = undefined;
    }
  }
  return inputs;
}
