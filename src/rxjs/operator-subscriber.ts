import { Subscriber, throwError } from "rxjs";
import { beginDelivery, currentMoment, endDelivery } from "../core/interop/deliveries.js";
import type { Mark, Marked } from "../core/interop/mark.js";

/** What an operator does with the signals of one subscription. */
export interface Signals<T> {
  next(value: T): void;
  error(reason: unknown): void;
  complete(): void;
}

/**
 * An operator's subscriber. RxJS chains it to `downstream`, which gives it the unsubscription order
 * of a stock operator, and lets a source find the marks further down. Each signal through it is one
 * delivery. It is the only subclass, since each further shape slows down every call in RxJS itself.
 * RxJS calls the constructor internal, and the three methods that this overrides are protected.
 */
export class OperatorSubscriber<T> extends Subscriber<T> implements Marked {
  declare readonly headgateMark: Mark | undefined;
  declare readonly signals: Signals<T>;

  constructor(
    downstream: Subscriber<never> | undefined,
    signals: Signals<T>,
    mark: Mark | undefined,
  ) {
    super(downstream);
    this.signals = signals;
    this.headgateMark = mark;
  }

  protected override _next(value: T): void {
    const mark = this.headgateMark;
    if (mark === undefined || mark.isQuiet) return this.signals.next(value);
    const depth = beginDelivery();
    mark.reachedAt = currentMoment();
    try {
      this.signals.next(value);
    } finally {
      endDelivery(depth);
    }
  }

  protected override _error(reason: unknown): void {
    const depth = beginDelivery();
    try {
      this.signals.error(reason);
    } finally {
      this.end(depth);
    }
  }

  protected override _complete(): void {
    const depth = beginDelivery();
    try {
      this.signals.complete();
    } finally {
      this.end(depth);
    }
  }

  end(depth: number): void {
    try {
      this.unsubscribe();
    } finally {
      endDelivery(depth);
    }
  }
}

/** Reports what the last subscriber of a chain has thrown, in the way that RxJS's `config` says. */
export function reportUnhandled(thrown: unknown): void {
  throwError(() => thrown).subscribe();
}

/** A subscriber that passes every signal on, and shows `mark` to the sources before it. */
export function marked<T>(downstream: Subscriber<T>, mark: Mark): Subscriber<T> {
  return new OperatorSubscriber<T>(downstream, downstream, mark);
}

/** A subscriber that passes each value to `next`, and the ending on to `downstream`. */
export function relaying<T>(
  downstream: Subscriber<never>,
  next: (value: T) => void,
  mark: Mark | undefined,
): Subscriber<T> {
  return new OperatorSubscriber(downstream, new Relaying(downstream, next), mark);
}

class Relaying<T> implements Signals<T> {
  readonly #downstream: Subscriber<never>;
  readonly next: (value: T) => void;

  constructor(downstream: Subscriber<never>, next: (value: T) => void) {
    this.#downstream = downstream;
    this.next = next;
  }

  error(reason: unknown): void {
    this.#downstream.error(reason);
  }

  complete(): void {
    this.#downstream.complete();
  }
}
