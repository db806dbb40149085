import type { Observable, Subscriber } from "rxjs";
import { delivering, isStillDelivering } from "../../core/chain/deliveries.js";
import { type Hold, isLeaving } from "../../core/chain/mark.js";
import { Sharing } from "./sharing.js";

/**
 * The sharing of `share` and `shareReplay`, whose first subscriber starts the source. On RxJS a
 * synchronous source ends within that subscription. If it is paused instead, later subscribers wait
 * for its end, and then get what they would have got: a replay, or a new run.
 */
export class SelfStarting extends Sharing {
  #isUnfinished = false;
  /** Each with what subscribes it. */
  #latecomers: Map<Subscriber<never>, () => void> | undefined;

  override onHold(hold: Hold, isHeld: boolean): void {
    super.onHold(hold, isHeld);
    if (!this.#isUnfinished || this.#holdsSynchronousSource()) return;
    this.#isUnfinished = false;
    for (const [subscriber, subscribe] of this.#latecomers ?? []) {
      // The last may have started the source anew.
      if (this.#isUnfinished) break;
      this.#latecomers!.delete(subscriber);
      if (!isLeaving(subscriber)) delivering(subscribe);
    }
  }

  protected override connect<T>(source: Observable<T>, stock: Subscriber<T>): void {
    super.connect(source, stock);
    this.#isUnfinished = !stock.closed && this.#holdsSynchronousSource();
  }

  protected override subscribe<T>(shared: Observable<T>, subscriber: Subscriber<T>): void {
    // One that comes during an event would on RxJS too have come before the end.
    if (!this.#isUnfinished || isStillDelivering(this.mark.reachedAt))
      return super.subscribe(shared, subscriber);
    const latecomers = (this.#latecomers ??= new Map());
    latecomers.set(subscriber, () => super.subscribe(shared, subscriber));
    subscriber.add(() => latecomers.delete(subscriber));
  }

  #holdsSynchronousSource(): boolean {
    if (this.holds) for (const { isSynchronous } of this.holds) if (isSynchronous) return true;
    return false;
  }
}
