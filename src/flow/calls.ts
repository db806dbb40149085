import { DEFAULT_BYTE_LIMIT } from "../core/buffers/byte-limit.js";
import { Scale } from "../core/buffers/scale.js";
import { inMicrotask } from "../core/helpers/promises.js";
import { Queue } from "../core/helpers/queue.js";
import { Context } from "../core/protocol/context.js";

/** Who hears of the calls' outcomes, each in its turn. */
export interface CallOwner {
  /** The results whose turn has come. There may be none, if only a slot has become free. */
  resultsReady(results: unknown[]): void;
  /** A call has failed, so no more will be made. Those before it may still be running. */
  stopReading(reason: unknown): void;
  fail(reason: unknown, earlier: unknown[]): void;
}

interface StepCall {
  readonly context: Context;
  outcome?: { failed: boolean; value: unknown; bytes: number };
}

/** The calls of a step that are still running, and in order, the outcomes that wait behind them. */
export class Calls {
  readonly #owner: CallOwner;
  readonly #ordered: boolean;
  readonly #running = new Set<StepCall>();
  /** In the order of emitting. When unordered, calls join on finishing. */
  readonly #line = new Queue<StepCall>();
  readonly #scale = new Scale(DEFAULT_BYTE_LIMIT);
  #waitingBytes = 0;
  #isReportDue = false;

  constructor(owner: CallOwner, ordered: boolean) {
    this.#owner = owner;
    this.#ordered = ordered;
  }

  get isIdle(): boolean {
    return this.#running.size === 0 && this.#line.length === 0;
  }

  /** Whether a new outcome must wait for an earlier one. */
  get isBlocked(): boolean {
    return this.#ordered && this.#line.length > 0;
  }

  hasRoom(concurrency: number, maxWaiting: number): boolean {
    const fits = this.#waitingBytes < DEFAULT_BYTE_LIMIT.maxBytes;
    return fits && this.#running.size < concurrency && this.#line.length < concurrency + maxWaiting;
  }

  /** Adds a call, and returns the function that takes its outcome. */
  add(context: Context): (failed: boolean, value: unknown) => void {
    const call: StepCall = { context };
    this.#running.add(call);
    if (this.#ordered) this.#line.push(call);
    return (failed, value) => this.#settle(call, failed, value);
  }

  /** Aborts the running calls, or only those after the one with `index`. */
  abort(reason: unknown, index = -1): void {
    for (const call of this.#running) {
      if (call.context.index <= index) continue;
      this.#running.delete(call);
      Context.abort(call.context, reason);
    }
  }

  #settle(call: StepCall, failed: boolean, value: unknown): void {
    if (!this.#running.delete(call)) return;
    if (!this.#ordered) this.#line.push(call);
    const bytes = failed || call === this.#line.peek() ? 0 : this.#scale.weigh(value);
    call.outcome = { failed, value, bytes };
    this.#waitingBytes += bytes;
    if (failed) {
      this.#owner.stopReading(value);
      this.abort(value, this.#ordered ? call.context.index : -1);
    }
    // Promises that settle in the same round of microtasks are reported together.
    if (!this.#isReportDue) inMicrotask(this.#report);
    this.#isReportDue = true;
  }

  readonly #report = (): void => {
    this.#isReportDue = false;
    const results: unknown[] = [];
    while (this.#line.peek()?.outcome) {
      const outcome = this.#line.shift().outcome!;
      if (outcome.failed) return this.#owner.fail(outcome.value, results);
      this.#waitingBytes -= outcome.bytes;
      results.push(outcome.value);
    }
    this.#owner.resultsReady(results);
  };
}
