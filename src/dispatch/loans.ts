import type { Run } from "../core/run.js";

/** Counts the events that the workers of a hub hold unseen, and so may still give back. */
export class Loans {
  /** By run, because workers in one stream leave together, and may be waiting for each other. */
  readonly #counts = new Map<Run, number>();

  /** How many runs hold some. */
  get holders(): number {
    return this.#counts.size;
  }

  isHeldBy(run: Run | undefined): boolean {
    return run !== undefined && this.#counts.has(run);
  }

  change(run: Run, by: number): void {
    const count = (this.#counts.get(run) ?? 0) + by;
    if (count > 0) this.#counts.set(run, count);
    else this.#counts.delete(run);
  }
}
