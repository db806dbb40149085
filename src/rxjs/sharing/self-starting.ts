import type { Observable, Subscriber } from "rxjs";
import { delivering, isStillDelivering } from "../../core/interop/deliveries.js";
import { type Hold, isLeaving } from "../../core/interop/mark.js";
import { Sharing } from "./sharing.js";

/**
 * A sharing whose first subscriber starts the source. On RxJS a synchronous source ends within that
 * subscription. If it is paused instead, later subscribers wait for its end, and then get what they
 * would have got: a replay, or a new run.
 */
export abstract class SelfStarting<T> extends Sharing<T> {
  #isUnfinished = false;
  /** Each with the source that it has asked for. */
  #latecomers: Map<Subscriber<T>, Observable<T>> | undefined;

  override onHold(hold: Hold, isHeld: boolean): void {
    super.onHold(hold, isHeld);
    if (!this.#isUnfinished || this.#holdsSynchronousSource()) return;
    this.#isUnfinished = false;
    for (const [subscriber, source] of this.#latecomers ?? []) {
      // The last may have started the source anew.
      if (this.#isUnfinished) break;
      this.#latecomers!.delete(subscriber);
      if (!isLeaving(subscriber)) delivering(() => this.admit(source, subscriber));
    }
  }

  /** Subscribes `subscriber` to the Subject, and starts the source if need be. It does not throw. */
  protected abstract admit(source: Observable<T>, subscriber: Subscriber<T>): void;

  protected start(source: Observable<T>, connection: Subscriber<T>): void {
    source.subscribe(connection);
    this.#isUnfinished = !connection.closed && this.#holdsSynchronousSource();
  }

  protected override subscribe(source: Observable<T>, subscriber: Subscriber<T>): void {
    // One that comes during an event would on RxJS too have come before the end.
    if (!this.#isUnfinished || isStillDelivering(this.mark.reachedAt))
      return this.admit(source, subscriber);
    const latecomers = (this.#latecomers ??= new Map());
    latecomers.set(subscriber, source);
    subscriber.add(() => latecomers.delete(subscriber));
  }

  #holdsSynchronousSource(): boolean {
    if (this.holds) for (const { isSynchronous } of this.holds) if (isSynchronous) return true;
    return false;
  }
}
