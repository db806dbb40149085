import { EventBuffer } from "../core/buffer.js";
import { Context } from "../core/context.js";
import { doubled } from "../core/demand.js";
import type { Input } from "../core/input.js";
import { DEFAULT_MAX_DEMAND } from "../core/limits.js";
import { Link } from "../core/link.js";
import type { Outlet } from "../core/outlet.js";
import { isPromiseLike } from "../core/promises.js";
import type { Relay } from "../core/relay.js";
import type { Loop } from "../core/roles.js";
import type { Operator } from "../core/source.js";
import type { Upstream } from "../core/upstream.js";
import { flatMap } from "../operators/flat-map.js";
import { operate } from "../operators/operate.js";
import { taskLimits } from "../operators/task-limits.js";
import { Tasks } from "../operators/tasks.js";
import { SKIP, type Step } from "./step.js";

export interface SegmentPlan {
  step: Step;
  /** Whether the step returns an input to flatten, rather than one event. */
  expands: boolean;
  concurrency: number;
  ordered: boolean;
  maxDemand: number;
}

/** Runs a step on every event, up to `concurrency` at a time. */
export function segment(plan: SegmentPlan): Operator<unknown, unknown> {
  const stepping = operate<unknown, unknown>(
    (outlet, upstream) => new Segment(outlet, upstream, plan),
  );
  if (!plan.expands) return stepping;
  const flatten = flatMap((input: unknown) => input as Input<unknown>, plan);
  return (source) => flatten(stepping(source));
}

/** Works through whole chunks until the step first returns a promise, and by tasks from then on. */
class Segment implements Relay<unknown>, Loop {
  /** It asks in bulk, ahead of its consumer, and so pauses whenever it cannot use a delivery. */
  readonly link: Link;
  readonly #outlet: Outlet<unknown>;
  readonly #upstream: Upstream<unknown>;
  readonly #plan: SegmentPlan;
  /** The rest of a chunk whose results were large. */
  readonly #deferred = new EventBuffer<unknown>();
  #tasks: Tasks<unknown, unknown, unknown> | undefined;
  #started = 0;
  #stride = 1;

  constructor(outlet: Outlet<unknown>, upstream: Upstream<unknown>, plan: SegmentPlan) {
    this.link = new Link(outlet.link.run);
    this.#outlet = outlet;
    this.#upstream = upstream;
    this.#plan = plan;
  }

  receive(events: readonly unknown[]): void {
    if (this.#tasks) this.#tasks.receive(events, undefined);
    else if (this.#deferred.length > 0) this.#deferred.pushAll(events);
    else this.#runInline(events);
  }

  ended(): void {
    this.pull();
  }

  pull(): void {
    if (this.#tasks) this.#tasks.pull();
    else if (this.#outlet.runLoop(this) && this.#deferred.length === 0) this.#ask();
    const isBusy = this.#tasks
      ? this.#tasks.hasBacklog
      : this.#deferred.length > 0 || this.#outlet.wanted() === 0;
    this.link.setFreeBytes(isBusy ? 0 : this.#outlet.link.chunkBytes);
  }

  advance(): boolean {
    if (this.#tasks) return this.#tasks.advance();
    if (this.#deferred.length === 0 || this.#outlet.wanted() === 0) return false;
    this.#runInline([this.#deferred.shift()]);
    return true;
  }

  cleanUp(reason: unknown): void {
    this.#tasks?.cleanUp(reason);
  }

  #ask(): void {
    // A deferred event may just have turned out to be async.
    if (this.#tasks) return this.#tasks.pull();
    const { ending, owed } = this.#upstream;
    const wanted = this.#outlet.wanted();
    if (ending) this.#outlet.end(ending);
    else if (wanted > 0 && owed === 0) {
      this.#upstream.ask(this.#plan.expands ? this.#stride : Math.min(this.#stride, wanted));
    }
  }

  #runInline(events: readonly unknown[]): void {
    const { step, maxDemand } = this.#plan;
    const outlet = this.#outlet;
    const budget = outlet.startChunk();
    const results: unknown[] = [];
    let i = 0;
    try {
      while (i < events.length && outlet.isOpen) {
        const context = new Context(this.#started++);
        const result = step(events[i++], context);
        if (result === SKIP) continue;
        if (isPromiseLike(result)) {
          this.#deferred.pushAll(events, undefined, i);
          return this.#switchToTasks(context, result, results);
        }
        results.push(result);
        if (budget.isSpentBy(result)) break;
      }
    } catch (reason) {
      return outlet.fail(reason, this.#tidy(results));
    }
    this.#deferred.pushAll(events, undefined, i);
    this.#stride = Math.min(doubled(this.#stride), maxDemand);
    outlet.emit(this.#tidy(results));
  }

  #switchToTasks(context: Context, result: PromiseLike<unknown>, earlier: unknown[]): void {
    const { step, concurrency, ordered, maxDemand } = this.#plan;
    this.#tasks = new Tasks<unknown, unknown, unknown>(this.#outlet, this.#upstream, {
      run: step,
      limits: taskLimits({ concurrency, ordered, window: maxDemand }),
      tidy: (results) => this.#tidy(results),
    });
    // No later task may start, and perhaps finish, before the earlier results are out.
    this.#outlet.suspend();
    this.#tasks.takeOver(context, Promise.resolve(result), this.#deferred.take(Infinity));
    this.#outlet.emit(this.#tidy(earlier));
    this.#outlet.resume();
  }

  #tidy(results: unknown[]): unknown[] {
    if (this.#plan.expands) return joinArrays(results);
    return this.#tasks ? results.filter((result) => result !== SKIP) : results;
  }
}

/** Drops what was skipped, and joins short arrays so that they are flattened in bulk. */
function joinArrays(results: readonly unknown[]): unknown[] {
  const inputs: unknown[] = [];
  let joined: unknown[] | undefined;
  for (const result of results) {
    if (Array.isArray(result) && result.length <= DEFAULT_MAX_DEMAND) {
      if (!joined || joined.length + result.length > DEFAULT_MAX_DEMAND) {
        joined = [];
        inputs.push(joined);
      }
      for (let i = 0; i < result.length; i++) joined.push(result[i]);
    } else if (result !== SKIP) {
      inputs.push(result);
      joined = undefined;
    }
  }
  return inputs;
}
