import { EventBuffer } from "../core/event-buffer.js";
import { Link } from "../core/link.js";
import { checkOptions, checkSignal } from "../core/options.js";
import { Pacer } from "../core/pacer.js";
import { isPromiseLike } from "../core/promises.js";
import { COMPLETED, type Connectable, type Ending, type SinkOptions } from "../core/protocol.js";
import type { Subscriber, Subscription } from "../core/protocol.js";
import { Scope } from "../core/scope.js";
import { Work } from "../core/work.js";

/** The end of a stream: it hands events to a callback in turn, and settles after clean-up. */
export abstract class Sink<T> implements Subscriber<T> {
  /** How many events have been handed over. */
  protected handled = 0;
  /** The context of the latest call. It is aborted if the sink stops during that call. */
  protected work: Work | undefined;
  private readonly link = new Link(new Scope(undefined, new Pacer()));
  private readonly held = new EventBuffer<T>();
  private subscription: Subscription | undefined;
  private upstreamEnding: Ending | undefined;
  private outstanding = 0;
  private busy = false;
  private settle: ((ending: Ending) => void) | undefined;

  /** @param chunkSize - The most events per call of {@link handle}. */
  constructor(
    private readonly chunkSize: number,
    private readonly maxBytes: number,
  ) {}

  /** Handles events. The next call waits for the promise that this may return. */
  protected abstract handle(events: readonly T[]): unknown;

  /** How much to ask for when `pending` events have been asked for and not yet handled. */
  protected abstract topUp(pending: number): number;

  /** Runs the stream. Bad options throw at once; everything else goes into the promise. */
  start(source: Connectable<T>, options: SinkOptions): Promise<void> {
    const signal = checkSignal(checkOptions(options).signal);
    return new Promise((resolve, reject) => {
      const abort = (): void => this.stop(signal!.reason);
      this.subscription = this.link.connect(source, this);
      this.settle = ({ failed, reason }) => {
        signal?.removeEventListener("abort", abort);
        void this.link.scope.cleanedUp().then(() => (failed ? reject(reason) : resolve()));
      };
      if (signal?.aborted) return abort();
      signal?.addEventListener("abort", abort);
      this.advance();
      this.link.scope.start();
    });
  }

  next(events: readonly T[]): void {
    if (!this.subscription) return;
    this.outstanding -= events.length;
    if (this.busy || this.held.length > 0 || events.length > this.chunkSize) {
      this.held.pushAll(events);
    } else {
      this.call(events);
    }
    this.advance();
  }

  error(reason: unknown): void {
    this.upstreamEnded({ failed: true, reason });
  }

  complete(): void {
    this.upstreamEnded(COMPLETED);
  }

  /** Fails now, without waiting for a call that is running. */
  stop(reason: unknown): void {
    if (!this.settle) return;
    this.cancelSource(reason);
    if (this.busy) this.work?.abort(reason);
    this.conclude({ failed: true, reason });
  }

  /** Takes no more events, and completes once the running call has returned. */
  protected leave(reason: unknown): void {
    this.cancelSource(reason);
    this.upstreamEnded(COMPLETED);
  }

  protected startWork(): Work {
    return (this.work = new Work(this.handled));
  }

  private upstreamEnded(ending: Ending): void {
    this.subscription = undefined;
    this.upstreamEnding = ending;
    this.advance();
  }

  private cancelSource(reason: unknown): void {
    const { subscription } = this;
    this.subscription = undefined;
    this.held.clear();
    if (subscription) this.link.scope.track(Promise.resolve(subscription.cancel(reason)));
  }

  private advance(): void {
    while (!this.busy && this.held.length > 0) {
      this.call(this.held.take(this.chunkSize, this.maxBytes));
      if (!this.busy && this.held.length > 0) this.ask();
    }
    if (!this.busy && this.upstreamEnding) return this.conclude(this.upstreamEnding);
    if (!this.busy) this.ask();
    this.link.setPaused(this.held.bytes >= this.maxBytes);
  }

  private ask(): void {
    const count = this.subscription ? this.topUp(this.outstanding + this.held.length) : 0;
    this.outstanding += count;
    if (count > 0) this.subscription!.request(count);
  }

  private call(events: readonly T[]): void {
    this.busy = true;
    try {
      const result = this.handle(events);
      if (isPromiseLike(result)) {
        Promise.resolve(result).then(this.callFinished, (reason) => this.stop(reason));
      } else {
        this.busy = false;
      }
    } catch (reason) {
      this.stop(reason);
    }
  }

  private readonly callFinished = (): void => {
    this.busy = false;
    this.ask();
    this.advance();
  };

  private conclude(ending: Ending): void {
    const { settle } = this;
    this.settle = undefined;
    settle?.(ending);
  }
}
