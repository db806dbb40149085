import type { CancelTimer } from "./clock.js";
import { DEFAULT_MAX_DEMAND } from "./demand.js";
import { Outlet } from "./outlet.js";
import type { OverflowPolicy } from "./overflow.js";
import { isPromiseLike } from "./promises.js";
import type { Awaitable } from "./protocol.js";

/** A source that is read one call at a time, only on demand, and with pauses for the event loop. */
export abstract class Reader<T> extends Outlet<T> {
  /** True while a promise given to {@link when} is pending. */
  protected reading = false;
  /** Told why the source closed: the error, the reason for cancelling, or `undefined`. */
  onClose: ((reason: unknown) => void) | undefined;
  private looping = false;
  private resting = false;
  private cancelRest: CancelTimer | undefined;

  /** Emits, ends or waits. It is called again while there is demand. A throw fails the source. */
  protected abstract read(demand: number): void;

  /** Releases what the source holds. A read may be pending. */
  protected abstract dispose(reason: unknown): unknown;

  protected pull(): void {
    if (this.looping) return;
    this.looping = true;
    const { pacer } = this.link.scope;
    for (let demand; !this.reading && !this.resting && (demand = this.wanted) > 0;) {
      if (pacer?.isDue()) {
        this.resting = true;
        pacer.wait(() => this.wake());
        break;
      }
      try {
        this.read(demand === Infinity ? DEFAULT_MAX_DEMAND : demand);
      } catch (reason) {
        this.fail(reason);
      }
    }
    this.looping = false;
  }

  protected override emit(events: readonly T[], policy?: OverflowPolicy<T>): void {
    this.link.scope.pacer?.spend(events.length);
    super.emit(events, policy);
  }

  /** Passes `result` to `use` when it is ready, unless the source has closed by then. */
  protected when<V>(result: Awaitable<V>, use: (value: V) => void): void {
    if (!isPromiseLike<V>(result)) return this.open ? use(result) : undefined;
    this.reading = true;
    Promise.resolve(result).then(
      (value) => this.resume(use, value),
      (reason) => this.resume((cause) => this.readFailed(cause), reason),
    );
  }

  protected readFailed(reason: unknown): void {
    this.fail(reason);
  }

  /** Holds the next read back for `delay` milliseconds. */
  protected rest(delay: number): void {
    if (!this.open) return;
    this.resting = true;
    this.cancelRest = this.link.scope.clock.after(delay, () => this.wake());
  }

  protected release(reason: unknown): unknown {
    this.cancelRest?.();
    this.onClose?.(reason);
    return this.dispose(reason);
  }

  private wake(): void {
    this.resting = false;
    this.drain();
  }

  private resume<V>(use: (value: V) => void, value: V): void {
    this.reading = false;
    this.looping = true;
    try {
      if (this.open) use(value);
    } catch (reason) {
      this.fail(reason);
    }
    this.looping = false;
    this.drain();
  }
}
