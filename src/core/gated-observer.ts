import { GATE, type Gate } from "./gate.js";
import type { Observer, Unsubscribable } from "./input.js";
import { reportUncaught } from "./promises.js";

type Teardown = Unsubscribable | (() => void);

/**
 * An observer that carries a {@link Gate}. It has the shape of an RxJS `Subscriber`, so RxJS uses it
 * unwrapped: the chain of destinations reaches it, and it can stop a source in mid-emission.
 */
export class GatedObserver<T> implements Observer<T> {
  closed = false;
  readonly [GATE]: Gate;
  private readonly teardowns = new Set<Teardown>();

  constructor(
    private readonly target: Observer<T>,
    gate: Gate,
  ) {
    this[GATE] = gate;
  }

  next(value: T): void {
    if (!this.closed) this.target.next(value);
  }

  error(reason: unknown): void {
    if (!this.closed) this.target.error(reason);
    this.unsubscribe();
  }

  complete(): void {
    if (!this.closed) this.target.complete();
    this.unsubscribe();
  }

  add(teardown: Teardown | null | undefined | void): void {
    if (!teardown || teardown === this) return;
    if (this.closed) return runTeardown(teardown);
    // `retry` and `repeat` add a subscriber per round, and RxJS only unlinks its own class.
    if (isSubscription(teardown)) teardown.add(() => this.remove(teardown));
    if (!isSubscription(teardown) || !teardown.closed) this.teardowns.add(teardown);
  }

  remove(teardown: Teardown): void {
    this.teardowns.delete(teardown);
  }

  unsubscribe(): void {
    if (this.closed) return;
    this.closed = true;
    for (const teardown of this.teardowns) runTeardown(teardown);
    this.teardowns.clear();
  }
}

function isSubscription(
  teardown: Teardown,
): teardown is Unsubscribable & { closed: boolean; add(teardown: () => void): void } {
  return "add" in teardown && "closed" in teardown;
}

function runTeardown(teardown: Teardown): void {
  try {
    if (typeof teardown === "function") teardown();
    else teardown.unsubscribe();
  } catch (error) {
    reportUncaught(error);
  }
}
