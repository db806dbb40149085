import { backgroundClock, type CancelTimer, type Clock } from "../helpers/clock.js";
import { STALL_TIME } from "../helpers/limits.js";
import type { Place } from "./place.js";

/** Notices a wait that may be a deadlock. Each time it does, it waits twice as long for the next. */
export class StallTimer {
  readonly #onStall: (waited: number) => void;
  #delay = STALL_TIME;
  #cancel: CancelTimer | undefined;

  constructor(onStall: (waited: number) => void) {
    this.#onStall = onStall;
  }

  get isRunning(): boolean {
    return this.#cancel !== undefined;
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

/** Reports a wait in which nothing moves. Its timer is real, and does not keep a process alive. */
export class StallAlarm {
  readonly #progress: () => number;
  readonly #onStall: () => void;
  readonly #delay: number;
  #cancel: CancelTimer | undefined;

  /** @param progress - Gives a number that changes whenever something moves. */
  constructor(progress: () => number, onStall: () => void, delay = STALL_TIME) {
    this.#progress = progress;
    this.#onStall = onStall;
    this.#delay = delay;
  }

  /** Starts timing, unless it has started already. */
  start(): void {
    if (this.#cancel !== undefined) return;
    const before = this.#progress();
    this.#cancel = backgroundClock.after(this.#delay, () => {
      this.#cancel = undefined;
      if (this.#progress() === before) this.#onStall();
      else this.start();
    });
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }
}

/** For a shared source, which `blocker` holds while another of its readers waits. */
export function warnOfStall(place: Place, blocker: string, remedy: string): void {
  const held = `has been held for ${STALL_TIME / 1000} s by ${blocker}`;
  place.warn("STALLED", `${held}, which takes nothing while another waits`, remedy);
}
