import { warn } from "../diagnostics/warnings.js";
import { GRACE_TURNS, LOST_DEMAND } from "../helpers/limits.js";
import { describeFailure } from "../helpers/options.js";
import { isPromise } from "../helpers/promises.js";
import type { Outlet } from "./outlet.js";

/** The promises that one stream's `tap` has returned. No event waits for them, but none is unheard. */
export class SideEffects {
  #running = 0;
  #backlog: "small" | "suspected" | "reported" = "small";
  #hasFailed = false;

  get areRunning(): boolean {
    return this.#running > 0;
  }

  /** If `result` is a promise, its rejection fails `outlet`. */
  watch<T>(result: unknown, outlet: Outlet<T>): void {
    if (!isPromise(result)) return;
    if (++this.#running >= LOST_DEMAND && this.#backlog === "small") void this.#checkBacklog();
    result.then(
      () => this.#running--,
      (reason) => {
        this.#running--;
        this.#failed(reason, outlet);
      },
    );
  }

  /** Waits for those that do not wait for the outside world, which may take for ever. */
  async settledSoon(): Promise<void> {
    for (let turn = 0; turn < GRACE_TURNS && this.areRunning; turn++) await undefined;
  }

  #failed<T>(reason: unknown, outlet: Outlet<T>): void {
    if (this.#hasFailed) return;
    this.#hasFailed = true;
    if (outlet.isOpen) return outlet.fail(reason);
    warn(
      "CALLBACK_FAILED",
      `The promise of a tap rejected after the last event had passed: ${describeFailure(reason)}. ` +
        "To have the stream wait for it, use asyncMap.",
    );
  }

  async #checkBacklog(): Promise<void> {
    this.#backlog = "suspected";
    await this.settledSoon();
    this.#backlog = this.#running < LOST_DEMAND ? "small" : "reported";
    if (this.#backlog === "small") return;
    warn(
      "DEMAND_LOST",
      `A tap has ${LOST_DEMAND} promises pending, since it waits for none. To have the stream wait ` +
        "for them, use asyncMap.",
    );
  }
}
