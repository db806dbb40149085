import type { Observable, Subscriber } from "rxjs";
import { findGate, Gate, isLeaving } from "../core/gate.js";
import type { Pacer } from "../core/pacer.js";
import type { Place } from "../core/place.js";
import { inMicrotask } from "../core/promises.js";
import { StallAlarm } from "../core/stall.js";
import type { Waiter } from "../core/waiters.js";
import { Members } from "./members.js";
import { checkObservable } from "./operate.js";
import { relaying } from "./operator-subscriber.js";
import { Round, ROUND } from "./round.js";
import { type ChainKeeper, excusing, findStarved, isExcusing } from "./waits.js";

/** What tells apart the operators that have a Subject inside. */
export interface SharingPlan {
  /** The operator's own subscriber, if the source is shared only for that one. */
  readonly owner?: Subscriber<never>;
  /** Whether the owner receives groups or windows, which are what is subscribed to. */
  readonly divides?: boolean;
  /** Whether the first subscriber starts the source. */
  readonly startsItself?: boolean;
}

/**
 * Carries demand across the Subject inside a stock operator that shares, groups or windows. It lets
 * the source through in rounds, and starts the next once the subscribers have taken all but the last.
 */
export class Sharing implements ChainKeeper, Waiter {
  readonly gate = new Gate(this);
  /** That of the subscriber that came last with one. */
  pacer: Pacer | undefined;
  /** The clock by which windows close. It stops while they could only pile up empty. */
  clock: ChainKeeper | undefined;
  readonly #place: Place;
  readonly #plan: SharingPlan;
  /** For groups and windows, the gate of the consumer that receives them. */
  readonly #outerGate: Gate | undefined;
  readonly #members = new Members();
  readonly #round = new Round();
  #connection: object | undefined;
  #reasonOfLastLeaver: unknown;
  #isPaused = false;
  #actualBacklog = 0;
  /** Without the events of consumers that are waiting for this source. */
  #backlog = 0;
  /** Set while the source waits in what RxJS would have emitted during the first subscription. */
  #latecomers: (() => void)[] | undefined;
  #heldTimeouts: ReadonlySet<ChainKeeper> | undefined;
  #alarm: StallAlarm | undefined;
  #isMeasuring = false;

  constructor(place: Place, plan: SharingPlan = {}) {
    this.#place = place;
    this.#plan = plan;
    this.#outerGate = plan.divides ? findGate(plan.owner!) : undefined;
    this.pacer = this.#outerGate?.pacer;
  }

  get reason(): unknown {
    return this.#reasonOfLastLeaver ?? this.#outerGate?.reason;
  }

  get dependents(): ChainKeeper["dependents"] {
    return this.#members.dependents;
  }

