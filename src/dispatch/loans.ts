import { warn } from "../core/diagnostics/warnings.js";
import type { AsyncScope } from "../core/helpers/async-scope.js";
import { invariant } from "../core/helpers/invariant.js";
import type { Run } from "../core/protocol/run.js";

interface Worker {
  readonly run: Run | undefined;
  readonly scope: AsyncScope;
}

/** The lent events that one run holds. */
interface Holding {
  count: number;
  /** How many of them wait for later events, which will not come, and what passes those on. */
  batched: number;
  flushes: Map<() => void, AsyncScope> | undefined;
}

/**
 * Counts the events that the workers of a hub hold unseen, and so may still give back. After the
 * source has ended, a worker stays for as long as another holds some.
 */
export class Loans {
  /** By run, because workers in one stream leave together, and may be waiting for each other. */
  readonly #holdings = new Map<Run, Holding>();
  /** Those whose events are all in open batches. */
  readonly #batching = new Set<Holding>();
  /** Who has been let go: nobody, only the last run to hold loans, or all. */
  #dismissed: "none" | "holder" | "all" = "none";
  /** Whether a worker was let go that could have taken over from another. */
  #mayLoseEvents = false;

  get keepsWorkers(): boolean {
    return this.#dismissed !== "all";
  }

  change(worker: Worker, by: number, flush: (() => void) | undefined): void {
    const run = worker.run!;
    const holding = this.#holdings.get(run) ?? { count: 0, batched: 0, flushes: undefined };
    holding.count += by;
    if (flush) {
      holding.batched += by;
      (holding.flushes ??= new Map()).set(flush, worker.scope);
    }
    invariant(holding.count >= 0, "a run returns no more than it was lent");
    invariant(holding.batched >= 0 && holding.batched <= holding.count, "batched loans are held");
    if (holding.count === 0) this.#holdings.delete(run);
    else this.#holdings.set(run, holding);
    if (holding.count > 0 && holding.count === holding.batched) this.#batching.add(holding);
    else this.#batching.delete(holding);
  }

  /** Events have come back, so there is work again. */
  reopen(): void {
    this.#dismissed = "none";
  }

  /** The workers that may end now and have not been told. It visits them only when that changes. */
  dismiss<W extends Worker>(roster: { readonly all: readonly W[] }): readonly W[] {
    // Workers with open batches would otherwise wait for each other.
    if (this.#holdings.size > 1) {
      for (const { flushes } of [...this.#batching])
        flushes?.forEach((scope, flush) => scope.runInAsyncScope(flush));
    }
    const holders = this.#holdings.size;
    invariant(this.#batching.size <= holders, "only holders are batching");
    if (this.#dismissed === "all" || holders > 1) return [];
    if (holders === 0) return this.dismissAll(roster.all);
    if (this.#dismissed === "holder") return [];
    this.#dismissed = "holder";
    return roster.all.filter(({ run }) => run && this.#holdings.has(run));
  }

  dismissAll<W extends Worker>(workers: readonly W[]): readonly W[] {
    const [holder = workers[0]?.run] = this.#holdings.keys();
    this.#dismissed = "all";
    this.#mayLoseEvents = workers.some(({ run }) => run !== holder);
    return workers;
  }

  /** Events have come back when no worker is left. That is no loss if all of them cancelled. */
  reportUntaken(): void {
    if (!this.#mayLoseEvents) return;
    this.#mayLoseEvents = false;
    warn(
      "EVENTS_LOST",
      "A worker left distribute with events that it had not handled, after the other workers had " +
        "finished. Give it a smaller maxDemand, or set keepAlive and add a worker.",
    );
  }
}
