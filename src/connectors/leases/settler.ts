import { systemClock } from "../../core/clock.js";
import type { Metadata } from "../../pipeline/message.js";
import type { Broker, Outcome, Unsettled } from "./broker.js";
import type { LeaseSettings } from "./options.js";

interface Call<D, A> {
  outcomes: readonly Outcome<D, A>[];
  resolve(): void;
  reject(reason: unknown): void;
}

/** Sends outcomes to a broker. Those that come while one request is under way share the next. */
export class Settler<D, A> {
  private waiting: Call<D, A>[] = [];
  private sending = false;

  /** @param ready - What each request must wait for. */
  constructor(
    private readonly broker: Pick<Broker<D, unknown, Metadata, A>, "settle" | "isPassing">,
    private readonly settings: LeaseSettings,
    private readonly ready: () => unknown,
  ) {}

  /** Rejects if any of these could not be settled. */
  settle(outcomes: readonly Outcome<D, A>[]): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ outcomes, resolve, reject });
      if (!this.sending) void this.sendAll();
    });
  }

  private async sendAll(): Promise<void> {
    this.sending = true;
    while (this.waiting.length > 0) {
      await this.ready();
      const calls = this.waiting.splice(0);
      const refused = await this.send(calls.flatMap((call) => call.outcomes));
      for (const { outcomes, resolve, reject } of calls) {
        const failed =
          refused.size > 0 ? outcomes.find((outcome) => refused.has(outcome)) : undefined;
        if (failed) reject(refused.get(failed));
        else resolve();
      }
    }
    this.sending = false;
  }

  /** Returns the outcomes that were refused for good, with the reasons. */
  private async send(outcomes: readonly Outcome<D, A>[]): Promise<Map<Outcome<D, A>, unknown>> {
    const { settleRetries, delayAfter, onError } = this.settings;
    const refused = new Map<Outcome<D, A>, unknown>();
    for (let left = outcomes, failures = 1; left.length > 0; failures++) {
      const unsettled = await this.attempt(left);
      if (!unsettled) break;
      const { passing, permanent, reason } = unsettled;
      left = failures > settleRetries ? [] : passing;
      for (const outcome of left === passing ? permanent : [...permanent, ...passing])
        refused.set(outcome, reason);
      if (left.length === 0) break;
      onError(reason);
      await new Promise<void>((resolve) => systemClock.after(delayAfter(failures), resolve));
    }
    return refused;
  }

  private async attempt(outcomes: readonly Outcome<D, A>[]): Promise<Unsettled<D, A> | void> {
    try {
      return await this.broker.settle(outcomes);
    } catch (reason) {
      return this.broker.isPassing(reason)
        ? { passing: outcomes, permanent: [], reason }
        : { passing: [], permanent: outcomes, reason };
    }
  }
}
