import type { HeadgateError } from "../../core/helpers/errors.js";
import { describe } from "../../core/helpers/options.js";
import {
  COMPLETED,
  type Ending,
  failure,
  type Subscriber,
  type Subscription,
} from "../../core/protocol/contract.js";
import type { Source } from "../../core/source.js";
import { type Rule, violation } from "./rules.js";

/** A subscriber that checks each signal as it comes, and keeps the first violation. */
export class Witness<T> implements Subscriber<T> {
  readonly #onNext: () => void;
  readonly events: T[] = [];
  requested = 0;
  ending: Ending | undefined;
  violation: HeadgateError | undefined;
  /** `"silent"` once signals that were already on their way have had time to arrive. */
  cancellation: "pending" | "resolved" | "silent" | undefined;
  /** Calls of `cancel` after the end or another cancel, which an operator may simply pass on. */
  spareCancels = 0;
  #subscription: Subscription | undefined;
  #inNext = false;

  constructor(onNext: () => void) {
    this.#onNext = onNext;
  }

  connect(source: Source<T>): void {
    try {
      this.#subscription = source.connect(this);
    } catch (thrown) {
      this.#report("connect", "connect threw instead of signalling an error", thrown);
    }
  }

  request(count: number): void {
    if (isValidCount(count) && !this.cancellation) this.requested += count;
    try {
      this.#subscription?.request(count);
    } catch (thrown) {
      this.#report("requestReturns", `request(${count}) threw`, thrown);
    }
  }

  async cancel(reason: unknown): Promise<void> {
    if (this.cancellation || this.ending) this.spareCancels++;
    this.cancellation ??= "pending";
    try {
      await this.#subscription?.cancel(reason);
      if (this.cancellation === "pending") this.cancellation = "resolved";
    } catch (thrown) {
      this.#report("cancelReturns", "cancel threw or rejected", thrown);
    }
  }

  next(events: readonly T[]): void {
    this.#checkSignal("next");
    if (!Array.isArray(events) || events.length === 0) {
      return this.#report("chunk", `got ${Array.isArray(events) ? "none" : describe(events)}`);
    }
    for (const event of events) this.events.push(event);
    if (this.events.length > this.requested) {
      this.#report("demand", `${this.events.length} events came for ${this.requested} requested`);
    }
    if (this.violation) return;
    this.#inNext = true;
    try {
      this.#onNext();
    } finally {
      this.#inNext = false;
    }
  }

  error(reason: unknown): void {
    this.#checkSignal("error");
    this.ending ??= failure(reason);
  }

  complete(): void {
    this.#checkSignal("complete");
    this.ending ??= COMPLETED;
  }

  /** A throw from here would land in the operator under test, so the script throws it later. */
  #report(rule: Rule, detail: string, cause?: unknown): void {
    this.violation ??= violation(rule, detail, cause);
  }

  #checkSignal(name: string): void {
    if (!this.#subscription) this.#report("connect", `${name} was called during connect`);
    if (this.#inNext) this.#report("overlap", `${name} was called during next`);
    if (this.ending) this.#report("afterEnd", `${name} was called after the end`);
    if (this.cancellation === "silent") this.#report("afterCancel", `${name} was still called`);
  }
}

export function isValidCount(count: number): boolean {
  return count === Infinity || (Number.isInteger(count) && count > 0);
}
