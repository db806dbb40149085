import { type CancelTimer, systemClock } from "../../core/helpers/clock.js";
import type { Metadata } from "../message.js";
import type { Broker, Outcome, Unsettled } from "./broker.js";
import { canPass, withDeadline } from "./deadline.js";
import type { LeaseKeeper } from "./keeper.js";
import type { LeaseSettings } from "./options.js";

const NONE_UNSETTLED: Unsettled<never, never> = { passing: [], permanent: [], reason: undefined };

interface SettleCall<D, A> {
  /** Those that are neither confirmed nor refused for good. */
  outcomes: readonly Outcome<D, A>[];
  failures: number;
  refusal: { reason: unknown } | undefined;
  resolve(): void;
  reject(reason: unknown): void;
}

/**
 * Sends outcomes to a broker, one request at a time, and ends their leases once they are confirmed.
 * Each request carries all that wait, new or retried: a service may refuse one until it has another.
 */
export class Settler<D, A> {
  readonly #broker: Pick<Broker<D, unknown, Metadata, A>, "settle" | "isPassing">;
  readonly #settings: LeaseSettings;
  readonly #keeper: LeaseKeeper<D> | undefined;
  #waiting: SettleCall<D, A>[] = [];
  #sending = false;
  #cancelBackoff: CancelTimer | undefined;
  /** New outcomes do not wait out a back-off, unless a request during it has confirmed nothing. */
  #mayCutIn = true;

  constructor(
    broker: Pick<Broker<D, unknown, Metadata, A>, "settle" | "isPassing">,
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
      const unsettled = (await this.#attempt(outcomes)) || NONE_UNSETTLED;
      const retried = this.#conclude(calls, unsettled);
      if (retried.length === 0) this.#endBackoff();
      else this.#retryLater(retried, unsettled.reason, unsettled.passing.length < outcomes.length);
    }
    this.#sending = false;
  }

  async #attempt(outcomes: readonly Outcome<D, A>[]): Promise<Unsettled<D, A> | void> {
    try {
      return await withDeadline("An acknowledgement", this.#settings.timeout, (signal) =>
        this.#broker.settle(outcomes, signal),
      );
    } catch (reason) {
      return canPass(this.#broker, reason)
        ? { passing: outcomes, permanent: [], reason }
        : { passing: [], permanent: outcomes, reason };
    }
  }

  /** Answers the calls that a request has finished, and returns the others. */
  #conclude(calls: readonly SettleCall<D, A>[], unsettled: Unsettled<D, A>): SettleCall<D, A>[] {
    const passing = new Set(unsettled.passing);
    const permanent = new Set(unsettled.permanent);
    const retried: SettleCall<D, A>[] = [];
    for (const call of calls) {
      // Going along with new outcomes during a back-off uses up no retry.
      if (call.failures === 0 || !this.#cancelBackoff) call.failures++;
      const mayRetry = call.failures <= this.#settings.settleRetries;
      const left: Outcome<D, A>[] = [];
      for (const outcome of call.outcomes) {
        if (mayRetry && passing.has(outcome)) {
          left.push(outcome);
          continue;
        }
        if (passing.has(outcome) || permanent.has(outcome)) call.refusal ??= unsettled;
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
