import type { Outlet } from "../core/protocol/outlet.js";
import type { Inner } from "./inner.js";

/**
 * Shares demand among unordered inner sources. In each round, all are asked for the same number of
 * events: demand falls as they deliver, so a share that followed it would always favour the first.
 */
export class Rounds<T> {
  readonly #outlet: Outlet<T>;
  #round = 0;
  #share = 0;
  #hasWaited = false;

  constructor(outlet: Outlet<T>) {
    this.#outlet = outlet;
  }

  /** How many events to ask of `inner`. After a 0, the outlet is suspended for a moment. */
  shareOf(inner: Inner<T>, wanted: number, openCount: number): number {
    if (inner.round === 0 || inner.round === this.#round) {
      if (openCount > 1 && this.#waitsForOthers()) return 0;
      this.#round++;
      this.#share = Math.ceil(wanted / Math.max(openCount, 1));
    }
    inner.round = this.#round;
    return openCount > 1 ? Math.min(this.#share, wanted) : wanted;
  }

  /** One that is only letting the event loop turn must not miss a round to one that has a buffer. */
  #waitsForOthers(): boolean {
    const outlet = this.#outlet;
    this.#hasWaited = !this.#hasWaited && (outlet.link.run.pacer?.queues(outlet) ?? false);
    if (this.#hasWaited) outlet.suspend();
    return this.#hasWaited;
  }
}
