import { EventBuffer } from "../core/buffers/buffer.js";
import { giveBack, type Lender } from "../core/buffers/lender.js";
import { Scale } from "../core/buffers/scale.js";
import { type AsyncScope, captureScope } from "../core/helpers/async-scope.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { type Awaitable, inMicrotask } from "../core/helpers/promises.js";
import { Context } from "../core/protocol/context.js";
import type { WorkContext } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { CreateRelay, Relay } from "../core/protocol/relay.js";
import { NOTHING, type Loop } from "../core/protocol/roles.js";
import type { Upstream } from "../core/protocol/upstream.js";
import { Attempts, type AttemptSetting } from "./attempts.js";
import { KeyTurns } from "./key-turns.js";
import type { Task, TaskOwner } from "./task.js";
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
}

export function runTasks<A, B, R = B>(plan: TaskPlan<A, B, R>): CreateRelay<A, R> {
  return (outlet, upstream) => new Tasks(outlet, upstream, plan);
}

/** The scheduler. It runs a task per event, and asks for an event only when a slot is free. */
export class Tasks<A, B, R> implements Relay<A>, TaskOwner<A, B>, Loop {
  readonly scope: AsyncScope = captureScope();
  readonly #outlet: Outlet<R>;
  readonly #upstream: Upstream<A>;
  readonly #plan: TaskPlan<A, B, R>;
  readonly #scale: Scale<B>;
  readonly #keys: KeyTurns<A, B> | undefined;
  readonly #attempts: AttemptSetting<A, B>;
  /** Events that wait for a slot. */
  readonly #backlog = new EventBuffer<A>();
  /** Tasks not yet emitted, in the order of emitting. When unordered, they join on finishing. */
  readonly #line = new TaskLine<A, B>(this);
  readonly #outOfLine = new Set<Task<A, B>>();
  #started = 0;
  #running = 0;
  /** How many tasks are running, or have a result that waits. */
  #unemitted = 0;
  #waitingBytes = 0;
  /** True while a delivery's tasks are being started, which have their slots already. */
  #isStarting = false;
  #isWakeDue = false;
  /** The most tasks worth starting. A task spoils a lent event for any other worker. */
  #maxTasks = Infinity;
  /** The first task, in the order of emitting, that fails the stream. */
  #fatal: Task<A, B> | undefined;

