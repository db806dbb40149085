import { from, Observable, Subject } from "rxjs";
import type { ObservableInput, OperatorFunction, Subscribable, Subscriber } from "rxjs";
import { Place } from "../../core/diagnostics/place.js";
import { nextMoment } from "../../core/interop/deliveries.js";
import { GROUP, type Shape } from "../../core/interop/group-shape.js";
import { greater, HEAD_START, type HeadStart } from "../../core/interop/head-start.js";
import { findHolder, nearestConsumer } from "../../core/interop/holders.js";
import type { Asker, Hold, HoldListener } from "../../core/interop/mark.js";
import { findMark, leadsTo, Mark } from "../../core/interop/mark.js";
import { operate, subscribedBy } from "../operate.js";
import { marked, relaying } from "../operator-subscriber.js";
import type { ForkBranch } from "./branches.js";
import { Pool } from "./pool.js";
import { Sharing } from "./sharing.js";

/**
 * Makes a drop-in of a stock operator that emits groups or windows.
 *
 * @param divide - Applies the stock operator, for one subscription.
 * @param replays - Whether a group may keep its events for a late subscriber.
 */
export function dividing<T>(
  name: string,
  divide: (source: Observable<T>, groups: Groups<T>) => Observable<Observable<T>>,
  replays = false,
): OperatorFunction<T, Observable<T>> {
  const place = new Place(name);
  return operate((source, subscriber) => {
    const groups = new Groups<T>(place, subscriber, findMark(subscriber));
    const emit = (stock: Observable<T> & Shape): void => {
      // All but the first of `window`'s are Subjects, which would not be taken for windows.
      const view = stock instanceof Subject ? stock.asObservable() : stock;
      const group: Observable<T> & Shape = subscribedBy(view, (to) => groups.join(stock, to));
      group[GROUP] = { stock, replays };
      if ("key" in stock) group.key = stock.key;
      subscriber.next(group);
    };
    divide(source, groups).subscribe(relaying(subscriber, emit, groups.mark));
  });
}

/** A notifier that opens or closes groups. Each signal is a delivery, so no event falls in a gap. */
export function notifier<N>(input: ObservableInput<N>): Observable<N> {
  const signals = from(input);
  return new Observable((subscriber) => {
    const mark = new Mark(findMark(subscriber), "closed");
    // The duration of a group leads to no mark.
    mark.isQuiet = false;
    signals.subscribe(marked(subscriber, mark));
  });
}

/** The source of groups pauses for the consumers inside them, and for those of the groups themselves. */
export class Groups<T> extends Sharing<T> {
  /** The clock by which windows close. It stops while they could only pile up empty. */
  clock: HoldListener | undefined;
  readonly #ownerConsumer: Mark | undefined;
  /** How many subscribers of groups do not lead to that consumer. It may be waiting for them. */
  #readers = 0;
  #pool: Pool | undefined;
  #poolMark: Mark | undefined;

  constructor(place: Place, owner: Subscriber<never>, next: Mark | undefined) {
    super(place, owner, next);
    this.#ownerConsumer = nearestConsumer(next);
  }

  /** Groups get their subscribers only once events have come. */
  override get hasConsumer(): boolean {
    return true;
  }

  override findHolder(asker: Asker, headStart: HeadStart, promisedAt: number): Mark | undefined {
    const inOneGroup = super.findHolder(asker, headStart, promisedAt);
    if (inOneGroup) return inOneGroup;
    const newestPromise = Math.max(promisedAt, this.newestPromise);
    const pool = this.#pool;
    if (pool && asker.isHeldBy(pool.gate, greater(headStart, HEAD_START), newestPromise))
      return this.heldBy(this.#poolMark!);
    const reading = this.#readers > 0 ? this.#ownerConsumer : undefined;
    if (reading?.passage === "closed") return undefined;
    const holder = findHolder((reading ?? this.mark).next, asker, headStart, newestPromise);
    return holder && this.heldBy(holder);
  }

  override onHold(hold: Hold, isHeld: boolean): void {
    super.onHold(hold, isHeld);
    this.clock?.onHold(hold, isHeld);
  }

  /** The events of its source do not pass its mark, which is on the subscriber of the groups. */
  override touch(branch: ForkBranch): void {
    this.mark.reachedAt = nextMoment();
    super.touch(branch);
  }

  override join(group: Subscribable<T>, subscriber: Subscriber<T>): void {
    const consumer = this.#ownerConsumer;
    if (consumer && !leadsTo(findMark(subscriber), consumer)) {
      this.#readers++;
      subscriber.add(() => this.#readers--);
      if (this.holder === consumer && consumer.gate!.isHolding) this.wake();
    }
    super.join(group, subscriber);
  }

  protected override checked(branch: ForkBranch): void {
    const { next } = this.mark;
    for (let mark: Mark | undefined = branch.mark; mark?.canHold; mark = mark.next) {
      if (!mark.gate?.waiting) continue;
      if (leadsTo(next, mark)) return;
      this.#pool ??= new Pool(this.owner!, this);
      this.#poolMark ??= new Mark(next, "straight", this.#pool.gate);
      this.#pool.count(mark.gate);
    }
  }
}
