import type { CancelTimer, Clock } from "../core/clock.js";
import { Context } from "../core/context.js";
import { TimeoutError } from "../core/errors.js";
import { isPromiseLike } from "../core/promises.js";
import type { Awaitable } from "../core/protocol.js";

/** Who a task reports to. */
export interface TaskOwner<A, B> {
  /** Called once for a task, unless it was aborted first. */
  taskSettled(task: Task<A, B>, failed: boolean, outcome: unknown): void;
  /** Follows {@link taskSettled} for a task that settled after it had started. */
  taskSettledLater(isPromise: boolean): void;
}

/** One call of a user's function: it settles once, by itself or by its timeout, or is aborted. */
export class Task<A, B> {
  readonly input: A;
  readonly context: Context;
  readonly #owner: TaskOwner<A, B>;
  #isRunning = true;
  #cancelTimer: CancelTimer | undefined;
  #result: unknown;
  #bytes = 0;

  constructor(owner: TaskOwner<A, B>, input: A, context: Context) {
    this.#owner = owner;
    this.input = input;
    this.context = context;
  }

  get isRunning(): boolean {
    return this.#isRunning;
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
    this.#result = result;
    this.#bytes = bytes;
  }

  run(
    call: (input: A, context: Context) => Awaitable<B>,
    timeout: number | undefined,
    clock: Clock,
  ): void {
    try {
      const result = call(this.input, this.context);
      if (!isPromiseLike<B>(result)) return this.#settle(false, result);
      if (timeout !== undefined && this.#isRunning) {
        this.#cancelTimer = clock.after(timeout, () => this.#timeOut(timeout));
      }
      // A thenable gets no promise, so that a task on RxJS's virtual time stays synchronous.
      const isPromise = result instanceof Promise;
      result.then(
        (value) => this.#settleLater(false, value, isPromise),
        (reason) => this.#settleLater(true, reason, isPromise),
      );
    } catch (reason) {
      this.#settle(true, reason);
    }
  }

  abort(reason: unknown): void {
    if (!this.#isRunning) return;
    this.#stop();
    Context.abort(this.context, reason);
  }

  #timeOut(timeout: number): void {
    const error = new TimeoutError(timeout);
    this.#settle(true, error);
    Context.abort(this.context, error);
    this.#owner.taskSettledLater(false);
  }

  #settleLater(failed: boolean, outcome: unknown, isPromise: boolean): void {
    this.#settle(failed, outcome);
    this.#owner.taskSettledLater(isPromise);
  }

  #settle(failed: boolean, outcome: unknown): void {
    if (!this.#isRunning) return;
    this.#stop();
    this.#owner.taskSettled(this, failed, outcome);
  }

  #stop(): void {
    this.#isRunning = false;
    this.#cancelTimer?.();
  }
}
