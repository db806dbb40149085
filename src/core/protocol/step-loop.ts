import type { ChunkBudget } from "../buffers/chunk-budget.js";
import type { Lender } from "../buffers/lender.js";
import { isAccepted } from "../helpers/verdict.js";
import { COMPLETED, type Ending, failure } from "./contract.js";
import type { Outlet } from "./outlet.js";
import type { SideEffects } from "./side-effects.js";
import type { Step, Steps } from "./step.js";

/** A step of one stream. Every kind has this one shape, which keeps the loop fast. */
class RunningStep {
  readonly kind: Step<unknown, unknown>["kind"];
  readonly call: ((...args: never[]) => unknown) | undefined;
  readonly start: number;
  readonly end: number;
  readonly next: RunningStep | undefined;
  readonly total: { value: unknown };
  index = 0;

  constructor(step: Step<unknown, unknown>, next: RunningStep | undefined) {
    this.kind = step.kind;
    this.call = step.kind === "slice" ? undefined : step.call;
    this.start = step.kind === "slice" ? step.start : 0;
    this.end = step.kind === "slice" ? step.end : Infinity;
    this.total = step.kind === "fold" ? step.total : { value: step.kind === "scan" && step.seed };
    this.next = next;
  }
}

/**
 * Runs the events of one stream through neighbouring steps, each event all the way before the next.
 * It calls users' callbacks itself, since a function around each would cost as much as they do.
 */
export class StepLoop<A, B> {
  readonly #first: RunningStep | undefined;
  #hasCallbacks = false;
  #ending: Ending | undefined;
  #hasEnded = false;
  #effects: SideEffects | undefined;

  constructor(steps: Steps | undefined) {
    let first: RunningStep | undefined;
    for (; steps; steps = steps.before) {
      const step = steps.create();
      first = new RunningStep(step, first);
      if (step.kind === "tap") this.#effects ??= step.createEffects();
      if (first.call) this.#hasCallbacks = true;
      if (first.end === 0) this.#ending = COMPLETED;
    }
    this.#first = first;
  }

  get isEmpty(): boolean {
    return this.#first === undefined;
  }

  /** Whether a callback sees the events, which can then no longer go back to a lender. */
  get hasCallbacks(): boolean {
    return this.#hasCallbacks;
  }

  /** Set once it takes no more events. The results so far come first. */
  get ending(): Ending | undefined {
    return this.#ending;
  }

  /** How many more events it is sure to take. */
  get room(): number {
    let room = Infinity;
    for (let step = this.#first; step; step = step.next)
      room = Math.min(room, step.end - step.index);
    return room;
  }

  /** The most events that it takes in all, if no more than `maxResults` are taken from it. */
  maxEvents(maxResults: number): number {
    let skipped = 0;
    let most = Infinity;
    for (let step = this.#first; step; step = step.next) {
      if (step.kind === "filter") return most;
      most = Math.min(most, skipped + step.end);
      skipped += step.start;
    }
    return Math.min(most, skipped + maxResults);
  }

  /** For a reader: if `outlet` is in the middle of a chunk, that ends with the event under way. */
  windDown(outlet: Outlet<B>, reason: unknown): boolean {
    if (outlet.isReading) this.#ending ??= { failed: false, reason };
    return outlet.isReading;
  }

  /**
   * Adds the results of the events from `start` to `end` to `results`, and returns the position after
   * the last that it used. It stops early once they fill a chunk, since small events can map to large.
   */
  run(events: readonly A[], start: number, end: number, results: B[], outlet: Outlet<B>): number {
    const budget = outlet.startChunk();
    let i = start;
    // A callback may shorten a user's array.
    while (i < end && i < events.length && this.#ending === undefined && outlet.isOpen) {
      if (this.feed(events[i++], results, budget, outlet)) break;
    }
    return i;
  }

  /** Adds the result of one event, if it has one, to `results`. Returns whether that fills the chunk. */
  feed(input: A, results: B[], budget: ChunkBudget, outlet: Outlet<B>): boolean {
    let event: unknown = input;
    try {
      for (let step = this.#first; step !== undefined; step = step.next) {
        const call = step.call as (...args: unknown[]) => unknown;
        const index = step.index++;
        switch (step.kind) {
          case "map":
            event = call(event, index);
            break;
          case "filter": {
            // A boolean, which is the usual answer, is not worth a call.
            const verdict = call(event, index);
            if (verdict === true || (verdict !== false && isAccepted(verdict))) break;
            return false;
          }
          case "scan":
            event = step.total.value = call(step.total.value, event, index);
            break;
          case "fold":
            step.total.value = call(step.total.value, event, index);
            return false;
          case "tap": {
            const result = call(event, index);
            if (typeof result === "object") this.#effects!.watch(result, outlet);
            break;
          }
          case "while": {
            const verdict = call(event, index);
            if (verdict === true || isAccepted(verdict)) break;
            this.#ending ??= COMPLETED;
            return false;
          }
          case "slice":
            if (index + 1 === step.end) this.#ending ??= COMPLETED;
            if (index < step.start) return false;
        }
      }
    } catch (reason) {
      this.#ending = failure(reason);
      return false;
    }
    results.push(event as B);
    return budget.isSpentBy(event);
  }

  /** For a reader: emits the results of `count` events, and ends if it takes no more. */
  emitRead(outlet: Outlet<B>, count: number, results: readonly B[]): void {
    if (this.#ending) return this.end(outlet, this.#ending, results);
    // Events that a step drops take time too, and the outlet never sees them.
    outlet.link.run.pacer?.count(count - results.length);
    outlet.emit(results);
  }

  /** Ends `outlet` after `last`, and after the failure of a side effect that is about to be known. */
  end(outlet: Outlet<B>, ending: Ending, last: readonly B[] = [], lender?: Lender<B>): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    if (ending.failed || !this.#effects?.areRunning) return outlet.end(ending, last, lender);
    outlet.waitFor(this.#effects.settledSoon(), () => outlet.end(ending));
    outlet.emit(last);
  }
}
