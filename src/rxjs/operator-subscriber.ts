import { Subscriber } from "rxjs";

/**
 * An operator's subscriber. RxJS chains it to `downstream`, which gives it the unsubscription order
 * of a stock operator, and lets a source find the gates further down.
 */
export class OperatorSubscriber<T> extends Subscriber<T> {
  constructor(
    downstream: Subscriber<never>,
    private readonly onNext: (value: T) => void,
    private readonly onError: (reason: unknown) => void,
    private readonly onComplete: () => void,
  ) {
    super(downstream);
  }

  protected override _next(value: T): void {
    this.onNext(value);
  }

  protected override _error(reason: unknown): void {
    try {
      this.onError(reason);
    } finally {
      this.unsubscribe();
    }
  }

  protected override _complete(): void {
    try {
      this.onComplete();
    } finally {
      this.unsubscribe();
    }
  }
}
