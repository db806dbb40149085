import { EventBuffer } from "../buffers/buffer.js";
import { doubled } from "../buffers/demand.js";
import { giveBack, type Lender } from "../buffers/lender.js";
import type { Clock } from "../helpers/clock.js";
import { reportUncaught } from "../helpers/promises.js";
import type { Observer } from "../helpers/shapes.js";
import { type Ending, failure } from "../protocol/contract.js";
import { Link } from "../protocol/link.js";
import type { Connect } from "../protocol/outlet.js";
import { Pacer } from "../protocol/pacer.js";
import type { Consumer } from "../protocol/roles.js";
import { Run } from "../protocol/run.js";
import { Upstream } from "../protocol/upstream.js";
import { beginDelivery, endDelivery } from "./deliveries.js";
import { NO_HEAD_START } from "./head-start.js";
import { findMark, linkAfter, type Mark, pacerAfter, reasonAfter } from "./mark.js";
import { type PausableSource, Valve } from "./valve.js";

/** An observer, with the members that an RxJS `Subscriber` adds. */
export type AnyObserver<T> = Partial<Observer<T>> & {
  closed?: boolean;
  add?(teardown: () => void): void;
};

/**
 * Pushes a source into an observer, pausing while a Headgate consumer further down is full. Returns
 * the function that unsubscribes.
 *
 * @param onValve - Gets the valve at which the source waits, if a consumer may hold it.
 */
export function observe<T>(
  source: Connect<T>,
  observer: AnyObserver<T>,
  clock: Clock,
  onValve?: (valve: Valve) => void,
): () => void {
  const mark = findMark(observer);
  const link = linkAfter(mark) ?? new Link(new Run(clock, pacerAfter(mark) ?? new Pacer(true)));
  const observation = new Observation(link, source, observer, mark);
  if (observation.valve) onValve?.(observation.valve);
  const unsubscribe = (): void => observation.unsubscribe();
  // Added first, so that `take` can stop a source that never returns from its first request.
  observer.add?.(unsubscribe);
  observation.resume();
  link.run.startListening();
  return unsubscribe;
}

class Observation<T> implements Consumer<T>, PausableSource {
  readonly valve: Valve | undefined;
  readonly #upstream = new Upstream<T>();
  readonly #observer: AnyObserver<T>;
  readonly #mark: Mark | undefined;
  /** The rest of a chunk during which the gate closed: stock operators may make events larger. */
  #rest: EventBuffer<T> | undefined;
  #state: "idle" | "emitting" | "closed" = "idle";
  /** Stock operators do not say how much they need, so requests start small. */
  #stride = 1;

  constructor(link: Link, source: Connect<T>, observer: AnyObserver<T>, mark: Mark | undefined) {
    this.#observer = observer;
    this.#mark = mark;
    // A request may fetch a page or take a job, so the source counts as asynchronous.
    this.valve = mark?.canHold ? new Valve(mark, NO_HEAD_START, this) : undefined;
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
    this.resume();
  }

  ended(): void {
    this.resume();
  }

  resume(): void {
    if (this.#observer.closed) this.unsubscribe();
    if (this.#rest?.length) this.#emitRest(this.#rest);
    if (this.#state !== "idle" || this.#rest?.length) return;
    if (this.#upstream.ending) this.#finish(this.#upstream.ending);
    else if (this.#upstream.owed === 0) this.#ask();
  }

  unsubscribe(reason: unknown = reasonAfter(this.#mark)): void {
    this.#state = "closed";
    this.valve?.close();
    void this.#upstream.cancel(reason);
    this.#rest?.discard();
  }

  #mayEmit(): boolean {
    return this.#state === "idle" && !this.valve?.mustWait();
  }

  #emit(event: T): void {
    this.#state = "emitting";
    const depth = beginDelivery();
    try {
      this.#observer.next?.(event);
    } finally {
      if (this.#state === "emitting") this.#state = "idle";
      endDelivery(depth);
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
    if (this.valve?.mustWait()) return;
    const count = Math.min(this.#stride, this.valve?.room ?? Infinity);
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
