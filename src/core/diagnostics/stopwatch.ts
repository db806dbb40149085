import { now } from "../helpers/clock.js";

/** Adds up the time for which something holds. It reads the clock only when that changes. */
export class Stopwatch {
  #isRunning = false;
  #startedAt = 0;
  #total = 0;

  get isRunning(): boolean {
    return this.#isRunning;
  }

  setRunning(isRunning: boolean): void {
    if (isRunning === this.#isRunning) return;
    this.#isRunning = isRunning;
    if (isRunning) this.#startedAt = now();
    else this.#total += now() - this.#startedAt;
  }

  totalAt(time: number): number {
    return this.#isRunning ? this.#total + (time - this.#startedAt) : this.#total;
  }
}
