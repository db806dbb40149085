const SECOND = 1000;

/** Events per second, over the current second and the one before it. It needs no timer. */
export class RecentRate {
  #windowStart: number;
  #secondStart: number;
  #totalAtWindowStart = 0;
  #totalAtSecondStart = 0;

  constructor(start: number) {
    this.#windowStart = this.#secondStart = start;
  }

  /** Moves the window on. What `total` has gained since the last call dates from that call. */
  advance(time: number, total: number): void {
    if (time - this.#secondStart < SECOND) return;
    const seconds = Math.floor((time - this.#secondStart) / SECOND);
    this.#totalAtWindowStart = seconds === 1 ? this.#totalAtSecondStart : total;
    this.#totalAtSecondStart = total;
    this.#secondStart += seconds * SECOND;
    this.#windowStart = this.#secondStart - SECOND;
  }

  at(time: number, total: number): number {
    const span = time - this.#windowStart;
    return span > 0 ? ((total - this.#totalAtWindowStart) * SECOND) / span : 0;
  }
}
