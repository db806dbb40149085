import { from, Observable, type ObservableInput, type Subscriber, type Subscription } from "rxjs";
import { invariant } from "../core/helpers/invariant.js";
import { beginDelivery, currentMoment, endDelivery } from "../core/interop/deliveries.js";
import { findMark, Mark } from "../core/interop/mark.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import { pausable } from "./inputs.js";
import { OperatorSubscriber, type Signals } from "./operator-subscriber.js";
import type { Resumable } from "./outflow.js";
import { type QueuePlan, Slots } from "./slots.js";

/** RxJS starts the next inner Observable inside the end of the last. This deep, a loop takes over. */
const MAX_NESTING = 32;

/** What tells the operators of the `mergeMap` family apart. */
export interface MergePlan<T, R> {
  readonly project: (value: T, index: number) => ObservableInput<R>;
  /** A whole number, or `Infinity`. */
  readonly concurrent: number;
  /** Unset without a limit, since nothing waits then. */
  readonly queue: QueuePlan<T> | undefined;
  /** Sees each inner value before it is emitted. */
  readonly onInner?: (value: R) => void;
  /** Whether values are emitted when they start, and inner values start in their turn. */
  readonly expands?: boolean;
}

/**
 * One subscription to an operator of the `mergeMap` family. It starts, queues and ends exactly as
 * RxJS's does. With a limit it is also a consumer, whose gate is in its {@link Slots}.
 *
 * - An event waits only while every slot is taken, or a later consumer is past its head start.
 * - It holds no result back, so its source and its inner inputs also pause for the next consumer.
 */
export class Merger<T, R> implements Signals<T>, Resumable {
  readonly #subscriber: Subscriber<R>;
  readonly #plan: MergePlan<T, R>;
  readonly #slots: Slots<T> | undefined;
  readonly #outerMark: Mark;
  /** Unset where it would tell nothing: with no limit, and no consumer further down. */
  readonly #innerMark: Mark | undefined;
  readonly #outer: Subscriber<T>;
  #ending: Ending | undefined;
  #active = 0;
  #index = 0;
  #nesting = 0;

  constructor(subscriber: Subscriber<R>, plan: MergePlan<T, R>) {
    const next = findMark(subscriber);
    const slots = plan.queue && new Slots(subscriber, plan.concurrent, plan.queue, this, next);
    this.#subscriber = subscriber;
    this.#plan = plan;
    this.#slots = slots;
    this.#outerMark = slots?.outerMark ?? new Mark(next, "timed");
    this.#innerMark = slots?.innerMark ?? (next?.canHold ? new Mark(next, "inner") : undefined);
    this.#outer = new OperatorSubscriber(subscriber, this, this.#outerMark);
  }

  run(source: Observable<T>): void {
    source.subscribe(this.#outer);
  }

  next(value: T): void {
    if (typeof value === "object") this.#slots?.inspect(value);
    if (this.#active < this.#plan.concurrent && !this.#slots?.isHeldUp) this.#start(value);
    else this.#enqueue(value);
  }

  error(reason: unknown): void {
    if (this.#subscriber.closed) return;
    this.#outerMark.reason = reason;
    this.#subscriber.error(reason);
  }

  complete(): void {
    this.#sourceEnded(COMPLETED);
  }

  emit(value: R): void {
    if (this.#slots) this.#slots.gate.progress++;
    this.#plan.onInner?.(value);
    if (this.#plan.expands) this.next(value as unknown as T);
    else this.#subscriber.next(value);
  }

  slotFreed(): void {
    invariant(this.#active > 0, "only a slot that is taken is freed");
    this.#setActive(this.#active - 1);
    this.resume();
  }

  resume(): void {
    const slots = this.#slots;
    if (slots?.waiting) {
      if (this.#nesting >= MAX_NESTING) return;
      this.#nesting++;
      while (slots.hasNext()) this.#start(slots.dequeue());
      this.#nesting--;
    }
    if (this.#ending) this.#sourceEnded(this.#ending);
    // A window's source goes on after the window has ended, and may be waiting for its queue.
    slots?.gate.advanced();
  }

  #enqueue(value: T): void {
    invariant(this.#slots !== undefined, "without a limit, nothing waits");
    try {
      this.#slots!.enqueue(value);
    } catch (reason) {
      this.#outerMark.reason = reason;
      this.#outer.unsubscribe();
      this.#sourceEnded(failure(reason));
    }
  }

  #start(value: T): void {
    const slots = this.#slots;
    if (this.#plan.expands) this.#subscriber.next(value as unknown as R);
    this.#setActive(this.#active + 1);
    if (slots) slots.gate.tookEventAt = currentMoment();
    try {
      const input = this.#plan.project(value, this.#index++);
      if (input instanceof Promise) return this.#await(input);
      if (Array.isArray(input) && !this.#innerMark?.canHold) return this.#emitAll(input);
      if (typeof value === "object" && input !== value) slots?.inspectInner(input);
      const signals = new InnerSignals(this);
      const inner = new OperatorSubscriber(this.#subscriber, signals, this.#innerMark);
      signals.subscriber = inner;
      (input instanceof Observable ? input : from(pausable(input))).subscribe(inner);
    } catch (reason) {
      this.error(reason);
    }
  }

  #setActive(active: number): void {
    this.#active = active;
    if (this.#slots) this.#slots.taken = active;
  }

  #emitAll(values: readonly R[]): void {
    for (let i = 0; i < values.length && !this.#subscriber.closed; i++) this.emit(values[i]);
    if (!this.#subscriber.closed) this.slotFreed();
  }

  #await(promise: Promise<R>): void {
    promise.then(
      (result) => {
        const depth = beginDelivery();
        try {
          if (!this.#subscriber.closed) this.emit(result);
          if (!this.#subscriber.closed) this.slotFreed();
        } finally {
          endDelivery(depth);
        }
      },
      (reason) => this.error(reason),
    );
  }

  #sourceEnded(ending: Ending): void {
    this.#ending = ending;
    if (this.#active > 0 || this.#slots?.waiting) return;
    if (ending.failed) this.error(ending.reason);
    else this.#subscriber.complete();
  }
}

class InnerSignals<T, R> implements Signals<R> {
  subscriber: Subscription | undefined;
  readonly #merger: Merger<T, R>;

  constructor(merger: Merger<T, R>) {
    this.#merger = merger;
  }

  next(result: R): void {
    this.#merger.emit(result);
  }

  error(reason: unknown): void {
    this.#merger.error(reason);
  }

  complete(): void {
    // As in RxJS, the slot is free only after the inner Observable's teardown.
    this.subscriber!.unsubscribe();
    this.#merger.slotFreed();
  }
}