  constructor(outlet: Outlet<R>, upstream: Upstream<A>, plan: TaskPlan<A, B, R>) {
    this.#outlet = outlet;
    this.#upstream = upstream;
    this.#plan = plan;
    const { bytes, keys, timeout, retry, throttle } = plan.limits;
    this.#scale = new Scale(bytes);
    this.#keys = keys && new KeyTurns(keys);
    this.#attempts = {
      run: plan.run,
      timeout,
      retry,
      throttle: throttle?.(outlet.clock),
      outlet,
      owner: this,
    };
  }

  receive(events: readonly A[], lender: Lender<A> | undefined): void {
    if (lender && this.#plan.limits.ordered) this.#maxTasks = this.#outlet.maxEvents;
    const canStart = !this.#isStarting && this.#backlog.length === 0 && !this.#keys;
    const started = canStart ? this.scope.runInAsyncScope(this.#startDelivered, this, events) : 0;
    if (this.#mayStart) this.#backlog.pushAll(events, lender, started);
    else giveBack(lender, events, started);
    this.#outlet.wake();
  }

  ended(): void {
    this.pull();
  }

  pull(): void {
    if (this.#isStarting || !this.#outlet.runLoop(this)) return;
    const { ending } = this.#upstream;
    const isIdle = this.#unemitted + this.#backlog.length === 0 && !this.#keys?.waiting;
    if (ending && isIdle) this.#outlet.end(ending);
    else this.#upstream.askUpTo(this.#eventsWanted() - this.#backlog.length);
  }

  advance(): boolean {
    const first = this.#line.first;
    if (first && first === this.#fatal) this.#outlet.fail(first.result);
    else if (first?.hasResult && this.#outlet.wanted() > 0) this.#emitResults();
    else if (this.#running >= this.#plan.limits.concurrency) return false;
    else return this.scope.runInAsyncScope(this.#fillSlots, this);
    return true;
  }

  maxEvents(): number {
    return this.#plan.limits.ordered && !this.#plan.tidy ? this.#outlet.maxEvents : Infinity;
  }

  cleanUp(reason: unknown): void {
    this.#stopAfter(undefined, reason);
    this.#attempts.throttle?.stop();
  }

  taskSettled(task: Task<A, B>, failed: boolean, outcome: unknown): void {
    const { fulfilled, rejected } = this.#plan;
    this.#running--;
    this.#keys?.finish(task);
    if (!this.#plan.limits.ordered && this.#outOfLine.delete(task)) this.#line.add(task);
    if (failed && !rejected) return this.#failAt(task, outcome);
    try {
      const report = failed ? rejected : fulfilled;
      const bytes = failed ? 0 : this.#scale.weigh(outcome as B);
      task.keep(
        report === undefined ? outcome : report(outcome as B, task.input, task.context),
        bytes,
      );
      this.#waitingBytes += bytes;
    } catch (reason) {
      this.#failAt(task, reason);
    }
  }

  /** Promises that settle in the same round of microtasks are emitted together. */
  taskSettledLater(isPromise: boolean): void {
    if (!isPromise) return this.#outlet.wake();
    if (this.#isWakeDue) return;
    this.#isWakeDue = true;
    inMicrotask(this.#wakeNow);
  }

  readonly #wakeNow = (): void => {
    this.#isWakeDue = false;
    this.#outlet.wake();
  };

  get #mayStart(): boolean {
    return this.#outlet.isOpen && !this.#fatal;
  }

  get #tasksLeft(): number {
    return this.#maxTasks - this.#started;
  }

  #freeSlots(): number {
    const { concurrency, window, bytes } = this.#plan.limits;
    if (!this.#outlet.wasAsked || this.#waitingBytes >= bytes.maxBytes) return 0;
    // The window is for getting past a slow task, not for running ahead of a slow consumer.
    const limit = this.#outlet.wanted() > 0 ? concurrency + window : concurrency;
    const room = limit - this.#unemitted;
    return Math.min(concurrency - this.#running, room);
  }

  #eventsWanted(): number {
    const room = this.#keys?.room ?? Infinity;
    return Math.min(this.#freeSlots(), this.#tasksLeft, room, DEFAULT_MAX_DEMAND);
  }

  /** Events that were asked for have their slots already. Returns how many it has started. */
  #startDelivered(events: readonly A[]): number {
    const slots = Math.min(this.#plan.limits.concurrency - this.#running, this.#tasksLeft);
    let started = 0;
    this.#isStarting = true;
    while (started < events.length && started < slots && this.#mayStart) {
      this.#accept(events[started++], undefined);
    }
    this.#isStarting = false;
    return started;
  }

  /** The oldest events come first, and those that the source has ready are taken without a request. */
  #fillSlots(): boolean {
    if (this.#keys && this.#startNextInTurn(this.#keys)) return true;
    const wanted = this.#eventsWanted();
    if (wanted > 0 && this.#backlog.length > 0) {
      const { lender } = this.#backlog;
      this.#accept(this.#backlog.shift(), lender);
      return true;
    }
    let taken = 0;
    while (taken < wanted) {
      const event = this.#upstream.readOne();
      // Comparing any value with an imported one is a call, which the type spares.
      if (typeof event === "symbol" && event === NOTHING) break;
      taken++;
      this.#accept(event as A, undefined);
      if (this.#keys?.room === 0) break;
    }
    return taken > 0;
  }

  /** Starts a task that has waited for its key, and now has the turn. */
  #startNextInTurn(keys: KeyTurns<A, B>): boolean {
    const { first } = this.#line;
    // The results that fill the window may all be waiting for the first task, so that needs no room.
    const next =
      this.#freeSlots() > 0
        ? keys.takeReady()
        : first && this.#outlet.wanted() > 0 && keys.takeReady(first);
    if (next) this.#start(next.task, next.input, next.index);
    return Boolean(next);
  }

  #accept(input: A, lender: Lender<A> | undefined): void {
    const index = this.#started++;
    const task = this.#addTask();
    if (this.#keys === undefined || this.#takesTurn(task, input, index, lender))
      this.#start(task, input, index);
  }

  /** Whether a task can start now. If not, it waits for its key, or its key has failed it. */
  #takesTurn(task: Task<A, B>, input: A, index: number, lender: Lender<A> | undefined): boolean {
    try {
      // The user's `key` may cancel the stream.
      return this.#keys!.admit(task, input, index, lender) && this.#outlet.isOpen;
    } catch (reason) {
      this.#occupySlot();
      task.runBy(undefined, input, new Context(index));
      task.settle(true, reason);
      return false;
    }
  }

  #start(task: Task<A, B>, input: A, index: number): void {
    const { run, timeout, retry, throttle } = this.#attempts;
    const context = new Context(index);
    this.#occupySlot();
    if (retry !== undefined || throttle?.queue !== undefined)
      return new Attempts(task, this.#attempts).begin(input, context);
    task.run(run, input, context);
    if (timeout !== undefined && task.isRunning) task.limitTo(timeout, this.#outlet.clock);
  }

  #occupySlot(): void {
    this.#unemitted++;
    this.#running++;
  }

  #addTask(): Task<A, B> {
    const task = this.#line.obtain();
    if (this.#plan.limits.ordered) this.#line.add(task);
    else this.#outOfLine.add(task);
    return task;
  }

  #emitResults(): void {
    const wanted = this.#outlet.wanted();
    const results: R[] = [];
    while (results.length < wanted) {
      const task = this.#line.first;
      if (!task?.hasResult || task === this.#fatal) break;
      this.#waitingBytes -= task.bytes;
      results.push(task.result as R);
      this.#line.removeFirst();
    }
    this.#unemitted -= results.length;
    this.#outlet.emit(this.#plan.tidy ? this.#plan.tidy(results) : results);
  }

  #failAt(task: Task<A, B>, reason: unknown): void {
    task.keep(reason, 0);
    this.#fatal = task;
    void this.#upstream.cancel(reason);
    this.#stopAfter(task, reason);
  }

  /** Drops the events that wait, and aborts every task that would be emitted after `last`. */
  #stopAfter(last: Task<A, B> | undefined, reason: unknown): void {
    const tasks = [...this.#line.cutAfter(last), ...this.#outOfLine];
    this.#outOfLine.clear();
    this.#backlog.discard();
    this.#keys?.drop(tasks);
    this.#running -= tasks.filter((task) => task.isRunning).length;
    for (const task of tasks) task.abort(reason);
  }
}
