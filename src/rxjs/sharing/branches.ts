import type { Subscriber } from "rxjs";
import type { Place } from "../../core/diagnostics/place.js";
import { warnOfStall } from "../../core/diagnostics/stall.js";
import { invariant } from "../../core/helpers/invariant.js";
import { List } from "../../core/helpers/list.js";
import { inMicrotask, noop } from "../../core/helpers/promises.js";
import { greater, type HeadStart } from "../../core/interop/head-start.js";
import { announce, findHolder, hasConsumer, hasListener } from "../../core/interop/holders.js";
import type { Asker, Fork, Hold, HoldListener } from "../../core/interop/mark.js";
import { countFeeder, isLeaving, leadsTo, Mark, pacerAfter } from "../../core/interop/mark.js";
import type { Pacer } from "../../core/protocol/pacer.js";
import { watchForStall } from "../stalls.js";

/** A subscriber of a Subject, with a mark after it. */
export class ForkBranch {
  readonly subscriber: Subscriber<never>;
  readonly mark: Mark;
  /** Whether it has had an event since its consumers were last found to have room. */
  isUnchecked = false;
  isOpen = true;
  endPromise: () => void = noop;

  constructor(subscriber: Subscriber<never>, mark: Mark) {
    this.subscriber = subscriber;
    this.mark = mark;
  }
}

/**
 * Carries demand across a Subject. A source that reaches its mark asks the consumers of its
 * branches, and waits at the gate of the first that is full.
 *
 * - Only an event can fill a consumer, so a branch is asked only after it has had one. The cost of
 *   asking is therefore that of delivering, however many branches there are.
 * - A branch stays unchecked while it holds a source, and wakes that source if it leaves.
 */
export class Branches implements Fork, HoldListener {
  readonly mark: Mark;
  readonly place: Place;
  holder: Mark | undefined;
  pacer: Pacer | undefined;
  /** The pauses of the sources before it. */
  protected holds: Set<Hold> | undefined;
  readonly #headStart: HeadStart;
  #all: Set<ForkBranch> | undefined;
  #listening: Set<ForkBranch> | undefined;
  readonly #unchecked: ForkBranch[] = [];
  /** When the open promises of its events were made, the oldest first. */
  #promises: List<number> | undefined;
  /** Guards against a chain that leads back here. */
  #isVisited = false;
  #isWakeDue = false;

  /** @param headStart - What every source has on the consumers of its branches. */
  constructor(place: Place, headStart: HeadStart, next?: Mark) {
    this.place = place;
    this.#headStart = headStart;
    this.mark = new Mark(next, "timed", undefined, this);
    this.mark.isAwaitable = true;
    this.mark.listener = this;
  }

  get hasConsumer(): boolean {
    return this.#visit(false, () => this.some(({ mark }) => hasConsumer(mark)));
  }

  get newestPromise(): number {
    return this.#promises?.lastEntry?.item ?? 0;
  }

  findHolder(asker: Asker, earned: HeadStart, promisedAt: number): Mark | undefined {
    const unchecked = this.#unchecked;
    if (unchecked.length === 0) return undefined;
    const headStart = greater(earned, this.#headStart);
    const newestPromise = Math.max(promisedAt, this.newestPromise);
    for (let branch; (branch = unchecked.pop());) {
      const holder = branch.isOpen && findHolder(branch.mark, asker, headStart, newestPromise);
      if (holder) {
        unchecked.push(branch);
        return this.heldBy(holder);
      }
      branch.isUnchecked = false;
      this.checked(branch);
    }
    return undefined;
  }

  addPromise(moment: number): () => void {
    return this.#visit(noop, () => {
      const promises = (this.#promises ??= new List());
      let previous = promises.lastEntry;
      while (previous && previous.item > moment) previous = previous.previous;
      const entry = promises.insertAfter(previous, moment);
      const before = [...this.mark.waitsFor()].map(({ fork }) => fork?.addPromise(moment));
      return () => {
        promises.remove(entry);
        for (const end of before) end?.();
      };
    });
  }

  onHold(hold: Hold, isHeld: boolean): void {
    const holds = (this.holds ??= new Set());
    if (holds.has(hold) === isHeld) return;
    this.mark.isQuiet = false;
    if (isHeld) holds.add(hold);
    else holds.delete(hold);
    this.#listening?.forEach(({ mark }) => announce(mark, hold, isHeld));
  }

