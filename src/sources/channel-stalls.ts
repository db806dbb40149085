import { Place } from "../core/diagnostics/place.js";
import { STALL_TIME } from "../core/helpers/limits.js";
import { afterEventLoopTurn } from "../core/protocol/pacer.js";
import type { Run } from "../core/protocol/run.js";
import type { Senders } from "./senders.js";

const CHECK_INTERVAL = 1000;

const FEEDBACK_REMEDY =
  "A consumer that waits for a send into its own channel, directly or through another, never " +
  "makes room. Add such events with asyncExpand, or with push.";

interface ExitingHost {
  process?: Partial<Record<"on" | "off", (event: "beforeExit", listener: () => void) => unknown>>;
}

/** The checks of the channels that are being watched. One listener serves them all. */
const exitChecks = new Set<() => void>();
const beforeExit = (): void => exitChecks.forEach((check) => check());

/**
 * Warns once if a channel's senders wait while its consumer does not move. Its timer is real, does
 * not keep a process alive, and outlasts a short wait, since a busy channel has one for each event.
 */
export class ChannelStallWatch<T> {
  readonly #senders: Senders<T>;
  readonly #place = new Place("a channel");
  #run: Run | undefined;
  #timer: ReturnType<typeof setInterval> | undefined;
  #hasWarned = false;
  #idleTime = 0;
  #progressAtCheck = 0;
  #progressAtExit = -1;

  constructor(senders: Senders<T>) {
    this.#senders = senders;
  }

  /** Watches until no sender waits, unless it does so already. `run` is the consumer's. */
  start(run: Run): void {
    if (this.#timer !== undefined || this.#hasWarned) return;
    this.#run = run;
    this.#idleTime = 0;
    this.#progressAtCheck = this.#progress;
    this.#timer = setInterval(() => this.#check(), CHECK_INTERVAL);
    this.#timer.unref?.();
    if (exitChecks.size === 0) (globalThis as ExitingHost).process?.on?.("beforeExit", beforeExit);
    exitChecks.add(this.#checkAtExit);
  }

  stop(): void {
    if (this.#timer === undefined) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
    exitChecks.delete(this.#checkAtExit);
    if (exitChecks.size === 0) (globalThis as ExitingHost).process?.off?.("beforeExit", beforeExit);
  }

  /** A consumer that reads ahead takes nothing for long spells, but works through its buffer. */
  get #progress(): number {
    return this.#senders.taken + (this.#run!.pacer?.progress ?? 0);
  }

  #check(): void {
    if (!this.#senders.areHeld) return this.stop();
    const progress = this.#progress;
    this.#idleTime = progress === this.#progressAtCheck ? this.#idleTime + CHECK_INTERVAL : 0;
    this.#progressAtCheck = progress;
    if (this.#idleTime < STALL_TIME) return;
    this.#warn(
      `has kept a send waiting for ${STALL_TIME / 1000} s, in which nothing in its consumer's stream moved`,
      `If that consumer is only slow or paused, nothing is wrong. ${FEEDBACK_REMEDY}`,
    );
  }

  readonly #checkAtExit = (): void => {
    if (!this.#senders.areHeld) return;
    if (this.#progress === this.#progressAtExit) {
      return this.#warn(
        "kept a send waiting when the process had nothing else to do",
        FEEDBACK_REMEDY,
      );
    }
    this.#progressAtExit = this.#progress;
    // Another listener may yet get the consumer going. Node asks again once the loop has turned.
    afterEventLoopTurn(() => {});
  };

  #warn(problem: string, remedy: string): void {
    this.stop();
    this.#hasWarned = true;
    this.#place.warn("STALLED", problem, remedy);
  }
}
