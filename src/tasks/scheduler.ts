import { EventBuffer } from "../core/buffers/buffer.js";
import { giveBack, type Lender } from "../core/buffers/lender.js";
import { Scale } from "../core/buffers/scale.js";
import { type AsyncScope, captureScope } from "../core/helpers/async-scope.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { type Awaitable, inMicrotask } from "../core/helpers/promises.js";
import { Context } from "../core/protocol/context.js";
import { type Ending, failure, type WorkContext } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { CreateRelay, Relay } from "../core/protocol/relay.js";
import { NOTHING, type Loop } from "../core/protocol/roles.js";
import type { Upstream } from "../core/protocol/upstream.js";
import type { Backlog } from "./backlog.js";
import { type Grace, graceOf } from "./grace.js";
import { type JobOwner, JobQueue } from "./job-queue.js";
import type { RateRule } from "./limits/rate-rules.js";
import { TaskSlots } from "./slots.js";
import type { Task } from "./task.js";
import type { TaskLimits } from "./task-limits.js";
import { TaskLine } from "./task-line.js";

/** Makes the event to emit from a task's value, or from its reason for failing. */
export type TaskReport<A, V, R> = (outcome: V, input: A, context: WorkContext) => R;

/** What to run for each event, and what to emit. */
export interface TaskPlan<A, B, R> {
  readonly run: (event: A, context: Context) => Awaitable<B>;
  readonly limits: TaskLimits<B, A>;
  /** Without this, the event is the task's value. */
  readonly fulfilled?: TaskReport<A, B, R>;
  /** Without this, a failed task fails the stream. */
  readonly rejected?: TaskReport<A, unknown, R>;
  /** Has the last word on each chunk of results. */
  readonly tidy?: (results: R[]) => R[];
  /** Whether an event of the source needs no task. A throw fails the event. */
  readonly skips?: (event: A) => boolean;
}

export function runTasks<A, B, R = B>(plan: TaskPlan<A, B, R>): CreateRelay<A, R> {
  return (outlet, upstream) => new Tasks(outlet, upstream, plan);
}

/** The scheduler. It runs a task per event, and asks for an event only when a slot is free. */
export class Tasks<A, B, R> implements Relay<A>, JobOwner<A, B>, Loop {
  readonly scope: AsyncScope = captureScope();
  readonly outlet: Outlet<R>;
  readonly slots: TaskSlots;
  /** Tasks not yet emitted. */
  readonly line: TaskLine<A, B>;
  readonly #upstream: Upstream<A>;
  readonly #plan: TaskPlan<A, B, R>;
  readonly #run: TaskPlan<A, B, R>["run"];
  readonly #scale: Scale<B>;
  readonly #grace: Grace | undefined;
  /** Events that were delivered when there was no slot. */
  readonly #delivered = new EventBuffer<A>();
  /** Unset while a task needs nothing but a slot. */
  #jobs: JobQueue<A, B> | undefined;
  #accepted = 0;
  /** True while a delivery's tasks are being started, which have their slots already. */
  #isStarting = false;
  #isWakeDue = false;
  /** The most tasks worth starting. A task spoils a lent event for any other worker. */
  #maxTasks = Infinity;
  /** The first task, in the order of emitting, that fails the stream. */
  #fatal: Task<A, B> | undefined;

  constructor(outlet: Outlet<R>, upstream: Upstream<A>, plan: TaskPlan<A, B, R>) {
    const { limits } = plan;
    const { concurrency, keys, retry, rates, gracePeriod } = limits;
    this.outlet = outlet;
    this.slots = new TaskSlots(outlet, limits);
    this.line = new TaskLine(this, limits.ordered);
    this.#upstream = upstream;
    this.#plan = plan;
    this.#scale = new Scale(limits.bytes);
    this.#grace = graceOf(gracePeriod);
    this.#run = this.#grace?.following(plan.run) ?? plan.run;
    if (keys || retry || rates.length > 0 || typeof concurrency !== "number") this.#jobQueue();
  }

