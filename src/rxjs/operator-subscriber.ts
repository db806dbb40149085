import { Subscriber } from "rxjs";
import { type Gate, GATE } from "../core/gate.js";
import { INPUT, type AwaitedInput } from "./waits.js";

/** What an operator does with the signals of one subscription. */
export interface Signals<T> {
  next(value: T): void;
  error(reason: unknown): void;
  complete(): void;
}

/**
 * An operator's subscriber. RxJS chains it to `downstream`, which gives it the unsubscription order
 * of a stock operator, and lets a source find the gates further down. It is the only subclass, since
 * each further shape of subscriber slows down every call in RxJS itself.
 */
export class OperatorSubscriber<T> extends Subscriber<T> {
  declare readonly [GATE]: Gate | undefined;
  declare readonly [INPUT]: AwaitedInput | undefined;
  private readonly signals: Signals<T>;

  /**
   * @param gate - Set for a subscriber at which sources wait.
   * @param input - Set for one that its operator may be waiting for while it is full.
   */
  constructor(
    downstream: Subscriber<never>,
    signals: Signals<T>,
    gate?: Gate,
    input?: AwaitedInput,
  ) {
    super(downstream);
    this.signals = signals;
    this[GATE] = gate;
    this[INPUT] = input;
  }

  protected override _next(value: T): void {
    this.signals.next(value);
  }

  protected override _error(reason: unknown): void {
    try {
      this.signals.error(reason);
    } finally {
      this.unsubscribe();
    }
  }

  protected override _complete(): void {
    try {
      this.signals.complete();
    } finally {
      this.unsubscribe();
    }
  }
}

/** A subscriber that passes each value to `next`, and the ending on to `downstream`. */
export function relaying<T>(
  downstream: Subscriber<never>,
  next: (value: T) => void,
  gate?: Gate,
  input?: AwaitedInput,
): Subscriber<T> {
  return new OperatorSubscriber(downstream, new Relaying(downstream, next), gate, input);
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
