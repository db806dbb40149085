import type { Observable, Observer, Subscribable, Subscriber } from "rxjs";
import type { Place } from "../../core/diagnostics/place.js";
import { invariant } from "../../core/helpers/invariant.js";
import { List } from "../../core/helpers/list.js";
import { beginDelivery, endDelivery } from "../../core/interop/deliveries.js";
import { HEAD_START } from "../../core/interop/head-start.js";
import { findMark, isLeaving, type Mark, reasonAfter } from "../../core/interop/mark.js";
import type { Ending } from "../../core/protocol/contract.js";
import { subscribedBy } from "../operate.js";
import { marked, OperatorSubscriber, relaying } from "../operator-subscriber.js";
import { Branches } from "./branches.js";
import { SubjectFeed } from "./connection.js";

/**
 * Stands on both sides of the Subjects through which an operator shares, groups or windows. Every
 * source has a head start on their subscribers, so that those need not keep step.
 *
 * - A subscriber with no consumer after it gets its events straight from the Subject.
 * - Subscribing is a delivery, so no source resumes during a replay.
 * - No source resumes while a subscriber or the owner is in the midst of leaving.
 */
export class Sharing<T> extends Branches {
  /** The subscriber with which the source's subscription ends, if there is one such. */
  protected readonly owner: Subscriber<never> | undefined;
  /** The subscribers that have no mark after them. */
  readonly #plain = new List<Subscriber<never>>();

  constructor(place: Place, owner?: Subscriber<never>, next?: Mark) {
    super(place, HEAD_START, next);
    this.owner = owner;
  }

  /** A subscriber for the source, which passes its signals to `subject`. */
  connection(subject: Observer<T>, beforeEnd?: (ending: Ending) => void): Subscriber<T> {
    this.mark.reason = undefined;
    return new OperatorSubscriber(undefined, new SubjectFeed(subject, beforeEnd), this.mark);
  }

  /** The source, for a stock operator that makes the connection itself. */
  feed(source: Observable<T>): Observable<T> {
    return subscribedBy(source, (stock) => {
      this.mark.reason = undefined;
      source.subscribe(marked(stock, this.mark));
    });
  }

  /** Subscribes `subscriber` to a Subject, or to one of the groups. */
  join(shared: Subscribable<T>, subscriber: Subscriber<T>): void {
    const mark = findMark(subscriber);
    const depth = beginDelivery();
    try {
      if (mark) this.#joinAsBranch(shared, subscriber, mark);
      else this.#joinPlainly(shared, subscriber);
    } finally {
      endDelivery(depth);
    }
  }

  protected override get hasIdleSubscriber(): boolean {
    return this.#plain.size > 0 || super.hasIdleSubscriber;
  }

  protected override get isTearingDown(): boolean {
    if (this.owner && isLeaving(this.owner)) return true;
    return super.isTearingDown || this.#plain.toArray().some(isLeaving);
  }

  protected subscribe(shared: Subscribable<T>, subscriber: Subscriber<T>): void {
    subscriber.add(shared.subscribe(subscriber));
  }

  #joinPlainly(shared: Subscribable<T>, subscriber: Subscriber<T>): void {
    const entry = this.#plain.add(subscriber);
    this.subscribe(shared, subscriber);
    subscriber.add(() => {
      invariant(this.#plain.size > 0, "only a subscriber that has joined leaves");
      this.#plain.remove(entry);
      this.subscriberLeft();
    });
  }

  #joinAsBranch(shared: Subscribable<T>, subscriber: Subscriber<T>, mark: Mark): void {
    const branch = this.add(subscriber, mark);
    const touching = (value: T): void => {
      this.touch(branch);
      subscriber.next(value);
    };
    // The operator's own teardown comes between these two, and may stop the source.
    subscriber.add(() => (this.mark.reason = reasonAfter(mark)));
    this.subscribe(shared, mark.canHold ? relaying(subscriber, touching, undefined) : subscriber);
    subscriber.add(() => this.remove(branch));
    if (branch.isOpen) this.settle(branch);
  }
}