  /** Until {@link settle}, the branch is known, but makes no paused source ask again. */
  add(subscriber: Subscriber<never>, mark: Mark): ForkBranch {
    const branch = new ForkBranch(subscriber, mark);
    (this.#all ??= new Set()).add(branch);
    if (mark.canHold) this.mark.isQuiet = false;
    countFeeder(mark, this.mark, 1);
    this.pacer = pacerAfter(mark) ?? this.pacer;
    if (!hasListener(mark)) return branch;
    (this.#listening ??= new Set()).add(branch);
    this.holds?.forEach((hold) => announce(mark, hold, true));
    return branch;
  }

  /** The branch has been subscribed. A consumer may now be waiting for it. */
  settle(branch: ForkBranch): void {
    let last = branch.mark;
    while (last.next) last = last.next;
    if (last.promisedAt > 0) branch.endPromise = this.addPromise(last.promisedAt);
    this.mark.review();
  }

  remove(branch: ForkBranch): void {
    const { mark } = branch;
    invariant(branch.isOpen && this.#all!.has(branch), "a branch leaves once");
    branch.isOpen = false;
    branch.endPromise();
    this.#all!.delete(branch);
    countFeeder(mark, this.mark, -1);
    if (this.#listening?.delete(branch)) this.holds?.forEach((hold) => announce(mark, hold, false));
    // Where no source asks, the unchecked would otherwise keep every branch that ever left.
    if (this.#unchecked.length > 2 * this.#all!.size + SPARE_BRANCHES) this.#sweep();
    for (const { holder } of this.holds ?? []) {
      if (mayLeadTo(mark, holder) && !leadsTo(this.mark, holder)) return this.wake();
    }
    this.subscriberLeft();
  }

  /** The branch is about to get an event. */
  touch(branch: ForkBranch): void {
    if (branch.isUnchecked) return;
    branch.isUnchecked = true;
    this.#unchecked.push(branch);
  }

  /** Has the paused sources ask again, once no subscriber is in the midst of leaving. */
  wake(): void {
    const wasDue = this.#isWakeDue;
    // A synchronous source would otherwise run to its end for nobody.
    this.#isWakeDue = this.isTearingDown;
    if (!this.#isWakeDue) for (const hold of [...(this.holds ?? [])]) hold.wake();
    // The last to leave wakes them, unless RxJS's `groupBy` keeps it subscribed.
    else if (!wasDue) inMicrotask(() => this.subscriberLeft());
  }

  protected subscriberLeft(): void {
    if (this.#isWakeDue) this.wake();
  }

  protected get isTearingDown(): boolean {
    return this.some(({ subscriber }) => isLeaving(subscriber));
  }

  /** Whether a subscriber has room, and so waits for one that has none. */
  protected get hasIdleSubscriber(): boolean {
    return this.some(({ mark }) => !hasFullConsumer(mark));
  }

  protected some(test: (branch: ForkBranch) => boolean): boolean {
    for (const branch of this.#all ?? []) if (test(branch)) return true;
    return false;
  }

  /** Called for a branch that has had an event, and does not hold the source. */
  protected checked(_branch: ForkBranch): void {}

  protected heldBy(holder: Mark): Mark {
    watchForStall(holder.gate!, this.place).warnEarly ??= () => this.#warnOfStall();
    return (this.holder = holder);
  }

  #warnOfStall(): boolean {
    if (!this.holds?.size || !this.hasIdleSubscriber) return false;
    warnOfStall(
      this.place,
      "a subscriber",
      "Unsubscribe it, give its work a timeout, or make sure that it does not await the same source.",
    );
    return true;
  }

  #sweep(): void {
    let kept = 0;
    for (const branch of this.#unchecked) {
      if (branch.isOpen) this.#unchecked[kept++] = branch;
      else this.checked(branch);
    }
    this.#unchecked.length = kept;
  }

  #visit<R>(ifVisited: R, work: () => R): R {
    if (this.#isVisited) return ifVisited;
    this.#isVisited = true;
    const result = work();
    this.#isVisited = false;
    return result;
  }
}

const SPARE_BRANCHES = 16;

function mayLeadTo(first: Mark, holder: Mark): boolean {
  for (let mark: Mark | undefined = first; mark; mark = mark.next) {
    if (mark === holder || mark.fork) return true;
  }
  return false;
}

function hasFullConsumer(first: Mark): boolean {
  for (let mark: Mark | undefined = first; mark?.canHold; mark = mark.next) {
    if (mark.gate?.waiting || mark.fork?.holder?.gate!.isHolding) return true;
  }
  return false;
}
