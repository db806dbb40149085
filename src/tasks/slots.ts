import type { Outlet } from "../core/protocol/outlet.js";
import type { TaskLimits } from "./task-limits.js";

/** What the parts of a scheduler need of its outlet. */
export type TaskOutlet = Pick<Outlet<unknown>, "clock" | "wake" | "wanted" | "wasAsked">;

/** Counts the tasks of one running stream, and says how many more it has room for. */
export class TaskSlots {
  readonly #outlet: TaskOutlet;
  readonly #limits: TaskLimits<never, never>;
  concurrency = 0;
  #window = 0;
  running = 0;
  /** How many tasks are running, or have a result that waits. */
  unemitted = 0;
  resultBytes = 0;

  constructor(outlet: TaskOutlet, limits: TaskLimits<never, never>) {
    this.#outlet = outlet;
    this.#limits = limits;
    this.refresh();
  }

  /** Takes up the present limit of a limiter. */
  refresh(): void {
    const { concurrency, window } = this.#limits;
    this.concurrency = typeof concurrency === "number" ? concurrency : concurrency.limit;
    this.#window = window(this.concurrency);
  }

  free(): number {
    const { concurrency } = this;
    if (!this.#outlet.wasAsked || this.resultBytes >= this.#limits.bytes.maxBytes) return 0;
    // The window is for getting past a slow task, not for running ahead of a slow consumer.
    const limit = this.#outlet.wanted() > 0 ? concurrency + this.#window : concurrency;
    return Math.min(concurrency - this.running, limit - this.unemitted);
  }

  occupy(): void {
    this.running++;
    this.unemitted++;
  }

  /** For a task that has not finished, and goes back to waiting. */
  vacate(): void {
    this.running--;
    this.unemitted--;
  }
}
