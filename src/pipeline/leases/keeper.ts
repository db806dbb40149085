import { now } from "../../core/helpers/clock.js";
import { TimeoutError } from "../../core/helpers/timeout-error.js";
import type { Broker, Outcome } from "./broker.js";
import { withDeadline } from "./deadline.js";
import type { LeaseSettings } from "./options.js";

/** Leases are looked at this many times in their length, and renewed once a third has passed. */
const CHECKS_PER_LEASE = 6;
/** A very long lease would overflow the timer, and overshoot `maxLeaseTime`. */
const MAX_CHECK_PERIOD = 60_000;
/** An extension gets a quarter of the lease, which leaves time for another, but at least this. */
const MIN_EXTEND_TIMEOUT = 1000;

/** A broker whose leases expire. It may change their length as it learns it from the service. */
export type RenewingBroker<D> = Required<Pick<Broker<D>, "extend" | "leaseTime">>;

interface Lease {
  /** A delivery that is only an id can come again before its last outcome is confirmed. */
  holders: number;
  readonly since: number;
  renewed: number;
  /** It is not renewed before this time, because its outcome is on its way. */
  suspendedUntil: number;
}

/** Extends the leases of deliveries from their arrival until they are dropped, or reach the limit. */
export class LeaseKeeper<D> {
  readonly #broker: RenewingBroker<D>;
  readonly #settings: LeaseSettings;
  readonly #onFault: (reason: unknown) => void;
  /** The extension under way. A settling waits for it, or it could undo a release. */
  extending: Promise<unknown> | undefined;
  readonly #held = new Map<D, Lease>();
  #timer: ReturnType<typeof setInterval> | undefined;
  #period = 0;

  constructor(
    broker: RenewingBroker<D>,
    settings: LeaseSettings,
    onFault: (reason: unknown) => void,
  ) {
    this.#broker = broker;
    this.#settings = settings;
    this.#onFault = onFault;
  }

  hold(deliveries: readonly D[]): void {
    if (deliveries.length === 0) return;
    const since = now();
    for (const delivery of deliveries) {
      const holders = (this.#held.get(delivery)?.holders ?? 0) + 1;
      this.#held.set(delivery, { holders, since, renewed: since, suspendedUntil: 0 });
    }
    // The service may have changed the length of a lease.
    const period = Math.min(this.#broker.leaseTime / CHECKS_PER_LEASE, MAX_CHECK_PERIOD);
    if (this.#timer !== undefined && period >= this.#period) return;
    clearInterval(this.#timer);
    this.#period = period;
    this.#timer = setInterval(() => this.#check(), period);
    // A message that is never settled must not keep the process alive.
    (this.#timer as { unref?(): void }).unref?.();
  }

  /**
   * An extension could overtake an outcome that is being sent, and undo a release or a delay. It
   * cannot undo a plain success, so that is renewed again if its request is slow.
   */
  suspend(outcomes: readonly Outcome<D, unknown>[]): void {
    const slowAt = now() + this.#period;
    for (const { delivery, status, action } of outcomes) {
      const lease = this.#held.get(delivery);
      if (lease) lease.suspendedUntil = status === "ok" && action === undefined ? slowAt : Infinity;
    }
  }

  /** Renews what is due at once, since the next retry may suspend it again before a check. */
  resume(outcomes: readonly Outcome<D, unknown>[]): void {
    for (const { delivery } of outcomes) {
      const lease = this.#held.get(delivery);
      if (lease) lease.suspendedUntil = 0;
    }
    this.#check();
  }

  drop(delivery: D): void {
    const lease = this.#held.get(delivery);
    if (lease && --lease.holders === 0) this.#forget(delivery);
  }

  #forget(delivery: D): void {
    this.#held.delete(delivery);
    if (this.#held.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #check(): void {
    if (this.extending) return;
    const { maxLeaseTime, onError } = this.#settings;
    const { leaseTime } = this.#broker;
    const time = now();
    const due: D[] = [];
    const before = this.#held.size;
    for (const [delivery, { since, renewed, suspendedUntil }] of this.#held) {
      if (time - since >= maxLeaseTime) this.#forget(delivery);
      else if (time - renewed >= leaseTime / 3 && time >= suspendedUntil) due.push(delivery);
    }
    const lapsed = before - this.#held.size;
    if (lapsed > 0) {
      const message = `Leases are left to lapse at a maxLeaseTime of ${maxLeaseTime} ms: ${lapsed} now`;
      onError(new TimeoutError(maxLeaseTime, message));
    }
    if (due.length === 0) return;
    // After a failure they are still due, so the next check is the retry.
    this.extending = this.#renew(due, time)
      .catch(this.#onFault)
      .finally(() => (this.extending = undefined));
  }

  async #renew(deliveries: readonly D[], time: number): Promise<void> {
    const { timeout } = this.#settings;
    const { leaseTime } = this.#broker;
    const limit = Math.min(timeout, Math.max(Math.ceil(leaseTime / 4), MIN_EXTEND_TIMEOUT));
    await withDeadline("An extension of leases", limit, (signal) =>
      this.#broker.extend([...deliveries], { signal }),
    );
    for (const delivery of deliveries) {
      const lease = this.#held.get(delivery);
      if (lease) lease.renewed = time;
    }
  }
}
