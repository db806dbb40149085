import type { Link } from "./link.js";
import { Outlet } from "./outlet.js";
import { COMPLETED, type Connectable, type Ending } from "./protocol.js";
import type { Subscriber, Subscription } from "./protocol.js";

/** An operator: an {@link Outlet} fed by one upstream. By default demand and the end pass through. */
export abstract class Relay<A, B> extends Outlet<B> implements Subscriber<A> {
  /** Events asked of the upstream and not yet received. */
  protected outstanding = 0;
  /** Set once the upstream has ended. */
  protected upstreamEnding: Ending | undefined;
  private upstream: Subscription | undefined;

  /** Handles events from upstream. A throw fails the operator. */
  protected abstract receive(events: readonly A[]): void;

  /** Connects the upstream. It is apart from the constructor so that subclass fields are set. */
  attach(source: Connectable<A>, link: Link = this.link): this {
    this.upstream = link.connect(source, this);
    return this;
  }

  next(events: readonly A[]): void {
    if (!this.open || !this.upstream) return;
    this.outstanding -= events.length;
    try {
      this.receive(events);
    } catch (reason) {
      this.fail(reason);
    }
  }

  error(reason: unknown): void {
    this.noteUpstreamEnd({ failed: true, reason });
  }

  complete(): void {
    this.noteUpstreamEnd(COMPLETED);
  }

  /** Operators that hold work override this to finish that work first. */
  protected upstreamEnded(ending: Ending): void {
    this.finish(ending);
  }

  protected pull(): void {
    this.ask(this.wanted - this.outstanding);
  }

  /** Requests `count` events from upstream, if that is positive. */
  protected ask(count: number): void {
    if (!(count > 0) || !this.upstream) return;
    this.outstanding += count;
    this.upstream.request(count);
  }

  protected release(reason: unknown): unknown {
    return this.cancelUpstream(reason);
  }

  /** Stops the intake and leaves the operator open, to finish the work that it holds. */
  protected stopUpstream(reason: unknown): void {
    this.link.scope.track(Promise.resolve(this.cancelUpstream(reason)));
  }

  protected cancelUpstream(reason: unknown): Promise<void> | undefined {
    const { upstream } = this;
    this.upstream = undefined;
    return upstream?.cancel(reason);
  }

  private noteUpstreamEnd(ending: Ending): void {
    if (!this.open || !this.upstream) return;
    this.upstream = undefined;
    this.upstreamEnding = ending;
    try {
      this.upstreamEnded(ending);
    } catch (reason) {
      this.fail(reason);
    }
  }
}
