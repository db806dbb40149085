import { type Awaitable, unlessStuck } from "../core/helpers/promises.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Producer } from "../core/protocol/roles.js";
import { checkResult } from "./iterable.js";

type ReadResult<T> = { done?: boolean; value?: T };

/** An input that gives one event per asynchronous call. */
export interface AsyncInput<T> {
  /** Takes up to `demand` events that are there already, if the input can. */
  takeReady?(demand: number): readonly T[];
  next(): Awaitable<ReadResult<T>>;
  /** Lets go of the input. `hasEnded` says whether it ran out or failed by itself. */
  stop(reason: unknown, hasEnded: boolean): unknown;
}

/** Delivers each event of an {@link AsyncInput} as it arrives. */
export class AsyncReader<T> implements Producer {
  readonly #outlet: Outlet<T>;
  readonly #input: AsyncInput<T>;
  #state: "idle" | "reading" | "ended" = "idle";
  /** How the stream ends, whatever the input says. */
  #ending: Ending | undefined;

  constructor(outlet: Outlet<T>, input: AsyncInput<T>) {
    this.#outlet = outlet;
    this.#input = input;
  }

  /** Whether a call of `next` has yet to answer. */
  get isReading(): boolean {
    return this.#state === "reading";
  }

  /** Has the stream fail with `reason` when the input ends, however that does. */
  failAtEnd(reason: unknown): void {
    this.#ending = failure(reason);
  }

  read(demand = 1): void {
    const ready = this.#input.takeReady?.(demand);
    if (ready?.length) return this.#outlet.emit(ready);
    // Set first, because `next` itself may cancel the stream and then never answer.
    this.#state = "reading";
    this.#outlet.suspend();
    try {
      Promise.resolve(this.#input.next()).then(this.#accept, this.#fail);
    } catch (reason) {
      this.#fail(reason);
    }
  }

  cleanUp(reason: unknown): unknown {
    const stopped = this.#input.stop(reason, this.#state === "ended");
    return this.isReading ? unlessStuck(() => this.isReading, stopped) : stopped;
  }

  readonly #accept = (result: ReadResult<T>): void => {
    let events: T[] | undefined;
    try {
      events = checkResult(result).done ? undefined : [result.value as T];
    } catch (reason) {
      return this.#fail(reason);
    }
    this.#state = events ? "idle" : "ended";
    if (!events) this.#outlet.end(this.#ending ?? COMPLETED);
    this.#outlet.resume(events);
  };

  readonly #fail = (reason: unknown): void => {
    this.#state = "ended";
    this.#outlet.end(this.#ending ?? failure(reason));
    this.#outlet.resume();
  };
}
