import type { Clock } from "./clock.js";
import { doubled } from "./demand.js";
import { findGate, type Gate } from "./gate.js";
import type { Observer, Unsubscribable } from "./input.js";
import { Link } from "./link.js";
import { Pacer } from "./pacer.js";
import { reportUncaught } from "./promises.js";
import type { Connectable, Subscriber, Subscription } from "./protocol.js";
import { Scope } from "./scope.js";

/** An observer, with the members that an RxJS `Subscriber` adds. */
export type AnyObserver<T> = Partial<Observer<T>> & {
  closed?: boolean;
  add?(teardown: () => void): void;
};

/** Pushes a source into an observer, pausing while a Headgate consumer further down is full. */
export function observe<T>(
  source: Connectable<T>,
  observer: AnyObserver<T>,
  clock?: Clock,
): Unsubscribable {
  const gate = findGate(observer);
  const link = gate?.link ?? new Link(new Scope(clock, new Pacer(true)));
  const observation = new Observation(source, observer, gate, link);
  // Added first, so that `take` can stop a source that never returns from its first request.
  observer.add?.(() => observation.unsubscribe());
  observation.ask();
  link.scope.start();
  return observation;
}

class Observation<T> implements Subscriber<T> {
  private subscription: Subscription | undefined;
  private outstanding = 0;
  /** Stock operators do not say how much they need, so requests start small. */
  private stride = 1;

  constructor(
    source: Connectable<T>,
    private readonly observer: AnyObserver<T>,
    private readonly gate: Gate | undefined,
    link: Link,
  ) {
    this.subscription = link.connect(source, this);
  }

  readonly ask = (): void => {
    if (this.observer.closed) this.unsubscribe();
    if (!this.subscription || this.outstanding > 0) return;
    const count = Math.min(this.stride, this.gate?.room() ?? Infinity);
    if (count <= 0) return this.gate?.wait(this.ask);
    this.stride = doubled(count);
    this.outstanding = count;
    this.subscription.request(count);
  };

  next(events: readonly T[]): void {
    for (let i = 0; i < events.length && this.subscription; i++) this.observer.next?.(events[i]);
    this.outstanding -= events.length;
    this.ask();
  }

  error(reason: unknown): void {
    this.detach();
    if (this.observer.error) this.observer.error(reason);
    else reportUncaught(reason);
  }

  complete(): void {
    this.detach();
    this.observer.complete?.();
  }

  unsubscribe(): void {
    void this.detach()?.cancel(this.gate?.finalReason());
  }

  private detach(): Subscription | undefined {
    const { subscription } = this;
    this.subscription = undefined;
    this.gate?.stopWaiting(this.ask);
    return subscription;
  }
}
