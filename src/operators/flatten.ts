import { DEFAULT_MAX_DEMAND } from "../core/demand.js";
import { DEFAULT_MAX_BYTES, EventBuffer } from "../core/event-buffer.js";
import type { Input } from "../core/input.js";
import { COMPLETED, type Ending, type Subscriber, type Subscription } from "../core/protocol.js";
import { Queue } from "../core/queue.js";
import { Relay } from "../core/relay.js";
import { Work } from "../core/work.js";
import { from } from "../sources/from.js";

/** How many events an inner source may produce while an earlier one still has the turn. */
const READ_AHEAD = 32;

/** Runs an inner source per event, a limited number at a time. `flatMap`, `merge` and `stage` use it. */
export class FlattenRelay<A, B> extends Relay<A, B> {
  private readonly backlog = new Queue<A>();
  /** In the order of their events. */
  private readonly inners = new Set<Inner<B>>();
  /** Inner sources with no request outstanding, which are served in turn. */
  private readonly hungry = new Queue<Inner<B>>();
  /** When ordered, the one inner source whose events may pass. */
  private head: Inner<B> | undefined;
  private projecting: Work | undefined;
  private index = 0;
  private working = false;

  constructor(
    subscriber: Subscriber<B>,
    private readonly project: (event: A, context: Work) => Input<B>,
    private readonly concurrency: number,
    private readonly ordered: boolean,
  ) {
    super(subscriber);
  }

  /** Connects the first inner sources without waiting for demand, in case they cannot pause. */
  listenEarly(): this {
    this.link.scope.onStart(() => this.askOuter());
    return this;
  }

  protected receive(events: readonly A[]): void {
    this.backlog.pushAll(events);
    this.pull();
  }

  protected override upstreamEnded(): void {
    this.pull();
  }

  /** Called once the upstream and every inner source have ended. */
  protected drained(ending: Ending): void {
    this.finish(ending);
  }

  protected override pull(): void {
    if (this.working) return;
    this.working = true;
    while (this.open && (this.passTurn() || this.openNext() || this.feedNext()));
    this.link.scope.start();
    this.working = false;
    if (!this.open) return;
    if (this.hasWork()) return this.pull();
    if (this.upstreamEnding && this.inners.size === 0) this.drained(this.upstreamEnding);
    else if (this.wanted > 0) this.askOuter();
  }

  protected override release(reason: unknown): unknown {
    const cancelled = [this.cancelUpstream(reason)];
    this.projecting?.abort(reason);
    for (const inner of this.inners) cancelled.push(inner.cancel(reason));
    this.inners.clear();
    this.backlog.clear();
    return Promise.all(cancelled);
  }

  /** Makes the events of `create` the next to be emitted, after those of running inner sources. */
  protected openInner(create: (context: Work) => Input<B>): void {
    const work = (this.projecting = new Work(this.index++));
    try {
      const input = create(work);
      this.projecting = undefined;
      if (Array.isArray(input) && !this.head && input.length <= DEFAULT_MAX_DEMAND) {
        // A copy, because the caller may reuse its array while a subscriber still holds it.
        return this.emit(input.slice());
      }
      const inner = new Inner<B>(this, work);
      inner.subscription = this.link.connect(from(input), inner);
      if (!this.open) return void inner.cancel(undefined);
      this.inners.add(inner);
      if (this.ordered) this.head ??= inner;
      this.enqueue(inner);
    } catch (reason) {
      this.projecting = undefined;
      this.stopIntake(reason);
    }
  }

  innerEmitted(inner: Inner<B>, events: readonly B[]): void {
    if (this.hasTurn(inner)) {
      this.enqueue(inner);
      this.emit(events);
    } else {
      (inner.waiting ??= new EventBuffer()).pushAll(events);
      this.enqueue(inner);
      this.drain();
    }
  }

  innerEnded(inner: Inner<B>, ending: Ending): void {
    if (!this.ordered) {
      this.inners.delete(inner);
      if (ending.failed) this.finish(ending);
    } else if (ending.failed) {
      this.stopIntake(ending.reason);
    }
    this.drain();
  }

  /** In order, a failure waits for earlier inner sources. Otherwise it is passed on at once. */
  private stopIntake(reason: unknown): void {
    if (!this.head) return this.fail(reason);
    this.backlog.clear();
    this.upstreamEnding = { failed: true, reason };
    this.stopUpstream(reason);
  }

  private hasTurn(inner: Inner<B>): boolean {
    return !this.ordered || (inner === this.head && !inner.waiting);
  }

  private hasWork(): boolean {
    return this.canPassTurn() || this.canOpen() || (this.hungry.length > 0 && this.wanted > 0);
  }

  private canPassTurn(): boolean {
    return this.head !== undefined && (this.head.waiting ?? this.head.ending) !== undefined;
  }

  private canOpen(): boolean {
    return this.backlog.length > 0 && this.inners.size < this.concurrency;
  }

  private passTurn(): boolean {
    if (!this.canPassTurn()) return false;
    const head = this.head!;
    const { waiting, ending } = head;
    if (waiting) {
      head.waiting = undefined;
      this.enqueue(head);
      this.emit(waiting.take(Infinity));
    } else if (ending!.failed) {
      this.finish(ending!);
    } else {
      this.inners.delete(head);
      this.head = this.inners.values().next().value;
    }
    return true;
  }

  private openNext(): boolean {
    if (!this.canOpen()) return false;
    const { project } = this;
    const event = this.backlog.shift();
    this.openInner((context) => project(event, context));
    return true;
  }

  private enqueue(inner: Inner<B>): void {
    if (inner.queued || inner.outstanding > 0) return;
    const { waiting } = inner;
    if (waiting && (waiting.length >= READ_AHEAD || waiting.bytes >= DEFAULT_MAX_BYTES)) return;
    inner.queued = true;
    this.hungry.push(inner);
  }

  private feedNext(): boolean {
    const wanted = Math.min(this.wanted, DEFAULT_MAX_DEMAND);
    if (this.hungry.length === 0 || wanted === 0) return false;
    const inner = this.hungry.shift();
    inner.queued = false;
    if (!this.ordered) inner.request(Math.ceil(wanted / Math.max(this.inners.size, 1)));
    else inner.request(this.hasTurn(inner) ? wanted : 1);
    return true;
  }

  private askOuter(): void {
    const free = Math.min(this.concurrency - this.inners.size, DEFAULT_MAX_DEMAND);
    this.ask(free - this.backlog.length - this.outstanding);
  }
}

class Inner<B> implements Subscriber<B> {
  subscription: Subscription | undefined;
  outstanding = 0;
  queued = false;
  /** Events that came before this source's turn. */
  waiting: EventBuffer<B> | undefined;
  ending: Ending | undefined;

  constructor(
    private readonly owner: Pick<FlattenRelay<unknown, B>, "innerEmitted" | "innerEnded">,
    private readonly work: Work,
  ) {}

  request(count: number): void {
    this.outstanding += count;
    this.subscription?.request(count);
  }

  next(events: readonly B[]): void {
    this.outstanding -= events.length;
    this.owner.innerEmitted(this, events);
  }

  error(reason: unknown): void {
    this.end({ failed: true, reason });
  }

  complete(): void {
    this.end(COMPLETED);
  }

  cancel(reason: unknown): Promise<void> | undefined {
    if (!this.subscription) return undefined;
    this.work.abort(reason);
    return this.subscription.cancel(reason);
  }

  private end(ending: Ending): void {
    this.subscription = undefined;
    this.owner.innerEnded(this, (this.ending = ending));
  }
}