  receive(events: readonly A[], lender: Lender<A> | undefined): void {
    if (lender && this.#plan.limits.ordered) this.#maxTasks = this.outlet.maxEvents;
    const canStart = !this.#isStarting && this.#delivered.length === 0 && !this.#jobs?.hasKeys;
    const started = canStart
      ? this.scope.runInAsyncScope(this.#startDelivered, this, events, lender)
      : 0;
    if (this.#mayStart) this.#delivered.pushAll(events, lender, started);
    else giveBack(lender, events, started);
    this.outlet.wake();
  }

  ended(): void {
    this.pull();
  }

  pull(): void {
    if (this.#isStarting || !this.outlet.runLoop(this)) return;
    const { ending } = this.#upstream;
    const isIdle = this.slots.unemitted + this.#delivered.length + (this.#jobs?.waiting ?? 0) === 0;
    if (ending && isIdle) this.#end(ending);
    else this.#upstream.askUpTo(this.#eventsWanted() - this.#delivered.length);
  }

  advance(): boolean {
    const { first } = this.line;
    const { running, concurrency } = this.slots;
    if (first && first === this.#fatal) this.#end(failure(first.result));
    else if (first?.hasResult && this.outlet.wanted() > 0) this.#emitResults();
    else if (running >= concurrency && this.#jobs === undefined) return false;
    else return this.scope.runInAsyncScope(this.#fillSlots, this);
    return true;
  }

  maxEvents(): number {
    return this.#plan.limits.ordered && !this.#plan.tidy ? this.outlet.maxEvents : Infinity;
  }

  cleanUp(reason: unknown): unknown {
    this.#stopAfter(undefined, reason);
    const aborted = this.#stop();
    this.outlet.link.run.grantGrace(aborted);
    return aborted;
  }

  /** Takes an event that is not from the source. The caller wakes the outlet. */
  add(input: A, backlog: Backlog<A>): void {
    this.#jobQueue().add(input, this.#accepted++, backlog);
  }

  /** Gives an event the outcome of a task that has failed. The caller wakes the outlet. */
  reject(input: A, reason: unknown): void {
    this.#jobQueue().reject(input, this.#accepted++, reason);
  }

  setRates(rates: readonly RateRule<A>[]): void {
    this.#jobQueue().setRates(rates);
  }

  call(task: Task<A, B>, input: A, index: number): void {
    const { timeout } = this.#plan.limits;
    task.run(this.#run, input, new Context(index));
    if (timeout !== undefined && task.isRunning) task.limitTo(timeout, this.outlet.clock);
  }

  taskSettled(task: Task<A, B>, failed: boolean, outcome: unknown): void {
    const { fulfilled, rejected } = this.#plan;
    this.slots.running--;
    this.line.settled(task);
    this.#jobs?.settled(task, failed, outcome);
    if (failed && !rejected) return this.#failAt(task, outcome);
    try {
      const report = failed ? rejected : fulfilled;
      const bytes = failed ? 0 : this.#scale.weigh(outcome as B);
      task.keep(
        report === undefined ? outcome : report(outcome as B, task.input, task.context),
        bytes,
      );
      this.slots.resultBytes += bytes;
    } catch (reason) {
      this.#failAt(task, reason);
    }
  }

  /** Promises that settle in the same round of microtasks are emitted together. */
  taskSettledLater(isPromise: boolean): void {
    if (!isPromise) return this.outlet.wake();
    if (this.#isWakeDue) return;
    this.#isWakeDue = true;
    inMicrotask(this.#wakeNow);
  }

  readonly #wakeNow = (): void => {
    this.#isWakeDue = false;
    this.outlet.wake();
  };

  get #mayStart(): boolean {
    return this.outlet.isOpen && !this.#fatal;
  }

  get #tasksLeft(): number {
    return this.#maxTasks - this.#accepted;
  }

  #jobQueue(): JobQueue<A, B> {
    return (this.#jobs ??= new JobQueue(this, this.#plan.limits));
  }

  #eventsWanted(): number {
    const free = this.#jobs === undefined ? this.slots.free() : this.#jobs.room;
    return Math.min(free, this.#tasksLeft, DEFAULT_MAX_DEMAND);
  }

  /** Events that were asked for have their slots already. Returns how many it has started. */
  #startDelivered(events: readonly A[], lender: Lender<A> | undefined): number {
    const { concurrency, running } = this.slots;
    const slots = Math.min(concurrency - running - (this.#jobs?.reserved ?? 0), this.#tasksLeft);
    let started = 0;
    this.#isStarting = true;
    while (started < events.length && started < slots && this.#mayStart) {
      this.#accept(events[started++], lender);
    }
    this.#isStarting = false;
    return started;
  }

  /** The oldest events come first, and those that the source has ready are taken without a request. */
  #fillSlots(): boolean {
    if (this.#jobs?.advance() === true) return true;
    const wanted = this.#eventsWanted();
    if (wanted > 0 && this.#delivered.length > 0) {
      const { lender } = this.#delivered;
      this.#accept(this.#delivered.shift(), lender);
      return true;
    }
    let taken = 0;
    while (taken < wanted) {
      const event = this.#upstream.readOne();
      // Comparing any value with an imported one is a call, which the type spares.
      if (typeof event === "symbol" && event === NOTHING) break;
      taken++;
      this.#accept(event as A, undefined);
      if (this.#jobs?.isBacklogFull === true) break;
    }
    return taken > 0;
  }

  #accept(input: A, lender: Lender<A> | undefined): void {
    if (this.#plan.skips !== undefined && this.#skips(input)) return;
    const index = this.#accepted++;
    if (this.#jobs !== undefined) return this.#jobs.accept(input, index, lender);
    this.slots.occupy();
    this.call(this.line.open(), input, index);
  }

  #skips(input: A): boolean {
    try {
      // The user's callback may cancel the stream.
      return this.#plan.skips!(input) || !this.#mayStart;
    } catch (reason) {
      this.reject(input, reason);
      return true;
    }
  }

  #emitResults(): void {
    const { line, slots } = this;
    const wanted = this.outlet.wanted();
    const results: R[] = [];
    while (results.length < wanted) {
      const task = line.first;
      if (!task?.hasResult || task === this.#fatal) break;
      slots.resultBytes -= task.bytes;
      results.push(task.result as R);
      line.removeFirst();
    }
    slots.unemitted -= results.length;
    this.outlet.emit(this.#plan.tidy ? this.#plan.tidy(results) : results);
  }

  #failAt(task: Task<A, B>, reason: unknown): void {
    task.keep(reason, 0);
    this.#fatal = task;
    void this.#upstream.cancel(reason);
    this.#stopAfter(task, reason);
  }

  /** Drops the events that wait, and aborts every task that would be emitted after `last`. */
  #stopAfter(last: Task<A, B> | undefined, reason: unknown): void {
    const tasks = this.line.cutAfter(last);
    const jobs = this.#jobs;
    this.#delivered.discard();
    this.slots.running -= tasks.filter((task) => task.isRunning && !jobs?.isUnseated(task)).length;
    jobs?.dropAfter(last && this.#plan.limits.ordered ? last.context.index : -1, tasks);
    for (const task of tasks) task.abort(reason);
  }

  /** The end itself waits for the grace period, so that every later step and subscriber does. */
  #end(ending: Ending): void {
    this.outlet.waitFor(this.#stop(), () => this.outlet.end(ending));
  }

  /** Returns the grace period, if aborted tasks are still running. */
  #stop(): Promise<void> | undefined {
    this.#jobs?.stop();
    return this.#grace?.wait(this.outlet.clock);
  }
}
