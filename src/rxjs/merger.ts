import { from, Observable, type ObservableInput, Subject, type Subscriber } from "rxjs";
import type { EventBuffer } from "../core/buffer.js";
import { findGate, Gate, GATE, type GateKeeper } from "../core/gate.js";
import type { Link } from "../core/link.js";
import type { OverflowRule } from "../core/overflow.js";
import { COMPLETED, type Ending, failure } from "../core/protocol.js";
import { OperatorSubscriber } from "./operator-subscriber.js";

/** RxJS starts the next inner Observable inside the end of the last. This deep, a loop takes over. */
const MAX_NESTING = 32;

/** One subscription to `mergeMap`. */
export class Merger<T, R> implements GateKeeper {
  private readonly queue: EventBuffer<T>;
  private readonly gate = new Gate(this);
  /** It does not hold its results back, and so is full when the next consumer is. */
  private readonly nextGate: Gate | undefined;
  private ownReason: unknown;
  private outer: Subscriber<T> | undefined;
  private ending: Ending | undefined;
  private active = 0;
  /** Running inner Observables that the source itself feeds, and so would stall if it paused. */
  private fedBySource = 0;
  private index = 0;
  private nesting = 0;

  constructor(
    private readonly subscriber: Subscriber<R>,
    private readonly project: (value: T, index: number) => ObservableInput<unknown>,
    private readonly concurrent: number,
    private readonly overflow: OverflowRule<T>,
  ) {
    this.queue = overflow.createBuffer();
    this.nextGate = findGate(subscriber);
    if (this.nextGate) subscriber.add(() => this.nextGate!.forget(this.gate));
  }

  get link(): Link | undefined {
    return this.nextGate?.link;
  }

  get reason(): unknown {
    return this.ownReason ?? this.nextGate?.reason;
  }

  wanted(): number {
    const ownRoom = this.fedBySource > 0 ? Infinity : this.concurrent - this.active;
    if (!this.nextGate || this.subscriber.closed) return ownRoom;
    return Math.min(ownRoom, this.nextGate.roomFor(this.gate));
  }

  run(source: Observable<T>): void {
    this.outer = new OperatorSubscriber<T>(this.subscriber, this.receive, this.fail, () =>
      this.sourceEnded(COMPLETED),
    );
    source.subscribe(Object.assign(this.outer, { [GATE]: this.gate }));
  }

  private readonly receive = (value: T): void => {
    if (this.active < this.concurrent) return this.start(value);
    try {
      this.overflow.admit(this.queue, [value]);
    } catch (reason) {
      this.ownReason = reason;
      this.outer!.unsubscribe();
      this.sourceEnded(failure(reason));
    }
  };

  private start(value: T): void {
    const { project } = this;
    this.active++;
    try {
      const input = project(value, this.index++);
      if (input instanceof Promise) return void input.then(this.resolved, this.fail);
      const fed = isWindow(value) ? 1 : 0;
      this.fedBySource += fed;
      const inner = new OperatorSubscriber(this.subscriber, this.emit, this.fail, () => {
        // As in RxJS, the slot is free only after the inner Observable's teardown.
        inner.unsubscribe();
        this.fedBySource -= fed;
        this.slotFreed();
      });
      (from(input) as Observable<R>).subscribe(inner);
    } catch (reason) {
      this.fail(reason);
    }
  }

  private readonly emit = (value: R): void => this.subscriber.next(value);

  private readonly resolved = (value: R): void => {
    if (!this.subscriber.closed) this.subscriber.next(value);
    if (!this.subscriber.closed) this.slotFreed();
  };

  private readonly fail = (reason: unknown): void => {
    if (this.subscriber.closed) return;
    this.ownReason = reason;
    this.subscriber.error(reason);
  };

  private slotFreed(): void {
    this.active--;
    if (this.nesting >= MAX_NESTING) return;
    this.nesting++;
    while (this.queue.length > 0 && this.active < this.concurrent) this.start(this.queue.shift());
    this.nesting--;
    if (this.ending) this.sourceEnded(this.ending);
    else this.gate.wake();
  }

  private sourceEnded(ending: Ending): void {
    this.ending = ending;
    if (this.active > 0 || this.queue.length > 0) return;
    if (ending.failed) this.fail(ending.reason);
    else this.subscriber.complete();
  }
}

/** Whether a value comes from `groupBy` or a `window` operator, perhaps with operators applied. */
function isWindow(value: unknown): boolean {
  for (let link = value; link instanceof Observable; link = link.source) {
    if (link instanceof Subject || "key" in link) return true;
  }
  return false;
}
