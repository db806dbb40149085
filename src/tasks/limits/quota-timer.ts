import { type CancelTimer, now, systemClock } from "../../core/helpers/clock.js";
import { MAX_DELAY } from "../../core/helpers/limits.js";
import type { Quota, QuotaWatch } from "./quota.js";

/** The least milliseconds for which a waiter trusts those ahead of it to be alive. */
const MIN_TRUST = 100;

/** A waiter's own timer keeps its process or request alive, and outlasts those of other requests. */
export class QuotaTimer implements QuotaWatch {
  readonly #askAgain: () => void;
  #cancel: CancelTimer | undefined;
  #trust = MIN_TRUST;

  constructor(askAgain: () => void) {
    this.#askAgain = askAgain;
  }

  start(quota: Quota, ticket: number): void {
    const isFirst = quota.isNext(ticket);
    const delay = Math.max((quota.opensAt ?? 0) - now(), isFirst ? 1 : this.#trust);
    this.#cancel = systemClock.after(Math.min(Math.ceil(delay), MAX_DELAY), () => {
      if (!isFirst) {
        this.#trust *= 2;
        quota.nudge();
      }
      this.#askAgain();
    });
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }
}
