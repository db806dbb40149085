import { type CancelTimer, systemClock } from "../../core/clock.js";
import { quietly } from "../../core/promises.js";
import type { LeaseSettings } from "../leases/options.js";
import type { Pgmq } from "./client.js";
import { type PgmqDatabase, run, watchErrors } from "./database.js";
import { explain, faultOf, isPassing } from "./faults.js";
import { listen, type Unlisten } from "./listener.js";

export interface NotifySettings {
  readonly listener: PgmqDatabase;
  readonly throttle: number;
}

const DUPLICATE_OBJECT = "42710";
/** Time for a send at the very end of a throttle interval to commit. */
const COMMIT_MARGIN = 50;

/** Wakes one subscription when its queue is sent to, and sets that up again after a fault. */
export class Notifier {
  /** A permanent fault, for the next fetch to throw. */
  fault: unknown;
  private readonly unwatch: (() => void) | undefined;
  private throttle = 0;
  private failures = 0;
  private closed = false;
  private arming: Promise<void>;
  private unlisten: Unlisten | undefined;
  private cancelRetry: CancelTimer | undefined;
  private cancelTrailing: CancelTimer | undefined;

  constructor(
    private readonly pgmq: Pgmq,
    private readonly queue: string,
    private readonly settings: NotifySettings,
    private readonly leases: LeaseSettings,
    private readonly wake: () => void,
  ) {
    const { listener } = settings;
    if (listener !== pgmq.database) this.unwatch = watchErrors(listener, leases.onError);
    this.arming = this.arm();
  }

  async close(): Promise<void> {
    this.closed = true;
    this.cancelRetry?.();
    this.cancelTrailing?.();
    this.unwatch?.();
    await this.arming;
    await this.unlisten?.();
  }

  private async arm(): Promise<void> {
    await quietly(() => this.unlisten?.());
    this.unlisten = undefined;
    try {
      this.unlisten = await listen(this.settings.listener, {
        channel: `pgmq.q_${this.queue}.INSERT`,
        notified: () => this.notified(),
        lost: (reason) => this.retry(reason),
      });
      if (!this.closed) this.throttle = await this.enable();
      this.failures = 0;
    } catch (reason) {
      if (isPassing(reason)) return this.retry(reason);
      this.fault = explain(reason, this.queue);
    }
    // Whatever was sent until now went unheard.
    if (!this.closed) this.wake();
  }

  /** Returns the throttle in force. Enabling locks the queue and needs its owner, so it comes last. */
  private async enable(): Promise<number> {
    const [enabled] = await run<{ throttle: number }>(
      this.pgmq.database,
      "select throttle_interval_ms as throttle from pgmq.list_notify_insert_throttles() where queue_name = $1::text",
      [this.queue],
    );
    if (enabled) return enabled.throttle;
    const { throttle } = this.settings;
    try {
      await this.pgmq.enableNotify(this.queue, { throttle });
    } catch (reason) {
      // Another worker enabled them at the same moment.
      if (faultOf((reason as Error).cause).code !== DUPLICATE_OBJECT) throw reason;
    }
    return throttle;
  }

  private retry(reason: unknown): void {
    if (this.closed) return;
    this.cancelRetry?.();
    this.cancelRetry = systemClock.after(this.leases.delayAfter(++this.failures), () => {
      this.arming = this.arming.then(() => (this.closed ? undefined : this.arm()));
    });
    this.leases.onError(reason);
  }

  /** The server drops notifications while it throttles and sends no last one, so look again then. */
  private notified(): void {
    if (this.closed) return;
    this.cancelTrailing?.();
    if (this.throttle > 0) {
      this.cancelTrailing = systemClock.after(this.throttle + COMMIT_MARGIN, this.wake);
    }
    this.wake();
  }
}
