import type { CancelTimer } from "../core/clock.js";
import { DEFAULT_MAX_DEMAND } from "../core/demand.js";
import { TimeoutError } from "../core/errors.js";
import { byteSize } from "../core/event-buffer.js";
import { isPromiseLike } from "../core/promises.js";
import type { Awaitable, Subscriber, WorkContext } from "../core/protocol.js";
import { Queue } from "../core/queue.js";
import { Relay } from "../core/relay.js";
import { Work } from "../core/work.js";

/** How a {@link TaskRelay} runs its tasks and reports them. */
export interface TaskPlan<A, B, R> {
  run: (event: A, context: WorkContext) => Awaitable<B>;
  fulfilled: (value: B, input: A, context: WorkContext) => R;
  /** Without this, a failed task fails the stream. */
  rejected?: (reason: unknown, input: A, context: WorkContext) => R;
  concurrency: number;
  ordered: boolean;
  window: number;
  maxBytes: number;
  timeout: number | undefined;
}

export class Task<A> extends Work {
  state: "running" | "done" | "failed" = "running";
  /** The event to emit, or the reason for failing. */
  result: unknown;
  bytes = 0;
  cancelTimer: CancelTimer | undefined;

  constructor(
    index: number,
    readonly input: A,
  ) {
    super(index);
  }
}

/** Runs a task per event, asking for an event only when it can be started at once. */
export class TaskRelay<A, B, R> extends Relay<A, R> {
  protected started = 0;
  protected accepting = true;
  /** Tasks not yet emitted, in the order of emitting. When unordered, they join on finishing. */
  private readonly line = new Queue<Task<A>>();
  private readonly unlined = new Set<Task<A>>();
  private running = 0;
  private waitingBytes = 0;
  private flushDue = false;

  constructor(
    subscriber: Subscriber<R>,
    private readonly plan: TaskPlan<A, B, R>,
  ) {
    super(subscriber);
  }

  protected receive(events: readonly A[]): void {
    // Counted as outstanding until started, so that a re-entrant pull does not fill their slots.
    this.outstanding += events.length;
    for (let i = 0; i < events.length && this.accepting; i++) this.start(events[i]);
    this.flush();
  }

  protected override upstreamEnded(): void {
    this.flush();
  }

  protected override pull(): void {
    this.ask(this.freeSlots() - this.outstanding);
  }

  protected freeSlots(): number {
    const { concurrency, window, maxBytes } = this.plan;
    if (!this.requested || this.waitingBytes + this.ready.bytes >= maxBytes) return 0;
    // The window is for getting past a slow task, not for running ahead of a slow consumer.
    const limit = this.wanted > 0 ? concurrency + window : concurrency;
    const held = this.line.length + this.unlined.size + this.ready.length;
    return Math.min(concurrency - this.running, limit - held, DEFAULT_MAX_DEMAND);
  }

  protected isIdle(): boolean {
    return this.line.length === 0 && this.unlined.size === 0;
  }

  protected override release(reason: unknown): unknown {
    this.accepting = false;
    for (const task of [...this.line.take(Infinity), ...this.unlined]) this.abandon(task, reason);
    this.unlined.clear();
    return this.cancelUpstream(reason);
  }

  private start(event: A): void {
    const { run, timeout } = this.plan;
    const task = new Task(this.started++, event);
    this.outstanding--;
    this.enlist(task);
    try {
      const result = run(event, task);
      if (!isPromiseLike<B>(result)) return this.settle(task, false, result);
      if (timeout !== undefined && task.state === "running") this.limitTime(task, timeout);
      if (result instanceof Promise) this.awaitPromise(task, result);
      else this.awaitThenable(task, result);
    } catch (reason) {
      this.settle(task, true, reason);
    }
  }

  protected enlist(task: Task<A>): void {
    this.running++;
    if (this.plan.ordered) this.line.push(task);
    else this.unlined.add(task);
  }

  /** Promises that settle in the same round of microtasks are emitted together. */
  protected awaitPromise(task: Task<A>, promise: Promise<B>): void {
    promise.then(
      (value) => {
        this.settle(task, false, value);
        this.flushSoon();
      },
      (reason) => {
        this.settle(task, true, reason);
        this.flushSoon();
      },
    );
  }

  /** Uses no promise, so that a task on RxJS's virtual time stays synchronous. */
  private awaitThenable(task: Task<A>, thenable: PromiseLike<B>): void {
    thenable.then(
      (value) => this.settleNow(task, false, value),
      (reason) => this.settleNow(task, true, reason),
    );
  }

  private limitTime(task: Task<A>, timeout: number): void {
    task.cancelTimer = this.link.scope.clock.after(timeout, () => {
      const error = new TimeoutError(timeout);
      this.settle(task, true, error);
      task.abort(error);
      this.flush();
    });
  }

  private settleNow(task: Task<A>, failed: boolean, value: unknown): void {
    this.settle(task, failed, value);
    this.flush();
  }

  private settle(task: Task<A>, failed: boolean, value: unknown): void {
    if (task.state !== "running") return;
    const { fulfilled, rejected, ordered } = this.plan;
    task.cancelTimer?.();
    task.state = failed && !rejected ? "failed" : "done";
    if (!failed) task.result = fulfilled(value as B, task.input, task);
    else task.result = rejected ? rejected(value, task.input, task) : value;
    this.waitingBytes += task.bytes = byteSize(value);
    this.running--;
    if (!ordered && this.unlined.delete(task)) this.line.push(task);
    if (task.state === "failed") this.stopAt(task);
  }

  /** Stops everything that would be emitted after a failed task. */
  private stopAt(failed: Task<A>): void {
    this.accepting = false;
    const line = this.line.take(Infinity);
    const later = [...line.splice(line.indexOf(failed) + 1), ...this.unlined];
    this.line.pushAll(line);
    this.unlined.clear();
    for (const task of later) this.abandon(task, failed.result);
    this.stopUpstream(failed.result);
  }

  private abandon(task: Task<A>, reason: unknown): void {
    if (task.state !== "running") return;
    task.state = "done";
    task.cancelTimer?.();
    task.abort(reason);
  }

  private flushSoon(): void {
    if (this.flushDue) return;
    this.flushDue = true;
    void Promise.resolve().then(this.scheduledFlush);
  }

  private readonly scheduledFlush = (): void => {
    this.flushDue = false;
    this.flush();
  };

  private flush(): void {
    const { line } = this;
    const results: R[] = [];
    while (line.length > 0 && line.peek().state !== "running") {
      const task = line.shift();
      if (task.state === "failed") return this.fail(task.result, results);
      this.waitingBytes -= task.bytes;
      results.push(task.result as R);
    }
    if (this.upstreamEnding && this.isIdle()) this.finish(this.upstreamEnding, results);
    else this.emit(results);
  }
}
