import { DEFAULT_MAX_DEMAND, doubled } from "../core/demand.js";
import { byteSize, DEFAULT_MAX_BYTES } from "../core/event-buffer.js";
import type { Input } from "../core/input.js";
import { isPromiseLike } from "../core/promises.js";
import type { Ending, Subscriber } from "../core/protocol.js";
import { Queue } from "../core/queue.js";
import type { Operator } from "../core/source.js";
import { flatMap } from "../operators/flat-map.js";
import { operate } from "../operators/operate.js";
import { Task, TaskRelay } from "../operators/tasks.js";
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
  const stepping = operate<unknown, unknown>((subscriber) => new SegmentRelay(subscriber, plan));
  if (!plan.expands) return stepping;
  const flatten = flatMap((input: unknown) => input as Input<unknown>, plan);
  return (source) => flatten(stepping(source));
}

/** Works through whole chunks until the step first returns a promise, and by tasks from then on. */
class SegmentRelay extends TaskRelay<unknown, unknown, unknown> {
  /** Set once the step has turned out to be async: the events that wait for a slot. */
  private backlog: Queue<unknown> | undefined;
  private stride = 1;
  private starting = false;

  constructor(
    subscriber: Subscriber<unknown>,
    private readonly segment: SegmentPlan,
  ) {
    const { step, concurrency, ordered, maxDemand } = segment;
    super(subscriber, {
      run: (event, task) => step(event, task as Task<unknown>),
      fulfilled: (value) => value,
      concurrency,
      ordered,
      window: maxDemand,
      maxBytes: DEFAULT_MAX_BYTES,
      timeout: undefined,
    });
  }

  protected override receive(events: readonly unknown[]): void {
    if (!this.backlog) return this.runInline(events);
    this.backlog.pushAll(events);
    this.drain();
  }

  protected override pull(): void {
    const { backlog } = this;
    if (!backlog) {
      const count = this.segment.expands ? this.stride : Math.min(this.stride, this.wanted);
      if (this.wanted > 0 && this.outstanding === 0) this.ask(count);
    } else if (!this.starting) {
      this.starting = true;
      for (let free; backlog.length > 0 && this.accepting && (free = this.freeSlots()) > 0;) {
        super.receive(backlog.take(free));
      }
      this.starting = false;
      if (backlog.length === 0) super.pull();
    }
  }

  protected override isIdle(): boolean {
    return super.isIdle() && !this.backlog?.length;
  }

  protected override emit(results: readonly unknown[]): void {
    super.emit(this.tidy(results));
  }

  protected override finish(ending: Ending, last: readonly unknown[] = []): void {
    super.finish(ending, this.tidy(last));
  }

  private runInline(events: readonly unknown[]): void {
    const { step, maxDemand } = this.segment;
    const results: unknown[] = [];
    try {
      for (let i = 0; i < events.length && this.open; i++) {
        const task = new Task(this.started++, events[i]);
        const result = step(events[i], task);
        if (result === SKIP) continue;
        if (isPromiseLike(result)) {
          (this.backlog = new Queue()).pushAll(events.slice(i + 1));
          this.enlist(task);
          this.awaitPromise(task, Promise.resolve(result));
          break;
        }
        results.push(result);
      }
    } catch (reason) {
      return this.fail(reason, results);
    }
    // Byte chunks may be large, so they go one at a time.
    const carriesBytes = byteSize(events[0]) + byteSize(results[0]) > 0;
    this.stride = carriesBytes ? 1 : Math.min(doubled(this.stride), maxDemand);
    this.emit(results);
  }

  /** Drops what was skipped, and joins short arrays so that they are flattened in bulk. */
  private tidy(results: readonly unknown[]): readonly unknown[] {
    if (!this.segment.expands)
      return this.backlog ? results.filter((result) => result !== SKIP) : results;
    const inputs: unknown[] = [];
    let joined: unknown[] | undefined;
    for (const result of results) {
      if (Array.isArray(result) && result.length <= DEFAULT_MAX_DEMAND) {
        if (!joined || joined.length + result.length > DEFAULT_MAX_DEMAND)
          inputs.push((joined = []));
        for (let i = 0; i < result.length; i++) joined.push(result[i]);
      } else if (result !== SKIP) {
        inputs.push(result);
        joined = undefined;
      }
    }
    return inputs;
  }
}
