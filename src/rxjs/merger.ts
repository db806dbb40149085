import { from, Observable, type ObservableInput, Subject, type Subscriber } from "rxjs";
import { findGate, type Gate, GATE } from "../core/gate.js";
import { resumeWaiting } from "../core/link.js";
import type { Admit } from "../core/overflow.js";
import { COMPLETED, type Ending, failure } from "../core/protocol.js";
import { Queue } from "../core/queue.js";
import { StepSubscriber } from "./step-subscriber.js";

/** RxJS starts the next inner Observable inside the end of the last. This deep, a loop takes over. */
const MAX_NESTING = 32;

/** One subscription to `mergeMap`. */
export class Merger<T, R> {
  private readonly queue = new Queue<T>();
  private readonly gate: Gate;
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
    private readonly admit: Admit<T>,
  ) {
    const room = (): number => (this.fedBySource > 0 ? Infinity : concurrent - this.active);
    this.gate = gateBefore(subscriber, room);
  }

  run(source: Observable<T>): void {
    this.outer = new StepSubscriber<T>(this.subscriber, this.receive, this.fail, () =>
      this.sourceEnded(COMPLETED),
    );
    source.subscribe(Object.assign(this.outer, { [GATE]: this.gate }));
  }

  private readonly receive = (value: T): void => {
    if (this.active < this.concurrent) return this.start(value);
    try {
      this.admit(this.queue, [value]);
    } catch (reason) {
      this.gate.reason = reason;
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
      const inner = new StepSubscriber(this.subscriber, this.emit, this.fail, () => {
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
    this.gate.reason = reason;
    this.subscriber.error(reason);
  };

  private slotFreed(): void {
    this.active--;
    if (this.nesting >= MAX_NESTING) return;
    this.nesting++;
    while (this.queue.length > 0 && this.active < this.concurrent) this.start(this.queue.shift());
    this.nesting--;
    if (this.ending) this.sourceEnded(this.ending);
    else this.resumeSources();
  }

  private resumeSources(): void {
    const { waiting, wanted } = this.gate;
    if (waiting.size !== 1) return resumeWaiting(waiting, wanted);
    // A lone source has no turns to take, and leaving it listed saves work for every value.
    const [resume] = waiting;
    resume();
  }

  private sourceEnded(ending: Ending): void {
    this.ending = ending;
    if (this.active > 0 || this.queue.length > 0) return;
    if (ending.failed) this.fail(ending.reason);
    else this.subscriber.complete();
  }
}

/** The gate of an operator that does not hold its results back, and so is full when the next is. */
function gateBefore(subscriber: Subscriber<never>, ownRoom: () => number): Gate {
  const next = findGate(subscriber);
  const waiting = new Set<() => void>();
  if (!next) return { wanted: ownRoom, waiting };
  let ownReason: unknown;
  const gate: Gate = {
    waiting,
    link: next.link,
    wanted() {
      const nextRoom = next.wanted();
      if (nextRoom === 0 && !subscriber.closed) next.waiting.add(passOn);
      return Math.min(ownRoom(), nextRoom);
    },
    get reason() {
      return ownReason ?? next.reason;
    },
    set reason(reason) {
      ownReason = reason;
    },
  };
  const passOn = (): void => resumeWaiting(waiting, gate.wanted);
  subscriber.add(() => next.waiting.delete(passOn));
  return gate;
}

/** Whether a value comes from `groupBy` or a `window` operator, perhaps with operators applied. */
function isWindow(value: unknown): boolean {
  for (let link = value; link instanceof Observable; link = link.source) {
    if (link instanceof Subject || "key" in link) return true;
  }
  return false;
}
