import { onAbort } from "../core/helpers/abort.js";
import { type CancelTimer, systemClock } from "../core/helpers/clock.js";
import { HeadgateError } from "../core/helpers/errors.js";
import {
  checkOptionalFunction,
  checkOptions,
  checkSignal,
  checkTimeout,
} from "../core/helpers/options.js";
import { noop } from "../core/helpers/promises.js";
import { run } from "../sinks/collect.js";
import { checkGracePeriod, type Grace, graceOf } from "../tasks/grace.js";
import { batchers, type Conclude } from "./batchers.js";
import { outcomesOf, withContext } from "./handlers.js";
import { Intake } from "./intake.js";
import { Ledger } from "./ledger.js";
import { observed } from "./observer.js";
import type { AnyOptions } from "./options.js";
import { processors } from "./processors.js";
import { Telemetry } from "./telemetry.js";

/** How long acknowledgers get to take back what a shutdown has released. */
const MAX_RELEASE_TIME = 5000;

/** Puts a pipeline together, and sees it to its end. */
export class Supervisor {
  readonly #options: AnyOptions;
  readonly telemetry: Telemetry;
  readonly ledger: Ledger;
  readonly intake: Intake;
  readonly done: Promise<void>;
  readonly #aborter = new AbortController();
  readonly #shutdownTimeout: number | undefined;
  #failure: { reason: unknown } | undefined;
  #cancelTimer: CancelTimer | undefined;
  #giveUp = noop;
  #ended = false;

  constructor(options: AnyOptions) {
    this.#options = options;
    const { shutdownTimeout = 30_000, signal } = checkOptions(options);
    this.#shutdownTimeout = checkTimeout("shutdownTimeout", shutdownTimeout);
    checkSignal(signal);
    checkOptionalFunction("handleFailed", options.handleFailed);
    if (options.retry !== undefined) checkOptions(options.retry, "retry");
    const grace = graceOf(checkGracePeriod(options.gracePeriod));
    this.telemetry = new Telemetry(options.handleFailed !== undefined, grace);
    this.ledger = new Ledger(this.telemetry);
    this.intake = new Intake(options, this.ledger, this.telemetry, (failure) =>
      this.#producersEnded(failure),
    );
    const { operator, readAhead } = processors(options, this.intake.limit, this.telemetry);
    const stream = this.intake.messages.pipe(
      operator,
      batchers(options, readAhead, this.#conclude, this.telemetry),
    );

    const stop = (): void => void this.stop();
    const drained = run(stream, { signal: this.#aborter.signal })
      .catch((reason) => this.#abandon(reason))
      .then(() => this.ledger.idle());
    const settled = new Promise<void>((resolve) => void drained.then((this.#giveUp = resolve)));
    const finished = grace ? settled.then(() => this.#awaitHandlers(grace)) : settled;
    this.done = finished.then(() => {
      this.#ended = true;
      this.#cancelTimer?.();
      stopWatching();
      this.telemetry.observer?.ended();
      if (this.#failure) throw this.#failure.reason;
    });
    // A failure is reported as an event too, so nobody has to watch `done`.
    this.done.catch(noop);
    const stopWatching = signal?.aborted ? noop : onAbort(signal, stop);
    systemClock.soon(() => (signal?.aborted ? stop() : this.intake.start()));
  }

  get status(): "running" | "paused" | "stopping" | "stopped" {
    if (this.#ended) return "stopped";
    if (this.intake.stopped) return "stopping";
    return this.intake.pausedByUser ? "paused" : "running";
  }

  stop(): Promise<void> {
    const shutdownTimeout = this.#shutdownTimeout;
    if (!this.#ended && shutdownTimeout !== undefined) {
      this.#cancelTimer ??= systemClock.after(shutdownTimeout, () =>
        this.#timedOut(shutdownTimeout),
      );
    }
    this.intake.stop(this.#failure?.reason);
    return this.done;
  }

  /** Every message is settled, so the deadline of a stop has been met. */
  #awaitHandlers(grace: Grace): Promise<void> | undefined {
    this.#cancelTimer?.();
    this.#cancelTimer = noop;
    return grace.wait(systemClock);
  }

  /** Producers that just run out set no deadline for the work that is left. */
  #producersEnded(failure?: { reason: unknown }): void {
    if (!failure) return this.intake.stop(undefined);
    if (this.#failure) return;
    this.#failure = failure;
    // It may have failed while being connected, before anyone could listen.
    systemClock.soon(() => this.telemetry.report({ stage: "producer", ...failure, messages: [] }));
    void this.stop();
  }

  #timedOut(timeout: number): void {
    const reason = new HeadgateError(
      "SHUTDOWN_TIMEOUT",
      `The pipeline did not drain within its shutdownTimeout of ${timeout} ms`,
    );
    this.intake.giveUp();
    this.#aborter.abort(reason);
    this.telemetry.report({ stage: "shutdown", reason, messages: this.ledger.release(reason) });
    this.#cancelTimer = systemClock.after(MAX_RELEASE_TIME, this.#giveUp);
  }

  /** The stream itself fails only when aborted, or by a fault in the engine. */
  #abandon(reason: unknown): void {
    if (!this.#aborter.signal.aborted) this.#failure ??= { reason };
    this.ledger.release(reason);
  }

  readonly #conclude: Conclude = async (outcomes, work) => {
    const { handleFailed, context } = this.#options;
    const failed = handleFailed
      ? outcomes.filter((message) => message.status !== "ok" && !message.settled)
      : [];
    if (failed.length === 0) return this.ledger.settle(outcomes);
    let messages = outcomes;
    try {
      const handle = observed(this.telemetry, "handleFailed", handleFailed!);
      const returned = outcomesOf(await handle([...failed], withContext(work, context)), outcomes);
      messages = outcomes.map((before, i) =>
        before.status === "ok" ? before : returned[i].ended(before.status, before.reason),
      );
    } catch (reason) {
      if (!this.#aborter.signal.aborted)
        this.telemetry.report({ stage: "handleFailed", reason, messages: failed });
    }
    return this.ledger.settle(messages);
  };
}