  /** Groups get their subscribers only once events have come. */
  get canFill(): boolean {
    if (this.#plan.divides || this.#isMeasuring) return true;
    this.#isMeasuring = true;
    const canFill = this.#members.someGate((gate) => gate?.canFill ?? false);
    this.#isMeasuring = false;
    return canFill;
  }

  /** The source, as the stock operator is to subscribe to it. */
  feed<T>(source: Observable<T>): Observable<T> {
    return subscribedBy(checkObservable(source), (stock) => this.#connect(source, stock));
  }

  /** The stock operator's result, or one of its groups, as users are to subscribe to it. */
  serve<T>(shared: Observable<T>): Observable<T> {
    return subscribedBy(shared, (member) => this.#join(shared, member));
  }

  /** Ends the round if a group has to wait, so that the source does not run on past it unheard. */
  groupEmitted(): void {
    if (this.#outerBacklog() > 0) this.#round.cutShort();
  }

  wanted(): number {
    const round = this.#round;
    if (round.credit > 0) return round.credit;
    if (!this.#isPaused) {
      this.#isPaused = true;
      this.#members.findBlockers(this);
      round.end(this.#outerBacklog() > 0 ? 0 : this.#measure());
      this.#review();
    } else if (isExcusing() && this.#measure() <= round.tolerated) {
      // A source further up is asking what would hold it if some consumers were excused.
      return 1;
    }
    // Whatever waits for the subscribers waits for this, as far as a share further up is concerned.
    return this.#isPaused ? Math.min(round.credit, round.tolerated - this.#backlog) : round.credit;
  }

  /** Something has changed for the subscribers. */
  wake(): void {
    if (!this.#isPaused) return;
    const before = this.#actualBacklog;
    this.#review();
    // Shared sources may watch each other, and would pass on news of no change for ever.
    if (!this.#isPaused || this.#actualBacklog !== before) this.gate.wake();
  }

  burstEnded(): void {
    const latecomers = this.#latecomers;
    // A stock operator that is stopping its source cannot start it anew yet.
    if (!latecomers || this.#members.someIsLeaving()) return;
    this.#latecomers = undefined;
    latecomers.forEach((subscribe) => subscribe());
  }

  #connect<T>(source: Observable<T>, stock: Subscriber<T>): void {
    const round = this.#round;
    const count = (value: T): void => {
      round.count(value);
      stock.next(value);
    };
    const counting = relaying(stock, count, this.gate);
    this.#connection = counting;
    this.#endPause();
    round.start(0, this.#members.size);
    // A subscriber that is told of the end may start the source anew before this teardown.
    counting.add(() => {
      if (this.#connection === counting) this.#endPause();
    });
    source.subscribe(counting);
    if (this.#plan.startsItself && !counting.closed && this.gate.isInBurst) this.#latecomers ??= [];
  }

  #join<T>(shared: Observable<T>, member: Subscriber<T>): void {
    const gate = this.#members.add(member);
    this.pacer = gate?.pacer ?? this.pacer;
    // The stock operator's teardown comes between these two, and may stop the source.
    if (gate) member.add(() => (this.#reasonOfLastLeaver = gate.reason));
    const subscribe = (): void => {
      if (!member.closed) shared.subscribe(member);
    };
    // On RxJS it would have come too late for those events, and perhaps have started the source anew.
    if (this.#latecomers) this.#latecomers.push(subscribe);
    else subscribe();
    member.add(() => {
      this.#members.remove(member, this.#plan.divides === true);
      this.#membersChanged();
      if (this.#latecomers && !this.gate.isInBurst) this.burstEnded();
    });
    this.#membersChanged();
  }

  #membersChanged(): void {
    if (!this.#isPaused) return;
    this.#review();
    this.gate.wake();
  }

  /** Starts the next round if it may, and otherwise stays paused. */
  #review(): void {
    const { tolerated } = this.#round;
    const actual = this.#measure();
    this.#actualBacklog = actual;
    const starved =
      actual > tolerated && this.#members.dependents.size > 0 && findStarved(this, this);
    this.#backlog = starved ? excusing(starved.awaiters, () => this.#measure()) : actual;
    if (this.#backlog <= tolerated) return this.#resume();
    this.#holdTimeouts(starved ? starved.timeouts : undefined);
    this.clock?.setHeld!(this, (this.#outerGate?.watch(this) ?? 1) <= 0);
    this.#alarm ??= new StallAlarm(
      () => this.#backlog,
      () => this.#warnOfStall(),
    );
    this.#alarm.start();
  }

  #resume(): void {
    const { owner } = this.#plan;
    // In the midst of an unsubscription, a synchronous source would run to its end for nobody.
    if (this.#members.someIsLeaving() || (owner && isLeaving(owner)))
      return inMicrotask(() => this.wake());
    this.#endPause();
    this.#round.start(this.#backlog, this.#members.size);
  }

  #measure(): number {
    // A chain may lead back here.
    if (this.#isMeasuring) return 0;
    this.#isMeasuring = true;
    const backlog = this.#outerBacklog() * (ROUND + 1) + this.#members.backlog(this);
    this.#isMeasuring = false;
    return backlog;
  }

  /** How many groups wait for their consumer. While it reads a group, it is waiting for the source. */
  #outerBacklog(): number {
    if (!this.#outerGate || this.#plan.owner!.closed || this.#members.size > 0) return 0;
    return Math.max(-this.#outerGate.watch(this), 0);
  }

  #endPause(): void {
    this.#isPaused = false;
    this.#members.forgetBlockers();
    this.#alarm?.stop();
    this.clock?.setHeld!(this, false);
    this.#holdTimeouts(undefined);
  }

  #holdTimeouts(timeouts: ReadonlySet<ChainKeeper> | undefined): void {
    const before = this.#heldTimeouts;
    this.#heldTimeouts = timeouts;
    before?.forEach((timeout) => timeout.setHeld!(this, timeouts?.has(timeout) ?? false));
    timeouts?.forEach((timeout) => timeout.setHeld!(this, true));
  }

  #warnOfStall(): void {
    if (!this.#members.someGate((gate) => !gate || gate.roomFor(this) > 0)) return;
    this.#place.warnOfStall(
      "a subscriber",
      "Unsubscribe it, give its work a timeout, or make sure that it does not await the same source.",
    );
  }
}

/** `source`, with its subscriptions left to `subscribe`. */
function subscribedBy<T>(
  source: Observable<T>,
  subscribe: (subscriber: Subscriber<T>) => void,
): Observable<T> {
  return source.lift({ call: subscribe });
}
