import type { Observable, Subscriber } from "rxjs";
import { findGate, Gate } from "../core/gate.js";
import { DEFAULT_MAX_DEMAND } from "../core/limits.js";
import type { Place } from "../core/place.js";
import { Scale } from "../core/size/scale.js";
import { StallAlarm } from "../core/stall.js";
import type { Waiter } from "../core/waiters.js";
import { AHEAD } from "./headroom.js";
import { operate } from "./operate.js";
import { TapSubscriber } from "./operator-subscriber.js";
import {
  type AwaitedInput,
  type ChainKeeper,
  excusing,
  findStarved,
  hasDependents,
  isExcusing,
  projectingInput,
} from "./waits.js";

/** Half the allowance: one round may still be waiting when the next is let through. */
const ROUND = DEFAULT_MAX_DEMAND / 2;
const ROUND_BYTES = AHEAD.maxBytes / 2;

/**
 * Carries demand across the Subject inside a stock operator that shares, groups or windows. It lets
 * the source through in rounds, and starts the next once less than a round waits for the subscribers.
 */
export class Sharing implements ChainKeeper, Waiter {
  readonly gate = new Gate(this);
  readonly #place: Place;
  /** For groups and windows, the subscriber that receives them. */
  readonly #outer: Subscriber<never> | undefined;
  /** Its subscribers, each with the nearest gate after it. */
  readonly #members = new Map<Subscriber<never>, Gate | undefined>();
  readonly dependents = new Map<object, AwaitedInput | undefined>();
  readonly #scale = new Scale(AHEAD);
  #credit = ROUND;
  #bytesLeft = ROUND_BYTES;
  /** Set while paused: a subscriber for each gate at which events waited when the round ended. */
  #blockers: Map<Gate, Subscriber<never>> | undefined;
  #backlog = 0;
  #heldTimeouts: ReadonlySet<ChainKeeper> | undefined;
  #alarm: StallAlarm | undefined;
  #isNotifying = false;
  #isMeasuring = false;

  constructor(place: Place, outer?: Subscriber<never>) {
    this.#place = place;
    this.#outer = outer;
  }

  /** The source, as the stock operator is to subscribe to it. */
  feed<T>(source: Observable<T>): Observable<T> {
    return operate<T, T>((lifted, subscriber) => {
      const counting = new TapSubscriber(subscriber, this, this.gate);
      this.#startRound();
      counting.add(() => this.#endPause());
      lifted.subscribe(counting);
    })(source);
  }

  /** The stock operator's result, as users are to subscribe to it. */
  serve<T>(shared: Observable<T>): Observable<T> {
    return operate<T, T>((lifted, subscriber) => {
      this.join(subscriber);
      // If this ends a deadlock, a synchronous source finishes first, as it would have in RxJS.
      this.wake();
      return lifted.subscribe(subscriber);
    })(shared);
  }

  /** Counts a subscriber until it unsubscribes. The caller then calls {@link wake}. */
  join(subscriber: Subscriber<never>): void {
    const hiddenInput = projectingInput();
    const gate = findGate(subscriber);
    this.#members.set(subscriber, gate);
    if (hiddenInput || hasDependents(subscriber)) this.dependents.set(subscriber, hiddenInput);
    subscriber.add(() => {
      this.#members.delete(subscriber);
      this.dependents.delete(subscriber);
      // Another subscriber may lead to the same gate, so they are all looked at again.
      if (this.#blockers?.get(gate!) === subscriber) this.#findBlockers();
      this.wake();
    });
  }

  /** Counts an event of the source. */
  note(value: unknown): void {
    this.#credit--;
    if (typeof value === "number") return;
    this.#bytesLeft -= this.#scale.weigh(value);
    if (this.#bytesLeft <= 0) this.#credit = Math.min(this.#credit, 0);
  }

  /** Ends the round if a group has to wait, so that the source does not run on past it unheard. */
  groupEmitted(): void {
    if (this.#outerBacklog() > 0) this.#credit = Math.min(this.#credit, 0);
  }

  /** Groups get their subscribers only once events have come. */
  get canFill(): boolean {
    if (this.#outer) return true;
    for (const gate of this.#members.values()) if (gate?.keeper.canFill) return true;
    return false;
  }

  wanted(): number {
    if (this.#credit > 0) return this.#credit;
    if (!this.#blockers) {
      this.#findBlockers();
      this.#review();
    } else if (isExcusing() && this.#measure() < this.#limit) {
      // A source further up is asking what would hold it if some consumers were excused.
      return 1;
    }
    return this.#credit;
  }

  /** Something has changed for the subscribers. */
  wake(): void {
    if (!this.#blockers) return;
    this.#review();
    if (!this.#blockers) return this.gate.wake();
    // Shared sources may watch each other, and would pass this back and forth for ever.
    if (this.#isNotifying) return;
    this.#isNotifying = true;
    this.gate.wake();
    this.#isNotifying = false;
  }

  /** So many waiting events keep the source paused. If they are large, any one does. */
  get #limit(): number {
    return this.#bytesLeft <= 0 ? 1 : ROUND;
  }

  #startRound(): void {
    // A round is long enough that looking at every group costs little for each event.
    this.#credit = Math.max(ROUND, this.#members.size);
    this.#bytesLeft = ROUND_BYTES;
  }

  #findBlockers(): void {
    const blockers = new Map<Gate, Subscriber<never>>();
    this.#blockers = blockers;
    for (const [member, gate] of this.#members) {
      if (gate && gate.roomFor(this) < 0) blockers.set(gate, member);
    }
  }

  /** Starts the next round if it may, and otherwise stays paused. */
  #review(): void {
    this.#backlog = this.#measure();
    const starved =
      this.#backlog >= this.#limit && this.dependents.size > 0 && findStarved(this, this);
    if (starved) this.#backlog = excusing(starved.awaiters, () => this.#measure());
    if (this.#backlog < this.#limit) {
      this.#endPause();
      return this.#startRound();
    }
    this.#holdTimeouts(starved ? starved.timeouts : undefined);
    this.#alarm ??= new StallAlarm(
      () => this.#backlog,
      () => this.#warnOfStall(),
    );
    this.#alarm.start();
  }

  #measure(): number {
    // A chain may lead back here.
    if (this.#isMeasuring) return 0;
    this.#isMeasuring = true;
    let backlog = this.#outerBacklog() * ROUND;
    for (const gate of this.#blockers?.keys() ?? []) backlog += Math.max(-gate.watch(this), 0);
    this.#isMeasuring = false;
    return backlog;
  }

  /** How many groups wait for their consumer. While it reads a group, it is waiting for the source. */
  #outerBacklog(): number {
    if (!this.#outer || this.#outer.closed || this.#members.size > 0) return 0;
    return Math.max(-(findGate(this.#outer)?.watch(this) ?? 0), 0);
  }

  #endPause(): void {
    this.#blockers = undefined;
    this.#alarm?.stop();
    this.#holdTimeouts(undefined);
  }

  #holdTimeouts(timeouts: ReadonlySet<ChainKeeper> | undefined): void {
    const before = this.#heldTimeouts;
    this.#heldTimeouts = timeouts;
    before?.forEach((timeout) => timeout.setHeld!(this, timeouts?.has(timeout) ?? false));
    timeouts?.forEach((timeout) => timeout.setHeld!(this, true));
  }

  #warnOfStall(): void {
    if (![...this.#members.values()].some((gate) => !gate || gate.roomFor(this) > 0)) return;
    this.#place.warnOfStall(
      "a subscriber",
      "Unsubscribe it, give its work a timeout, or make sure that it does not await the same source.",
    );
  }
}
