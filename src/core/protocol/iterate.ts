import { COMPLETED, type Ending, failure } from "./contract.js";
import { Link } from "./link.js";
import type { Connect } from "./outlet.js";
import { type Consumer, NOTHING } from "./roles.js";
import { finishes, Run } from "./run.js";
import { Upstream } from "./upstream.js";

type NextResult<T> = IteratorResult<T, undefined>;

/** A call of `next()` that has yet to be answered. */
interface NextCall<T> {
  resolve(result: NextResult<T>): void;
  reject(reason: unknown): void;
}

/**
 * Reads a source one event per `next()`. Unlike a generator's, its `return()` never queues.
 *
 * @param signal - Once it has aborted, clean-up is waited for only briefly.
 */
export function iterate<T>(
  source: Connect<T>,
  signal?: AbortSignal,
): Required<AsyncIterableIterator<T, undefined>> {
  const iteration = new Iteration(source, signal);
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: () => iteration.next(),
    return: (reason) => iteration.cancel(reason).then(() => ({ done: true, value: undefined })),
    throw: (reason) => iteration.cancel(reason).then(() => Promise.reject(reason)),
  };
}

class Iteration<T> implements Consumer<T> {
  readonly #link = new Link(Run.paced());
  readonly #upstream = new Upstream<T>();
  readonly #source: Connect<T>;
  readonly #signal: AbortSignal | undefined;
  readonly #calls: NextCall<T>[] = [];
  /** True while the oldest call is still asking. An event that comes then needs no pending promise. */
  #isAsking = false;
  #answer: NextResult<T> | undefined;
  #ending: Ending | undefined;
  #cleanedUp: Promise<unknown> | undefined;

  constructor(source: Connect<T>, signal: AbortSignal | undefined) {
    this.#source = source;
    this.#signal = signal;
  }

  next(): Promise<NextResult<T>> {
    if (this.#isAsking || this.#calls.length > 0) {
      return new Promise((resolve, reject) => {
        this.#calls.push({ resolve, reject });
        this.#ask();
      });
    }
    this.#isAsking = true;
    this.#ask();
    this.#isAsking = false;
    const answer = this.#answer;
    this.#answer = undefined;
    if (answer) return Promise.resolve(answer);
    return new Promise((resolve, reject) => this.#calls.unshift({ resolve, reject }));
  }

  /** Ends the iteration, pending calls of `next()` included, and waits for clean-up. */
  cancel(reason: unknown): Promise<void> {
    void this.#upstream.cancel(reason);
    return this.#finish(COMPLETED);
  }

  receive(events: readonly T[]): void {
    for (let i = 0; i < events.length; i++) this.#answerWith(events[i]);
  }

  ended(ending: Ending): void {
    void this.#finish(ending);
  }

  #ask(): void {
    this.#link.setConsumerBusy(false);
    if (!this.#ending && !this.#upstream.isLive) this.#connect();
    if (this.#ending) return void this.#finish(this.#ending);
    const event = this.#upstream.readOne();
    if (event !== NOTHING) return this.#answerWith(event);
    this.#upstream.ask(1);
    this.#link.run.startListening();
  }

  #answerWith(value: T): void {
    const result: NextResult<T> = { done: false, value };
    if (this.#isAsking && !this.#answer) this.#answer = result;
    else this.#calls.shift()!.resolve(result);
    this.#link.setConsumerBusy(this.#calls.length === 0);
  }

  #connect(): void {
    try {
      this.#upstream.connect(this.#link, this.#source, this);
    } catch (reason) {
      this.#ending = failure(reason);
    }
  }

  /** Answers the calls that wait, after clean-up. An error is thrown to one of them only. */
  async #finish(ending: Ending): Promise<void> {
    this.#ending = ending;
    this.#cleanedUp ??= finishes(this.#link.run, this.#signal);
    await this.#cleanedUp;
    for (const call of this.#calls.splice(0)) {
      if (this.#ending.failed) call.reject(this.#ending.reason);
      else call.resolve({ done: true, value: undefined });
      this.#ending = COMPLETED;
    }
  }
}
