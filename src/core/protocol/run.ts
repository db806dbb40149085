import { finishesInGrace } from "../helpers/abort.js";
import { type Clock, systemClock } from "../helpers/clock.js";
import { quietly } from "../helpers/promises.js";
import type { Waiter } from "../helpers/waiters.js";
import { Pacer } from "./pacer.js";

/** What all the stages of one running stream share. Its final consumer creates it. */
export class Run {
  #clock: Clock;
  #pacer: Pacer | undefined;
  #listeners: Waiter[] | undefined;
  #cleanUps: Set<Promise<void>> | undefined;
  #gracePeriods: Promise<unknown> | undefined;

  /** @param pacer - Without one, sources never yield to the event loop. */
  constructor(clock: Clock, pacer: Pacer | undefined) {
    this.#clock = clock;
    this.#pacer = pacer;
  }

  /** A run on real time that lets timers and I/O through. */
  static paced(): Run {
    return new Run(systemClock, new Pacer());
  }

  get clock(): Clock {
    return this.#clock;
  }

  get pacer(): Pacer | undefined {
    return this.#pacer;
  }

  /** For a run that turns out to feed another, and should keep that one's time. */
  scheduleBy(clock: Clock, pacer: Pacer | undefined): void {
    this.#clock = clock;
    this.#pacer = pacer;
  }

  /** Shows that the stream moves, to a source that a buffer keeps from seeing so. */
  noteProgress(): void {
    if (this.#pacer) this.#pacer.progress++;
  }

  /** Has `listener` woken by {@link startListening}, for a source that cannot wait for demand. */
  listenLater(listener: Waiter): void {
    (this.#listeners ??= []).push(listener);
  }

  /**
   * Consumers call this after their first request, so that what a source emits while being
   * subscribed to flows straight through instead of filling its buffer. Returns whether any began.
   */
  startListening(): boolean {
    const listeners = this.#listeners;
    if (!listeners) return false;
    this.#listeners = undefined;
    for (const listener of listeners) listener.wake();
    this.startListening();
    return true;
  }

  /** Has {@link cleanedUp} wait for the result of a clean-up. The promise never rejects. */
  track(result: unknown): Promise<void> | undefined {
    const done = result === undefined ? undefined : quietly(() => result);
    if (!done) return undefined;
    const cleanUps = (this.#cleanUps ??= new Set());
    cleanUps.add(done);
    void done.then(() => cleanUps.delete(done));
    return done;
  }

  /** Has {@link finishes} wait for the end of a `gracePeriod`, even after an abort. */
  grantGrace(period: Promise<unknown> | undefined): void {
    if (!period) return;
    const all = Promise.all([this.#gracePeriods, period]).then(() => {
      if (this.#gracePeriods === all) this.#gracePeriods = undefined;
    });
    this.#gracePeriods = all;
  }

  /** {@link cleanedUp}, if there is anything to wait for, on behalf of a run that this one feeds. */
  cleanedUpFor(fed: Run | undefined): Promise<void> | undefined {
    fed?.grantGrace(this.#gracePeriods);
    return this.isCleaningUp ? this.cleanedUp() : undefined;
  }

  /** Resolves when the grace periods that have been granted are over. Unset if there are none. */
  get gracePeriods(): Promise<unknown> | undefined {
    return this.#gracePeriods;
  }

  get isCleaningUp(): boolean {
    return this.#cleanUps !== undefined && this.#cleanUps.size > 0;
  }

  /** Resolves once every stage that has ended has also let go of what it held. */
  async cleanedUp(): Promise<void> {
    // The caller may be inside a clean-up that has yet to return its promise.
    await undefined;
    while (this.isCleaningUp) await Promise.all(this.#cleanUps!);
  }
}

/** Whether `run` has cleaned up, which is waited for only briefly once `signal` has aborted. */
export function finishes(run: Run, signal: AbortSignal | undefined): Promise<boolean> {
  return finishesInGrace(run.cleanedUp(), signal, () => run.gracePeriods);
}
