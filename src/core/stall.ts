import type { CancelTimer, Clock } from "./clock.js";
import { STALL_TIME } from "./limits.js";

/** Notices a wait that may be a deadlock. Each time it does, it waits twice as long for the next. */
export class StallTimer {
  readonly #onStall: (waited: number) => void;
  #delay = STALL_TIME;
  #cancel: CancelTimer | undefined;

  constructor(onStall: (waited: number) => void) {
    this.#onStall = onStall;
  }

  /** Starts timing, unless it has started already. */
  start(clock: Clock): void {
    this.#cancel ??= clock.after(this.#delay, () => {
      const waited = this.#delay;
      this.#cancel = undefined;
      this.#delay *= 2;
      this.#onStall(waited);
    });
  }

  /** The wait has ended, or there was progress. */
  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }
}
