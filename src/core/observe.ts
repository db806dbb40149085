import { EventBuffer } from "./buffer.js";
import type { Clock } from "./clock.js";
import { doubled } from "./demand.js";
import { findGate, type Gate } from "./gate.js";
import type { Observer } from "./interop.js";
import { giveBack, type Lender } from "./lender.js";
import { Link } from "./link.js";
import type { Connect } from "./outlet.js";
import { Pacer } from "./pacer.js";
import { reportUncaught } from "./promises.js";
import { type Ending, failure } from "./protocol.js";
import type { Consumer } from "./roles.js";
import { Run } from "./run.js";
import { Upstream } from "./upstream.js";
import type { Waiter } from "./waiters.js";

/** An observer, with the members that an RxJS `Subscriber` adds. */
export type AnyObserver<T> = Partial<Observer<T>> & {
  closed?: boolean;
  add?(teardown: () => void): void;
};

/**
 * Pushes a source into an observer, pausing while a Headgate consumer further down is full. Returns
 * the function that unsubscribes.
 */
export function observe<T>(source: Connect<T>, observer: AnyObserver<T>, clock: Clock): () => void {
  const gate = findGate(observer);
  const link = gate?.link ?? new Link(new Run(clock, gate?.pacer ?? new Pacer(true)));
  const observation = new Observation(link, source, observer, gate);
  const unsubscribe = (): void => observation.unsubscribe();
  // Added first, so that `take` can stop a source that never returns from its first request.
  observer.add?.(unsubscribe);
  observation.wake();
  link.run.startListening();
  return unsubscribe;
}

class Observation<T> implements Consumer<T>, Waiter {
  readonly #upstream = new Upstream<T>();
  readonly #observer: AnyObserver<T>;
  readonly #gate: Gate | undefined;
  /** The rest of a chunk during which the gate closed: stock operators may make events larger. */
  #rest: EventBuffer<T> | undefined;
  #state: "idle" | "emitting" | "closed" = "idle";
  /** Stock operators do not say how much they need, so requests start small. */
  #stride = 1;

  constructor(link: Link, source: Connect<T>, observer: AnyObserver<T>, gate: Gate | undefined) {
    this.#observer = observer;
    this.#gate = gate;
    this.#upstream.connect(link, source, this);
  }

  receive(events: readonly T[], lender: Lender<T> | undefined): void {
    let passed = 0;
    try {
      if (!this.#rest?.length) {
        while (passed < events.length && this.#mayEmit()) this.#emit(events[passed++]);
      }
    } finally {
      if (this.#state === "closed") giveBack(lender, events, passed);
    }
    if (this.#state === "closed") return;
    if (passed < events.length) (this.#rest ??= new EventBuffer()).pushAll(events, lender, passed);
    this.wake();
  }

  ended(): void {
    this.wake();
  }

  wake(): void {
    if (this.#observer.closed) this.unsubscribe();
    if (this.#rest?.length) this.#emitRest(this.#rest);
    if (this.#state !== "idle" || this.#rest?.length) return;
    if (this.#upstream.ending) this.#finish(this.#upstream.ending);
    else if (this.#upstream.owed === 0) this.#ask();
  }

  unsubscribe(reason: unknown = this.#gate?.reason): void {
    this.#state = "closed";
    this.#gate?.forget(this);
    void this.#upstream.cancel(reason);
    this.#rest?.discard();
  }

  #mayEmit(): boolean {
    return this.#state === "idle" && (!this.#gate || this.#gate.roomFor(this) > 0);
  }

  #emit(event: T): void {
    this.#state = "emitting";
    try {
      this.#observer.next?.(event);
    } finally {
      if (this.#state === "emitting") this.#state = "idle";
    }
  }

  #emitRest(rest: EventBuffer<T>): void {
    try {
      while (rest.length > 0 && this.#mayEmit()) this.#emit(rest.shift());
    } catch (reason) {
      this.unsubscribe(reason);
      this.#finish(failure(reason));
    }
  }

  #ask(): void {
    const count = Math.min(this.#stride, this.#gate?.roomFor(this) ?? Infinity);
    if (count <= 0) return;
    this.#stride = doubled(count);
    this.#upstream.ask(count);
  }

  #finish({ failed, reason }: Ending): void {
    this.unsubscribe();
    if (!failed) this.#observer.complete?.();
    else if (this.#observer.error) this.#observer.error(reason);
    else reportUncaught(reason);
  }
}
