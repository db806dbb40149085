import { backoff } from "../../core/helpers/backoff.js";
import { type CancelTimer, systemClock } from "../../core/helpers/clock.js";
import { noop, quietly } from "../../core/helpers/promises.js";
import { withDeadline } from "../../pipeline/leases/deadline.js";
import type { ConnectorSettings } from "../../pipeline/leases/options.js";
import { PgmqAdmin } from "./admin.js";
import { type PgmqDatabase, run, watchErrors } from "./database.js";
import { explain, faultOf, isPassing } from "./faults.js";
import { isPglite, listen, type Listening } from "./listener.js";
import { untilAborted } from "./pool.js";
import { probe } from "./probe.js";

export interface NotifySettings {
  readonly listener: PgmqDatabase;
  readonly throttle: number;
}

const DUPLICATE_OBJECT = "42710";
/** Time for a send at the very end of a throttle interval to commit. */
const COMMIT_MARGIN = 50;
/** The longest pause between checks of the listening connection, which otherwise sends nothing. */
const MAX_CHECK_INTERVAL = 30_000;

/** Wakes one subscription when its queue is sent to, and sets that up again after a fault. */
export class Notifier {
  readonly #database: PgmqDatabase;
  readonly #queue: string;
  readonly #settings: NotifySettings;
  readonly #leases: ConnectorSettings;
  readonly #wake: () => void;
  /** A permanent fault, for the next fetch to throw. */
  fault: unknown;
  readonly #unwatch: (() => void) | undefined;
  readonly #closing = new AbortController();
  #throttle = 0;
  #failures = 0;
  #arming: Promise<void>;
  #listening: Listening | undefined;
  #cancelCheck: CancelTimer | undefined;
  #cancelRetry: CancelTimer | undefined;
  #cancelTrailing: CancelTimer | undefined;

  constructor(
    database: PgmqDatabase,
    queue: string,
    settings: NotifySettings,
    leases: ConnectorSettings,
    wake: () => void,
  ) {
    this.#database = database;
    this.#queue = queue;
    this.#settings = settings;
    this.#leases = leases;
    this.#wake = wake;
    const { listener } = settings;
    if (listener !== database) this.#unwatch = watchErrors(listener, leases.onError);
    this.#arming = this.#arm();
  }

  async close(): Promise<void> {
    this.#closing.abort();
    this.#cancelCheck?.();
    this.#cancelRetry?.();
    this.#cancelTrailing?.();
    this.#unwatch?.();
    await this.#arming;
    await this.#listening?.stop();
  }

  get #closed(): boolean {
    return this.#closing.signal.aborted;
  }

  async #arm(): Promise<void> {
    const { timeout } = this.#leases;
    const { listener } = this.#settings;
    this.#cancelCheck?.();
    await quietly(() => this.#listening?.stop());
    this.#listening = undefined;
    try {
      this.#listening = await listen(listener, {
        channel: `pgmq.q_${this.#queue}.INSERT`,
        timeout,
        notified: () => this.#notified(),
        lost: (reason) => this.#recover(reason),
      });
      if (this.#closed) return;
      this.#throttle = await withDeadline("Enabling notifications", timeout, (signal) =>
        this.#enable(untilAborted(this.#database, signal)),
      );
      if (this.#closed) return;
      // Whatever was sent until now went unheard.
      this.#wake();
      if (!isPglite(listener))
        await probe(this.#database, listener, this.#leases, this.#closing.signal);
      this.#failures = 0;
      this.#checkLater(this.#listening);
    } catch (reason) {
      this.#recover(reason);
    }
  }

  /** Returns the throttle in force. Enabling locks the queue and needs its owner, so it comes last. */
  async #enable(database: PgmqDatabase): Promise<number> {
    // The function that lists this table came three versions after it.
    const [enabled] = await run<{ throttle: number }>(
      database,
      "select throttle_interval_ms as throttle from pgmq.notify_insert_throttle where queue_name = $1::text",
      [this.#queue],
    );
    if (enabled) return enabled.throttle;
    const { throttle } = this.#settings;
    try {
      await new PgmqAdmin(database).enableNotify(this.#queue, { throttle });
    } catch (reason) {
      // Another worker enabled them at the same moment.
      if (faultOf((reason as Error).cause).code !== DUPLICATE_OBJECT) throw reason;
    }
    return throttle;
  }

  #checkLater(listening: Listening): void {
    if (this.#closed || this.#cancelRetry || listening !== this.#listening) return;
    this.#cancelCheck = systemClock.after(
      Math.min(this.#leases.timeout, MAX_CHECK_INTERVAL),
      () => {
        // A failure arrives as `lost`.
        listening.check().then(() => this.#checkLater(listening), noop);
      },
    );
  }

  #recover(reason: unknown): void {
    // A lost connection also fails the statement under way, and is reported once.
    if (this.#closed || this.#cancelRetry) return;
    this.#cancelCheck?.();
    if (!isPassing(reason)) {
      this.fault = explain(reason, this.#queue);
      return this.#wake();
    }
    this.#cancelRetry = systemClock.after(backoff(this.#leases.retry)(++this.#failures), () => {
      this.#cancelRetry = undefined;
      this.#arming = this.#arming.then(() => (this.#closed ? undefined : this.#arm()));
    });
    this.#leases.onError(reason);
  }

  /** The server drops notifications while it throttles and sends no last one, so look again then. */
  #notified(): void {
    if (this.#closed) return;
    this.#cancelTrailing?.();
    if (this.#throttle > 0) {
      this.#cancelTrailing = systemClock.after(this.#throttle + COMMIT_MARGIN, this.#wake);
    }
    this.#wake();
  }
}
