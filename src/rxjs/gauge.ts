import { Stopwatch } from "../core/diagnostics/stopwatch.js";
import type { Waiter } from "../core/helpers/waiters.js";
import type { Gate } from "../core/interop/gate.js";
import { NO_HEAD_START } from "../core/interop/head-start.js";
import { isHeldAfter, nearestConsumer } from "../core/interop/holders.js";
import { type Hold, type HoldListener, Mark } from "../core/interop/mark.js";

/** Times how long the consumer after a meter is full, or one further down holds the source. */
export class Gauge implements HoldListener, Waiter {
  readonly full = new Stopwatch();
  readonly mark: Mark;
  /** Unset for one that has no slots to fill, and is full only when it holds a source. */
  readonly #gate: Gate | undefined;
  readonly #holds = new Set<Hold>();

  constructor(next: Mark) {
    const gate = nearestConsumer(next)?.gate;
    this.mark = new Mark(next, "straight");
    this.mark.listener = this;
    this.#gate = gate?.headStart === NO_HEAD_START ? gate : undefined;
    this.#gate?.watch(this);
  }

  onHold(hold: Hold, isHeld: boolean): void {
    if (isHeld && hold.holder.gate !== this.#gate && isHeldAfter(this.mark, hold))
      this.#holds.add(hold);
    else this.#holds.delete(hold);
    this.wake();
  }

  /** Looks again, after an event or any other change. */
  wake(): void {
    let isFull = this.#gate !== undefined && this.#gate.keeper.room() <= 0;
    if (!isFull && this.#holds.size > 0) for (const hold of this.#holds) isFull ||= hold.isWaiting;
    this.full.setRunning(isFull);
  }

  stop(): void {
    this.#gate?.unwatch(this);
  }
}
