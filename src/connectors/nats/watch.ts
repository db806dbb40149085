import { backgroundClock, type CancelTimer } from "../../core/helpers/clock.js";
import type { JetStreamConsumer } from "./client.js";
import { explain, isPassing } from "./faults.js";
import { showActivity } from "./internals.js";
import { type Limits, limitsOf } from "./limits.js";

/** The server tells nobody of a change to a consumer, so its configuration is read this often. */
const REFRESH_INTERVAL = 5000;
const SIGNS_PER_THRESHOLD = 3;

export interface WatchSettings {
  readonly onError: (reason: unknown) => void;
}

/** Follows a consumer's configuration and keeps it from expiring, whether or not there is demand. */
export class ConsumerWatch {
  readonly #consumer: JetStreamConsumer;
  readonly #settings: WatchSettings;
  /** As last read. Every delivery comes after the first reading. */
  limits: Limits | undefined;
  #reading: Promise<Limits> | undefined;
  // Both timers run in the background: a source that nobody reads must not keep the process alive.
  #cancelRefresh: CancelTimer | undefined;
  #cancelActivity: CancelTimer | undefined;
  /** It is `"broken"` after a permanent fault, which the next fetch must meet for itself. */
  #state: "watching" | "broken" | "closed" = "watching";

  constructor(consumer: JetStreamConsumer, settings: WatchSettings) {
    this.#consumer = consumer;
    this.#settings = settings;
    this.#refreshAfter(0);
  }

  current(): Limits | Promise<Limits> {
    return this.limits && this.#state !== "broken" ? this.limits : this.read();
  }

  /** Rejects with a fault that has been through `explain`. */
  read(): Promise<Limits> {
    return (this.#reading ??= this.#ask().finally(() => {
      this.#reading = undefined;
      this.#refreshAfter(REFRESH_INTERVAL);
    }));
  }

  close(): void {
    this.#state = "closed";
    this.#cancelRefresh?.();
    this.#cancelActivity?.();
  }

  async #ask(): Promise<Limits> {
    try {
      const limits = (this.limits = limitsOf(await this.#consumer.info()));
      if (this.#state === "broken") this.#state = "watching";
      this.#keepAlive(limits.inactiveThreshold);
      return limits;
    } catch (reason) {
      const fault = explain(reason);
      if (!isPassing(fault) && this.#state === "watching") this.#state = "broken";
      throw fault;
    }
  }

  #refreshAfter(delay: number): void {
    this.#cancelRefresh?.();
    if (this.#state !== "watching") return;
    this.#cancelRefresh = backgroundClock.after(delay, () => {
      if (!this.#reading) this.read().catch(this.#settings.onError);
    });
  }

  #keepAlive(threshold: number): void {
    this.#cancelActivity?.();
    if (this.#state !== "watching" || threshold === Infinity) return;
    try {
      showActivity(this.#consumer);
    } catch (reason) {
      return this.#settings.onError(explain(reason));
    }
    const delay = Math.min(threshold / SIGNS_PER_THRESHOLD, REFRESH_INTERVAL);
    this.#cancelActivity = backgroundClock.after(delay, () => this.#keepAlive(threshold));
  }
}
