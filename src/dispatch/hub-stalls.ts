import { Place } from "../core/diagnostics/place.js";
import { StallAlarm, StallTimer, warnOfStall } from "../core/diagnostics/stall.js";
import type { Clock } from "../core/helpers/clock.js";
import type { Pending } from "./pending.js";
import type { Roster } from "./roster.js";

/**
 * Notices when one branch of a hub has long waited for another, which may in turn be waiting for it.
 * It raises the limits that are only estimates, and warns of a branch that nobody reads.
 */
export class HubStalls<T, Options> {
  readonly #roster: Roster<T, Options>;
  readonly #pending: Pending<T>;
  readonly #timer: StallTimer;
  readonly #place = new Place("a hub");
  readonly #alarm = new StallAlarm(
    () => this.#roster.firstFull?.delivered ?? NaN,
    () => this.#warn(),
  );
  #hasRunOut = false;

  /** @param onStall - Called after a long wait, once any limits have been raised. */
  constructor(roster: Roster<T, Options>, pending: Pending<T>, onStall: () => void) {
    this.#roster = roster;
    this.#pending = pending;
    this.#timer = new StallTimer((waited) => {
      if (!this.#hasRunOut) this.#raiseLimits(waited);
      onStall();
    });
  }

  /** For a hub that has events, or may get some. */
  watchFlow(clock: Clock): void {
    this.#hasRunOut = false;
    if (this.#isHeldByEstimate() && this.#roster.firstWaiting()) this.#timer.start(clock);
    else this.#timer.stop();
    if (this.#isHeldByBranch()) this.#alarm.start();
    else this.#alarm.stop();
  }

  /** For a hub that has run out, whose workers can only be waiting for what others give back. */
  watchEnding(clock: Clock, keepsWorkers: boolean): void {
    this.#hasRunOut = true;
    if (keepsWorkers && this.#roster.size > 0) this.#timer.start(clock);
    else this.#timer.stop();
    this.#alarm.stop();
  }

  progressed(): void {
    this.#timer.stop();
  }

  branchLeft(): void {
    if (this.#roster.size === 0) this.#timer.stop();
    this.#alarm.stop();
  }

  #isHeldByEstimate(): boolean {
    if (this.#pending.softLimit?.isReached) return true;
    // Any other full branch would hold the hub regardless, so one speaks for all.
    return this.#roster.firstFull?.softLimit?.isReached ?? false;
  }

  #isHeldByBranch(): boolean {
    return this.#roster.full.size > 0 && this.#roster.firstWaiting() !== undefined;
  }

  #warn(): void {
    if (!this.#isHeldByBranch()) return;
    warnOfStall(
      this.#place,
      `its "${this.#roster.firstFull!.name}"`,
      "If it is a batcher, a stage or a thread, make sure that its work ends. If it is your own branch, " +
        "read it, cancel it, or give it a buffer with an overflow so that it drops events.",
    );
  }

  #raiseLimits(waited: number): void {
    if (this.#pending.softLimit?.isReached) this.#pending.softLimit.double("A hub", waited);
    for (const branch of [...this.#roster.full]) {
      if (branch.softLimit?.isReached)
        branch.softLimit.double(`The hub's "${branch.name}"`, waited);
      this.#roster.update(branch);
    }
  }
}
