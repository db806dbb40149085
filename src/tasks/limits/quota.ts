import { copyOfKey } from "../../core/helpers/array-keys.js";
import type { Clock } from "../../core/helpers/clock.js";
import { KeyMap } from "../../core/helpers/key-map.js";
import { Allowance, Refunds, type Timekeeper } from "../../operators/allowance.js";
import type { RateLimitOptions } from "../../operators/rate-limit.js";
import type { Doorbell } from "./doorbell.js";
import { type Standing, TicketLine } from "./ticket-line.js";

/** What stands in the line of a quota. */
export interface QuotaWaiter {
  /** It is first in line, and may have room now. */
  call(quota: Quota): void;
  /** Whether it has been called, and has not yet come. */
  readonly isCalled: boolean;
}

/** Has a waiter at a shared quota ask again in time, even if nobody calls it. */
export interface QuotaWatch {
  start(quota: Quota, ticket: number): void;
  stop(): void;
}

/** What a stream needs to wait beside others. A limiter brings it, so other bundles go without. */
export interface QuotaSharing {
  createDoorbell(clock: Clock, answer: () => void): Doorbell;
  createWatch(askAgain: () => void): QuotaWatch;
}

/** One rate limit: a quota for each key that is in use, or has spent anything lately. */
export class Quotas {
  rate: RateLimitOptions;
  readonly refunds: Refunds;
  /** Set if it belongs to a limiter, rather than to one running stream. */
  readonly sharing: QuotaSharing | undefined;
  readonly #byKey = new KeyMap<Quota>();

  constructor(rate: RateLimitOptions, keeper: Timekeeper, sharing?: QuotaSharing) {
    this.rate = rate;
    this.refunds = new Refunds(keeper);
    this.sharing = sharing;
  }

  /** The quota of `key`, which is kept until {@link Quota.letGo}. It throws for an invalid key. */
  hold(key: unknown): Quota {
    const quota = this.#byKey.get(key) ?? new Quota(this, copyOfKey(key));
    if (quota.holders++ === 0) this.#byKey.set(key, quota);
    return quota;
  }

  forget(key: unknown): void {
    this.#byKey.delete(key);
  }
}

/** What one key may still start under one rate limit, and who waits for more. */
export class Quota {
  readonly limit: Quotas;
  readonly key: unknown;
  holders = 0;
  readonly #starts: Allowance;
  #pauses: Allowance | undefined;
  #line: TicketLine<QuotaWaiter> | undefined;
  #isStarting = false;

  constructor(limit: Quotas, key: unknown) {
    this.limit = limit;
    this.key = key;
    this.#starts = new Allowance(limit.refunds, this.#changed);
  }

  get isPaused(): boolean {
    return this.#pauses !== undefined && this.#pauses.spent > 0;
  }

  /** The time before which it will have no more room, if it lacks any. */
  get opensAt(): number | undefined {
    return this.#pauses?.nextRefundAt ?? this.#starts.nextRefundAt;
  }

  /** Whether nobody with an older ticket waits here. */
  isNext(ticket: number): boolean {
    return ticket <= (this.#line?.first?.ticket ?? ticket);
  }

  allows(ticket: number, weight: number): boolean {
    const { rate, refunds, sharing } = this.limit;
    // The timers may have belonged to a request that has ended, and on workerd they end with it.
    if (sharing) refunds.catchUp();
    if (this.#isStarting || this.isPaused || !this.isNext(ticket)) return false;
    const { spent } = this.#starts;
    // A call that outweighs a limit which was lowered while it waited gets an interval to itself.
    return spent === 0 || spent + weight <= rate.limit;
  }

  /** Allows nothing until {@link spend}, since the call may start a stream that shares the quota. */
  beginCall(): void {
    this.#isStarting = true;
    this.holders++;
  }

  /** The interval counts from after the call, which is never earlier than the callee saw it. */
  spend(weight: number): void {
    this.#isStarting = false;
    this.#starts.spend(weight, this.limit.rate.interval);
    this.letGo();
    this.#callFirst();
  }

  /** Allows nothing for so many milliseconds. */
  pause(duration: number): void {
    (this.#pauses ??= new Allowance(this.limit.refunds, this.#changed)).spend(1, duration);
    this.#callFirst();
  }

  join(waiter: QuotaWaiter, ticket: number): Standing<QuotaWaiter> {
    return (this.#line ??= new TicketLine()).join(waiter, ticket);
  }

  leave(place: Standing<QuotaWaiter>): void {
    const wasFirst = this.#line!.first === place;
    this.#line!.leave(place);
    if (wasFirst) this.#callFirst();
  }

  /** Calls the first in line, or passes over one that has not come, as its request may have ended. */
  nudge(): void {
    const first = this.#line?.first;
    if (first?.item!.isCalled) this.leave(first);
    else this.#callFirst();
  }

  letGo(): void {
    this.holders--;
    this.#forgetIfIdle();
  }

  readonly #changed = (): void => {
    this.#forgetIfIdle();
    this.#callFirst();
  };

  #callFirst(): void {
    this.#line?.first?.item!.call(this);
  }

  #forgetIfIdle(): void {
    if (this.holders === 0 && this.opensAt === undefined) this.limit.forget(this.key);
  }
}
