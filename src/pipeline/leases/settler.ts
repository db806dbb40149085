import { type CancelTimer, systemClock } from "../../core/helpers/clock.js";
import type { Outcome } from "./broker.js";
import type { LeaseKeeper } from "./keeper.js";
import type { LeaseSettings } from "./options.js";
import { sendOutcomes, type SettleFault, type SettlingBroker } from "./send-outcomes.js";

interface SettleCall<D, A> {
  /** Those that are neither confirmed nor refused for good. */
  outcomes: readonly Outcome<D, A>[];
  failures: number;
  refusal: SettleFault | undefined;
  resolve(): void;
  reject(reason: unknown): void;
}

/**
 * Sends outcomes to a broker, one request at a time, and ends their leases once they are confirmed.
 * Each request carries all that wait, new or retried: a service may refuse one until it has another.
 */
export class Settler<D, A> {
  readonly #broker: SettlingBroker<D, A>;
  readonly #settings: LeaseSettings;
  readonly #keeper: LeaseKeeper<D> | undefined;
  #waiting: SettleCall<D, A>[] = [];
  #sending = false;
  #cancelBackoff: CancelTimer | undefined;
  /** New outcomes do not wait out a back-off, unless a request during it has confirmed nothing. */
  #mayCutIn = true;

  constructor(
    broker: SettlingBroker<D, A>,
    settings: LeaseSettings,
    keeper: LeaseKeeper<D> | undefined,
  ) {
    this.#broker = broker;
    this.#settings = settings;
    this.#keeper = keeper;
  }

  /** Rejects if any of these could not be settled. */
  settle(outcomes: readonly Outcome<D, A>[]): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ outcomes, failures: 0, refusal: undefined, resolve, reject });
      void this.#sendAll();
    });
  }

  #isDue(): boolean {
    const newest = this.#waiting.at(-1);
    return !!newest && (!this.#cancelBackoff || (this.#mayCutIn && newest.failures === 0));
  }

  async #sendAll(): Promise<void> {
    if (this.#sending) return;
    this.#sending = true;
    while (this.#isDue()) {
      await this.#keeper?.extending;
      const calls = this.#waiting.splice(0);
      const outcomes = calls.flatMap((call) => call.outcomes);
      this.#keeper?.suspend(outcomes);
      const faults = await sendOutcomes(this.#broker, outcomes, this.#settings);
      const retried = this.#conclude(calls, faults);
      if (retried.length === 0) {
        this.#endBackoff();
      } else {
        const transient = [...faults.values()].filter(({ isTransient }) => isTransient);
        this.#retryLater(retried, transient[0].reason, transient.length < outcomes.length);
      }
    }
    this.#sending = false;
  }

  /** Answers the calls that a request has finished, and returns the others. */
  #conclude(
    calls: readonly SettleCall<D, A>[],
    faults: ReadonlyMap<Outcome<D, A>, SettleFault>,
  ): SettleCall<D, A>[] {
    const retried: SettleCall<D, A>[] = [];
    for (const call of calls) {
      // Going along with new outcomes during a back-off uses up no retry.
      if (call.failures === 0 || !this.#cancelBackoff) call.failures++;
      const mayRetry = call.failures <= this.#settings.settleRetries;
      const left: Outcome<D, A>[] = [];
      for (const outcome of call.outcomes) {
        const fault = faults.get(outcome);
        if (mayRetry && fault?.isTransient) {
          left.push(outcome);
          continue;
        }
        call.refusal ??= fault;
        this.#keeper?.drop(outcome.delivery);
      }
      call.outcomes = left;
      if (left.length > 0) retried.push(call);
      else if (call.refusal) call.reject(call.refusal.reason);
      else call.resolve();
    }
    return retried;
  }

  #retryLater(calls: SettleCall<D, A>[], reason: unknown, madeProgress: boolean): void {
    this.#waiting = calls.concat(this.#waiting);
    this.#mayCutIn = madeProgress || !this.#cancelBackoff;
    // The first call is the oldest, so it has failed most often.
    this.#cancelBackoff ??= systemClock.after(this.#settings.delayAfter(calls[0].failures), () => {
      this.#endBackoff();
      void this.#sendAll();
    });
    this.#settings.onError(reason);
    this.#keeper?.resume(calls.flatMap((call) => call.outcomes));
  }

  #endBackoff(): void {
    this.#cancelBackoff?.();
    this.#cancelBackoff = undefined;
  }
}
