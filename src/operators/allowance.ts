import type { CancelTimer, Clock } from "../core/helpers/clock.js";
import { Heap } from "../core/helpers/heap.js";

/**
 * So many refunds each have their own time. Beyond that, those within one such part of their interval
 * are made together, with the last. So a limit of any size holds at most twice as many timers.
 */
const EXACT_REFUNDS = 1024;

/** What one allowance gets back with a refund. */
interface Debt {
  readonly allowance: Allowance;
  readonly refund: Refund;
  amount: number;
}

interface Refund {
  readonly interval: number;
  /** When the first of its debts is due, and the last. */
  readonly opensAt: number;
  dueAt: number;
  /** Unset once it has been made. */
  debts: Debt[] | undefined;
  cancel?: CancelTimer;
}

/** Whoever keeps the time. A run's clock changes if it turns out to feed another. */
export interface Timekeeper {
  readonly clock: Clock;
}

/** Gives allowances back what they have spent, when its interval has passed. */
export class Refunds {
  readonly #keeper: Timekeeper;
  readonly #pending = new Heap<Refund>((a, b) => a.opensAt < b.opensAt);
  #newest: Refund | undefined;
  #isStopped = false;

  constructor(keeper: Timekeeper) {
    this.#keeper = keeper;
  }

  /** The refund for what is spent now. */
  after(interval: number): Refund {
    const dueAt = this.#keeper.clock.now() + interval;
    const newest = this.#newest;
    if (newest?.debts && newest.interval === interval && this.#pending.size >= EXACT_REFUNDS) {
      const later = dueAt - newest.opensAt;
      if (later >= 0 && later < interval / EXACT_REFUNDS) return Object.assign(newest, { dueAt });
    }
    const refund: Refund = (this.#newest = { interval, opensAt: dueAt, dueAt, debts: [] });
    this.#pending.add(refund);
    if (!this.#isStopped) this.#setTimer(refund, interval);
    return refund;
  }

  /** Makes the refunds whose timers are late, or have been lost. */
  catchUp(): void {
    const now = this.#keeper.clock.now();
    while (this.#pending.size > 0 && this.#pending.least.dueAt <= now)
      this.#make(this.#pending.least);
  }

  stop(): void {
    this.#isStopped = true;
    while (this.#pending.size > 0) this.#pending.removeLeast().cancel?.();
  }

  #setTimer(refund: Refund, delay: number): void {
    const { dueAt } = refund;
    refund.cancel = this.#keeper.clock.after(delay, () => {
      if (refund.debts && refund.dueAt > dueAt)
        this.#setTimer(refund, Math.ceil(refund.dueAt - dueAt));
      else this.#make(refund);
    });
  }

  #make(refund: Refund): void {
    const { debts = [] } = refund;
    refund.debts = undefined;
    refund.cancel?.();
    while (this.#pending.size > 0 && !this.#pending.least.debts) this.#pending.removeLeast();
    for (const debt of debts) debt.allowance.settle(debt);
  }
}

/** Counts what the latest interval has spent. */
export class Allowance {
  readonly #refunds: Refunds;
  readonly #onRefund: () => void;
  readonly #debts: Debt[] = [];
  #spent = 0;

  constructor(refunds: Refunds, onRefund: () => void) {
    this.#refunds = refunds;
    this.#onRefund = onRefund;
  }

  get spent(): number {
    return this.#spent;
  }

  /** When it gets back the oldest of what it has spent, if it has spent anything. */
  get nextRefundAt(): number | undefined {
    return this.#debts[0]?.refund.dueAt;
  }

  spend(amount: number, interval: number): void {
    const refund = this.#refunds.after(interval);
    const newest = this.#debts.at(-1);
    this.#spent += amount;
    if (newest?.refund === refund) return void (newest.amount += amount);
    const debt = { allowance: this, refund, amount };
    this.#debts.push(debt);
    refund.debts!.push(debt);
  }

  /** For {@link Refunds} alone. */
  settle(debt: Debt): void {
    this.#debts.splice(this.#debts.indexOf(debt), 1);
    // Fractions would leave a rounding error behind.
    this.#spent = this.#debts.length > 0 ? this.#spent - debt.amount : 0;
    this.#onRefund();
  }
}
