import type { LeaseSettings } from "./options.js";

/** Leases are looked at this many times in their length, and renewed once a third has passed. */
const CHECKS_PER_LEASE = 6;

/** Extends the leases of deliveries from their arrival until they are dropped, or reach the limit. */
export class LeaseKeeper<D> {
  /** The extension under way. A settling waits for it, or it could undo a release. */
  extending: Promise<unknown> | undefined;
  private readonly held = new Map<D, { since: number; renewed: number }>();
  private timer: ReturnType<typeof setInterval> | undefined;

  constructor(
    private readonly extend: (deliveries: readonly D[]) => Promise<unknown>,
    private readonly settings: LeaseSettings,
  ) {}

  hold(deliveries: readonly D[]): void {
    const now = Date.now();
    for (const delivery of deliveries) this.held.set(delivery, { since: now, renewed: now });
    if (this.timer !== undefined || this.held.size === 0) return;
    this.timer = setInterval(() => this.check(), this.settings.leaseTime() / CHECKS_PER_LEASE);
    // A message that is never settled must not keep the process alive.
    (this.timer as { unref?(): void }).unref?.();
  }

  drop(delivery: D): void {
    this.held.delete(delivery);
    if (this.held.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private check(): void {
    if (this.extending) return;
    const { leaseTime, maxLeaseTime, onError } = this.settings;
    const now = Date.now();
    const due: D[] = [];
    for (const [delivery, { since, renewed }] of this.held) {
      if (now - since >= maxLeaseTime) this.drop(delivery);
      else if (now - renewed >= leaseTime() / 3) due.push(delivery);
    }
    if (due.length === 0) return;
    // After a failure they are still due, so the next check is the retry.
    this.extending = this.renew(due, now)
      .catch(onError)
      .finally(() => (this.extending = undefined));
  }

  private async renew(deliveries: readonly D[], now: number): Promise<void> {
    await this.extend(deliveries);
    for (const delivery of deliveries) {
      const lease = this.held.get(delivery);
      if (lease) lease.renewed = now;
    }
  }
}
