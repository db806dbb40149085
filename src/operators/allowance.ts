import type { CancelTimer, Clock } from "../core/helpers/clock.js";

/** Counts what the latest interval has spent. Each share has a timer that gives it back. */
export class Allowance {
  readonly #onRefund: () => void;
  readonly #refunds = new Set<CancelTimer>();
  #spent = 0;

  constructor(onRefund: () => void) {
    this.#onRefund = onRefund;
  }

  get spent(): number {
    return this.#spent;
  }

  spend(count: number, interval: number, clock: Pick<Clock, "after">): void {
    const cancel = clock.after(interval, () => {
      this.#refunds.delete(cancel);
      // Fractions would leave a rounding error behind.
      this.#spent = this.#refunds.size > 0 ? this.#spent - count : 0;
      this.#onRefund();
    });
    this.#refunds.add(cancel);
    this.#spent += count;
  }

  stop(): void {
    for (const cancel of this.#refunds) cancel();
  }
}
