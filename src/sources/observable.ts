import { Gate } from "../core/gate.js";
import { GatedObserver } from "../core/gated-observer.js";
import type { Observer, Unsubscribable } from "../core/input.js";
import { Outlet } from "../core/outlet.js";
import type { OverflowPolicy } from "../core/overflow.js";
import type { Subscriber } from "../core/protocol.js";

export interface Subscribable<T> {
  subscribe(observer: Observer<T>): Unsubscribable;
}

/** Listens to an Observable. Its gate pauses a Headgate source further up; the rest is buffered. */
export class ObservableOutlet<T> extends Outlet<T> {
  private readonly gate = new Gate(() => this.wanted, this.link);
  private observer: GatedObserver<T> | undefined;

  constructor(
    subscriber: Subscriber<T>,
    private readonly observable: Subscribable<T>,
    private readonly policy: OverflowPolicy<T>,
  ) {
    super(subscriber);
    this.link.scope.onStart(() => this.drain());
  }

  protected pull(): void {
    if (this.observer) return this.gate.notify();
    this.observer = new GatedObserver<T>(
      {
        next: (value) => this.emit([value], this.policy),
        error: (reason) => this.fail(reason),
        complete: () => this.end(),
      },
      this.gate,
    );
    try {
      this.observer.add(this.observable.subscribe(this.observer));
    } catch (reason) {
      this.fail(reason);
    }
  }

  protected release(reason: unknown): void {
    this.gate.reason = reason;
    this.observer?.unsubscribe();
  }
}
