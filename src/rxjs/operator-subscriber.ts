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
 * of a stock operator, and lets a source find the gates further down.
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

/** A subscriber that passes every signal on, and shows each value to `before` first. */
export class TapSubscriber<T> extends Subscriber<T> {
  declare readonly [GATE]: Gate | undefined;
  private readonly before: { note(value: T): void };

  constructor(downstream: Subscriber<T>, before: { note(value: T): void }, gate?: Gate) {
    super(downstream);
    this.before = before;
    this[GATE] = gate;
  }

  protected override _next(value: T): void {
    this.before.note(value);
    super._next(value);
  }
}
