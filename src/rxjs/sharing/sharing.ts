import type { Observable, Subscriber } from "rxjs";
import { beginDelivery, endDelivery } from "../../core/chain/deliveries.js";
import { HEAD_START } from "../../core/chain/head-start.js";
import { findMark, isLeaving, type Mark, reasonAfter } from "../../core/chain/mark.js";
import { List } from "../../core/list.js";
import type { Place } from "../../core/place.js";
import { checkObservable, subscribedBy } from "../operate.js";
import { marked, relaying } from "../operator-subscriber.js";
import { Branches } from "./branches.js";

/**
 * Stands on both sides of a stock operator that shares, groups or windows through a Subject. Every
 * source has a head start on its subscribers, so that they need not keep step.
 *
 * - A subscriber with no consumer after it gets its events straight from the stock operator.
 * - Subscribing is a delivery, so no source resumes during a replay.
 */
export class Sharing extends Branches {
  /** The subscribers that have no mark after them. */
  readonly #plain = new List<Subscriber<never>>();

  constructor(place: Place, next?: Mark) {
    super(place, HEAD_START, next);
  }

  /** The source, as the stock operator is to subscribe to it. */
  feed<T>(source: Observable<T>): Observable<T> {
    return subscribedBy(checkObservable(source), (stock) => this.connect(source, stock));
  }

  /** The stock operator's result, or one of its groups, as users are to subscribe to it. */
  serve<T>(shared: Observable<T>): Observable<T> {
    return subscribedBy(shared, (subscriber) => {
      const depth = beginDelivery();
      try {
        this.join(shared, subscriber, findMark(subscriber));
      } finally {
        endDelivery(depth);
      }
    });
  }

  protected override get hasIdleSubscriber(): boolean {
    return this.#plain.size > 0 || super.hasIdleSubscriber;
  }

  protected override get isTearingDown(): boolean {
    return super.isTearingDown || this.#plain.toArray().some(isLeaving);
  }

  protected connect<T>(source: Observable<T>, stock: Subscriber<T>): void {
    this.mark.reason = undefined;
    source.subscribe(marked(stock, this.mark));
  }

  protected join<T>(shared: Observable<T>, subscriber: Subscriber<T>, mark?: Mark): void {
    if (!mark) {
      const entry = this.#plain.add(subscriber);
      this.subscribe(shared, subscriber);
      return subscriber.add(() => {
        this.#plain.remove(entry);
        this.subscriberLeft();
      });
    }
    const branch = this.add(subscriber, mark);
    const touching = (value: T): void => {
      this.touch(branch);
      subscriber.next(value);
    };
    // The stock operator's teardown comes between these two, and may stop the source.
    subscriber.add(() => (this.mark.reason = reasonAfter(mark)));
    this.subscribe(shared, mark.canHold ? relaying(subscriber, touching, undefined) : subscriber);
    subscriber.add(() => this.remove(branch));
    if (branch.isOpen) this.settle(branch);
  }

  protected subscribe<T>(shared: Observable<T>, subscriber: Subscriber<T>): void {
    shared.subscribe(subscriber);
  }
}
