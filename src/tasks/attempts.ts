import type { AsyncScope } from "../core/helpers/async-scope.js";
import type { CancelTimer, Clock } from "../core/helpers/clock.js";
import { isPromiseLike } from "../core/helpers/promises.js";
import type { RetryRule } from "../core/helpers/retry-rule.js";
import { Task, type TaskOwner } from "./task.js";

/** What the attempts at a job report to. */
export interface AttemptOwner<A, B, J> {
  readonly tasks: TaskOwner<A, B>;
  readonly clock: Clock;
  attemptFailed(job: J, reason: unknown): void;
  /** The job will be retried after a wait. */
  rest(job: J): void;
  /** That wait is over. */
  retry(job: J): void;
}

/**
 * Does the work of one task as a series of attempts, each with its own signal and timeout. The task
 * runs throughout, and so keeps its key's turn and its place among the results.
 */
export class Attempts<A, B, J> implements TaskOwner<A, B> {
  readonly #job: J;
  readonly #task: Task<A, B>;
  readonly #rule: RetryRule;
  readonly #owner: AttemptOwner<A, B, J>;
  #attempt: Task<A, B> | undefined;
  #cancelRetry: CancelTimer | undefined;
  #failures = 0;

  constructor(job: J, task: Task<A, B>, rule: RetryRule, owner: AttemptOwner<A, B, J>) {
    this.#job = job;
    this.#task = task;
    this.#rule = rule;
    this.#owner = owner;
  }

  get scope(): AsyncScope {
    return this.#owner.tasks.scope;
  }

  /** A task to make the next call with. */
  next(): Task<A, B> {
    return (this.#attempt = new Task(this));
  }

  abort(reason: unknown): void {
    this.#cancelRetry?.();
    this.#attempt?.abort(reason);
  }

  taskSettled(_: Task<A, B>, failed: boolean, outcome: unknown): void {
    if (!failed) return this.#task.settle(false, outcome);
    try {
      this.#owner.attemptFailed(this.#job, outcome);
      const wait = this.#rule.waitAfter(outcome, ++this.#failures);
      if (!isPromiseLike<number | undefined>(wait)) return this.#retry(wait, outcome);
      wait.then(
        (delay) => this.#resume(() => this.#retry(delay, outcome)),
        (reason) => this.#resume(() => this.#task.settle(true, reason)),
      );
    } catch (reason) {
      this.#task.settle(true, reason);
    }
  }

  taskSettledLater(isPromise: boolean): void {
    this.#owner.tasks.taskSettledLater(isPromise);
  }

  #retry(delay: number | undefined, reason: unknown): void {
    if (delay === undefined) return this.#task.settle(true, reason);
    const owner = this.#owner;
    if (this.#task.isRunning) owner.rest(this.#job);
    // The user's `when` or `sizeOf` may have cancelled the stream.
    if (!this.#task.isRunning) return;
    this.#cancelRetry = owner.clock.after(delay, () => this.#resume(() => owner.retry(this.#job)));
  }

  /** Goes on after a wait, which on virtual time ends in another's context. */
  #resume(step: () => void): void {
    if (!this.#task.isRunning) return;
    this.scope.runInAsyncScope(() => {
      step();
      this.taskSettledLater(false);
    });
  }
}
