import { Link } from "./link.js";
import { Pacer } from "./pacer.js";
import { COMPLETED, type Connectable, type Ending } from "./protocol.js";
import type { Subscriber, Subscription } from "./protocol.js";
import { Queue } from "./queue.js";
import { Scope } from "./scope.js";

interface Waiter<T> {
  resolve(result: IteratorResult<T, undefined>): void;
  reject(reason: unknown): void;
}

/** Reads a source one event per `next()`. Unlike a generator's, its `return()` never queues. */
export class SourceIterator<T> implements AsyncIterableIterator<T, undefined> {
  private readonly scope = new Scope(undefined, new Pacer());
  private readonly waiters = new Queue<Waiter<T>>();
  private subscription: Subscription | undefined;
  private ending: Ending | undefined;

  constructor(private readonly source: Connectable<T>) {}

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<T, undefined>> {
    return new Promise((resolve, reject) => {
      if (!this.ending && !this.subscription) this.connect();
      this.waiters.push({ resolve, reject });
      if (this.ending) return void this.settleWaiters();
      this.subscription!.request(1);
      this.scope.start();
    });
  }

  async return(): Promise<IteratorResult<T, undefined>> {
    await this.cancel(undefined);
    return { done: true, value: undefined };
  }

  async throw(reason: unknown): Promise<never> {
    await this.cancel(reason);
    throw reason;
  }

  /** Ends the iteration, pending calls of `next()` included, and waits for clean-up. */
  cancel(reason: unknown): Promise<void> {
    const cancelled = this.ending ? undefined : this.subscription?.cancel(reason);
    if (cancelled) this.scope.track(cancelled);
    return this.end(COMPLETED);
  }

  private readonly inlet: Subscriber<T> = {
    next: (events) => {
      for (const value of events) this.waiters.shift().resolve({ done: false, value });
    },
    error: (reason) => void this.end({ failed: true, reason }),
    complete: () => void this.end(COMPLETED),
  };

  private connect(): void {
    try {
      this.subscription = new Link(this.scope).connect(this.source, this.inlet);
    } catch (reason) {
      this.ending = { failed: true, reason };
    }
  }

  private end(ending: Ending): Promise<void> {
    this.ending = ending;
    return this.settleWaiters();
  }

  private async settleWaiters(): Promise<void> {
    await this.scope.cleanedUp();
    for (const waiter of this.waiters.take(Infinity)) {
      if (this.ending!.failed) waiter.reject(this.ending!.reason);
      else waiter.resolve({ done: true, value: undefined });
      this.ending = COMPLETED;
    }
  }
}
