import { type CancelTimer, systemClock } from "../core/helpers/clock.js";

const SILENT_INTERVALS = 2;

/**
 * Pings a peer, and reports one that stays silent. It counts intervals instead of reading the clock,
 * so that a pause of this process is not blamed on the peer.
 */
export class Heartbeat {
  readonly #ping: () => void;
  readonly #onSilence: (milliseconds: number) => void;
  #cancelTimer: CancelTimer | undefined;
  #pingsUnanswered = 0;

  constructor(
    readonly interval: number,
    ping: () => void,
    onSilence: (milliseconds: number) => void,
  ) {
    this.#ping = ping;
    this.#onSilence = onSilence;
  }

  start(): void {
    if (this.#cancelTimer || this.interval === Infinity) return;
    this.#pingsUnanswered = 0;
    this.#wait();
  }

  stop(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
  }

  /** Any message is a sign of life. */
  heard(): void {
    this.#pingsUnanswered = 0;
  }

  #wait(): void {
    this.#cancelTimer = systemClock.after(this.interval, () => {
      if (this.#pingsUnanswered++ === SILENT_INTERVALS) {
        return this.#onSilence(SILENT_INTERVALS * this.interval);
      }
      this.#wait();
      this.#ping();
    });
  }
}
