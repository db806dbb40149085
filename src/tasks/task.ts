import type { AsyncScope } from "../core/helpers/async-scope.js";
import type { CancelTimer, Clock } from "../core/helpers/clock.js";
import { invariant } from "../core/helpers/invariant.js";
import { type Awaitable, isPromiseLike } from "../core/helpers/promises.js";
import { TimeoutError } from "../core/helpers/timeout-error.js";
import { Context } from "../core/protocol/context.js";

/** Who a task reports to. */
export interface TaskOwner<A, B> {
  /** Tasks run in the context of whoever started the stream, whoever sets them off. */
  readonly scope: AsyncScope;
  /** Called once for a call, unless it was aborted first. */
  taskSettled(task: Task<A, B>, failed: boolean, outcome: unknown): void;
  /** Follows {@link taskSettled} for a call that settled after it had returned. */
  taskSettledLater(isPromise: boolean): void;
}

interface Delegate {
  abort(reason: unknown): void;
}

/**
 * One call of a user's function: it settles once, by itself or by its timeout, or is aborted. Making
 * a task and its handlers costs as much as a short call, so one that is finished with is used again.
 */
export class Task<A, B> {
  /** The task after it in its `TaskLine`, which alone uses this. */
  next: Task<A, B> | undefined;
  /** The `Job` that it belongs to, if its stream has a `JobQueue`, which alone uses this. */
  job: object | undefined;
  readonly #owner: TaskOwner<A, B>;
  #input: A | undefined;
  #context: Context | undefined;
  #isRunning = false;
  /** Whether the last call may still report, as one that timed out or a stray thenable may. */
  #mayReport = false;
  #cancelTimer: CancelTimer | undefined;
  /** What does its work, if that is more than one call. */
  #delegate: Delegate | undefined;
  #hasResult = false;
  #result: unknown;
  #bytes = 0;

  constructor(owner: TaskOwner<A, B>) {
    this.#owner = owner;
  }

  get input(): A {
    return this.#input as A;
  }

  get context(): Context {
    return this.#context!;
  }

  get isRunning(): boolean {
    return this.#isRunning;
  }

  get hasResult(): boolean {
    return this.#hasResult;
  }

  /** The event to emit, or the reason for failing the stream. */
  get result(): unknown {
    return this.#result;
  }

  get bytes(): number {
    return this.#bytes;
  }

  /** Keeps what its owner has made of the outcome, until that can be emitted. */
  keep(result: unknown, bytes: number): void {
    this.#hasResult = true;
    this.#result = result;
    this.#bytes = bytes;
  }

  run(call: (input: A, context: Context) => Awaitable<B>, input: A, context: Context): void {
    this.#begin(input, context);
    try {
      const result = call(input, context);
      if (result instanceof Promise) {
        this.#mayReport = true;
        result.then(this.#fulfilled, this.#rejected);
      } else if (isPromiseLike<B>(result)) {
        this.#awaitThenable(result);
      } else {
        this.settle(false, result);
      }
    } catch (reason) {
      this.settle(true, reason);
    }
  }

  /** Runs with no call of its own, until {@link settle} is called. */
  runBy(delegate: Delegate | undefined, input: A, context: Context): void {
    this.#begin(input, context);
    this.#delegate = delegate;
  }

  limitTo(timeout: number, clock: Clock): void {
    const expire = (): void => {
      const error = new TimeoutError(timeout);
      const { context } = this;
      this.settle(true, error);
      Context.abort(context, error);
      this.#owner.taskSettledLater(false);
    };
    this.#cancelTimer = clock.after(timeout, () => this.#owner.scope.runInAsyncScope(expire));
  }

  abort(reason: unknown): void {
    if (!this.#isRunning) return;
    this.#stop();
    this.#delegate?.abort(reason);
    Context.abort(this.#context, reason);
  }

  /** Lets go of its events, and returns whether it can serve another call. */
  recycle(): boolean {
    this.#input = this.#context = this.#result = this.#delegate = this.job = undefined;
    this.#hasResult = false;
    return !this.#mayReport;
  }

  readonly #fulfilled = (value: unknown): void => this.#promiseSettled(false, value);

  readonly #rejected = (reason: unknown): void => this.#promiseSettled(true, reason);

  #promiseSettled(failed: boolean, outcome: unknown): void {
    this.#mayReport = false;
    this.settle(failed, outcome);
    this.#owner.taskSettledLater(true);
  }

  /** A thenable gets no promise, so that a task on RxJS's virtual time stays synchronous. */
  #awaitThenable(thenable: PromiseLike<B>): void {
    const report = (failed: boolean, outcome: unknown): void => {
      if (!this.#isRunning) return;
      this.settle(failed, outcome);
      this.#owner.taskSettledLater(false);
    };
    this.#mayReport = true;
    // Unlike a promise, it calls back in the context of whoever settles it.
    const { scope } = this.#owner;
    thenable.then(
      (value) => scope.runInAsyncScope(report, undefined, false, value),
      (reason) => scope.runInAsyncScope(report, undefined, true, reason),
    );
  }

  settle(failed: boolean, outcome: unknown): void {
    if (!this.#isRunning) return;
    this.#stop();
    this.#owner.taskSettled(this, failed, outcome);
  }

  #begin(input: A, context: Context): void {
    invariant(!this.#isRunning && !this.#mayReport, "a task has one call at a time");
    this.#input = input;
    this.#context = context;
    this.#isRunning = true;
  }

  #stop(): void {
    this.#isRunning = false;
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
  }
}
