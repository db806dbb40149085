import type { AsyncScope } from "../core/helpers/async-scope.js";
import type { CancelTimer, Clock } from "../core/helpers/clock.js";
import { type Awaitable, isPromiseLike } from "../core/helpers/promises.js";
import { retryAfter, type RetryRule } from "../core/helpers/retry-rule.js";
import { Context } from "../core/protocol/context.js";
import { Task, type TaskOwner } from "./task.js";
import type { Throttle } from "./throttle.js";

/** What the tasks of one running stream have in common. */
export interface AttemptSetting<A, B> {
  readonly run: (event: A, context: Context) => Awaitable<B>;
  readonly timeout: number | undefined;
  readonly retry: RetryRule | undefined;
  readonly throttle: Throttle<A> | undefined;
  readonly outlet: { readonly clock: Clock };
  readonly owner: TaskOwner<A, B>;
}

/**
 * Does the work of one task as a series of attempts. Each waits for the rate limit, and has its own
 * signal and timeout. The task runs throughout, and so keeps its slot and its key's turn.
 */
export class Attempts<A, B> implements TaskOwner<A, B> {
  readonly #task: Task<A, B>;
  readonly #setting: AttemptSetting<A, B>;
  #attempt: Task<A, B> | undefined;
  /** Ends the wait for a retry, or for the rate limit. */
  #stopWaiting: CancelTimer | undefined;
  #failures = 0;
  #isBeginning = false;

  constructor(task: Task<A, B>, setting: AttemptSetting<A, B>) {
    this.#task = task;
    this.#setting = setting;
  }

  get scope(): AsyncScope {
    return this.#setting.owner.scope;
  }

  begin(input: A, context: Context): void {
    this.#task.runBy(this, input, context);
    this.#isBeginning = true;
    this.#awaitTurn();
    this.#isBeginning = false;
  }

  abort(reason: unknown): void {
    this.#stopWaiting?.();
    this.#attempt?.abort(reason);
  }

  taskSettled(_: Task<A, B>, failed: boolean, outcome: unknown): void {
    if (!failed) return this.#task.settle(false, outcome);
    const { retry, throttle } = this.#setting;
    try {
      const pause = throttle?.queue && retryAfter(outcome);
      if (pause) throttle.queue.pause(pause);
      const wait = retry?.waitAfter(outcome, ++this.#failures);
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
    this.#setting.owner.taskSettledLater(isPromise);
  }

  #retry(delay: number | undefined, reason: unknown): void {
    if (delay === undefined) return this.#task.settle(true, reason);
    if (!this.#task.isRunning) return;
    const { clock } = this.#setting.outlet;
    this.#stopWaiting = clock.after(delay, () => this.#resume(() => this.#awaitTurn()));
  }

  #awaitTurn(): void {
    const { throttle } = this.#setting;
    const queue = throttle?.queue;
    if (!queue) return this.#call();
    let weight: number;
    try {
      weight = throttle.weigh(this.#task.input);
    } catch (reason) {
      return this.#task.settle(true, reason);
    }
    // The user's `weight` may have cancelled the stream.
    if (!this.#task.isRunning) return;
    const starter = { weight, start: () => this.#resume(() => this.#call()) };
    this.#stopWaiting = () => queue.leave(starter);
    queue.join(starter);
  }

  #call(): void {
    const { run, timeout, outlet } = this.#setting;
    const attempt = (this.#attempt = new Task(this));
    attempt.run(run, this.#task.input, new Context(this.#task.context.index));
    if (timeout !== undefined && attempt.isRunning) attempt.limitTo(timeout, outlet.clock);
  }

  /** Goes on after a wait, which another stream may have ended in its own context. */
  #resume(step: () => void): void {
    if (!this.#task.isRunning) return;
    this.scope.runInAsyncScope(() => {
      step();
      if (!this.#isBeginning && !this.#task.isRunning) this.taskSettledLater(false);
    });
  }
}
