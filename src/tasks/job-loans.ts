import type { Lender } from "../core/buffers/lender.js";
import type { Job } from "./job.js";

/** The lent events of the jobs that have not started, which another worker could still take. */
export class JobLoans<A, B> {
  readonly #lenders = new Map<Job<A, B>, Lender<A>>();

  begin(job: Job<A, B>, lender: Lender<A>): void {
    this.#lenders.set(job, lender);
    lender.countHeld(1);
  }

  end(job: Job<A, B>): void {
    if (this.#lenders.size === 0) return;
    this.#lenders.get(job)?.countHeld(-1);
    this.#lenders.delete(job);
  }

  /** Gives back the events after that of `index`, the newest first. */
  returnAfter(index: number): void {
    for (const [job, lender] of [...this.#lenders].reverse()) {
      if (job.index <= index) continue;
      this.end(job);
      lender.takeBack([job.input]);
    }
  }
}
