import { from, Observable, type ObservableInput, type Subscriber, type Subscription } from "rxjs";
import type { EventBuffer } from "../core/buffer.js";
import { findGate, Gate } from "../core/gate.js";
import { asGroup, isMadeOfStockGroup } from "../core/group-shape.js";
import type { Unsubscribable } from "../core/interop.js";
import type { OverflowRule } from "../core/overflow.js";
import type { Place } from "../core/place.js";
import { COMPLETED, type Ending, failure } from "../core/protocol.js";
import { isShortArray, pausable } from "./inputs.js";
import { OperatorSubscriber, type Signals } from "./operator-subscriber.js";
import {
  type AwaitedInput,
  type Awaiter,
  type ChainKeeper,
  isExcused,
  projectingInput,
  setProjectingInput,
} from "./waits.js";

/** RxJS starts the next inner Observable inside the end of the last. This deep, a loop takes over. */
const MAX_NESTING = 32;

export interface QueuePlan<T> {
  readonly place: Place;
  /** Most streams never queue, so the rule is made only when one does. */
  readonly createRule: (place: Place) => OverflowRule<T>;
}

/** What tells the operators of the `mergeMap` family apart. */
export interface MergePlan<T, R> {
  readonly project: (value: T, index: number) => ObservableInput<R>;
  readonly concurrent: number;
  /** Unset without a limit, since nothing waits then. */
  readonly queue: QueuePlan<T> | undefined;
  /** Sees each inner value before it is emitted. */
  readonly onInner?: (value: R) => void;
  /** Whether values are emitted when they start, and inner values start in their turn. */
  readonly expands?: boolean;
}

/** One subscription to an operator of the `mergeMap` family. */
export class Merger<T, R> implements Signals<T>, ChainKeeper, Awaiter, AwaitedInput {
  readonly isAwaited = true;
  readonly #subscriber: Subscriber<R>;
  readonly #plan: MergePlan<T, R>;
  readonly #gate = new Gate(this);
  /** It does not hold its results back, and so is full when the next consumer is. */
  readonly nextGate: Gate | undefined;
  readonly #outer: Subscriber<T>;
  #overflow: OverflowRule<T> | undefined;
  #queue: EventBuffer<T> | undefined;
  /** For the windows in the queue, what notices that they get events. */
  #unread: Map<T, Unsubscribable> | undefined;
  #ending: Ending | undefined;
  #reason: unknown;
  #active = 0;
  /** Running inner Observables that a stock group feeds, and so would stall if the source paused. */
  #fedBySource = 0;
  #promises = 0;
  #index = 0;
  #nesting = 0;

  constructor(subscriber: Subscriber<R>, plan: MergePlan<T, R>) {
    const nextGate = findGate(subscriber);
    this.#subscriber = subscriber;
    this.#plan = plan;
    this.nextGate = nextGate;
    this.#outer = new OperatorSubscriber(subscriber, this, this.#gate);
    if (nextGate) subscriber.add(() => this.#gate.close());
  }

  run(source: Observable<T>): void {
    source.subscribe(this.#outer);
  }

  get awaiter(): Awaiter {
    return this;
  }

  get gates(): readonly Gate[] {
    return [this.#gate];
  }

  get canFill(): boolean {
    return this.#plan.concurrent < Infinity;
  }

  get reason(): unknown {
    return this.#reason;
  }

  awaitingPromise(): AwaitedInput | undefined {
    if (this.#promises === 0 || !this.canFill) return undefined;
    const index = this.#index;
    const hasMovedOn = (): boolean => this.#index > index;
    return {
      awaiter: this,
      get isAwaited() {
        return !hasMovedOn();
      },
    };
  }

  wanted(): number {
    if (this.#subscriber.closed) return Infinity;
    const freeSlots = this.#plan.concurrent - this.#active - (this.#queue?.length ?? 0);
    const ownRoom = this.#fedBySource > 0 || isExcused(this) ? Infinity : freeSlots;
    const nextRoom = this.nextGate?.roomFor(this.#gate) ?? Infinity;
    // Inner Observables that pause for the next consumer wait for it as much as its own queue does.
    return Math.min(ownRoom, nextRoom > 0 ? nextRoom : nextRoom - this.#active);
  }

  next(value: T): void {
    if (this.#active < this.#plan.concurrent) this.#start(value);
    else this.#enqueue(value);
  }

  error(reason: unknown): void {
    if (this.#subscriber.closed) return;
    this.#reason = reason;
    this.#subscriber.error(reason);
  }

  complete(): void {
    this.#sourceEnded(COMPLETED);
  }

  #enqueue(value: T): void {
    const { createRule, place } = this.#plan.queue!;
    const overflow = (this.#overflow ??= createRule(place));
    try {
      this.#queue ??= this.#createQueue(overflow);
      overflow.admit(this.#queue, [value]);
    } catch (reason) {
      this.#reason = reason;
      this.#outer.unsubscribe();
      return this.#sourceEnded(failure(reason));
    }
    const watching = asGroup(value)?.watchUnread(() =>
      place.warn(
        "EVENTS_LOST",
        "had no free slot for a group or a window, which lost the events that came meanwhile",
        "Use mergeMap without a limit, or give groupBy a connector that replays.",
      ),
    );
    if (!watching) return;
    (this.#unread ??= new Map()).set(value, watching);
    this.#subscriber.add(watching);
  }

  #createQueue(overflow: OverflowRule<T>): EventBuffer<T> {
    if (!this.nextGate) this.#subscriber.add(() => this.#gate.close());
    return overflow.createBuffer();
  }

  #start(value: T): void {
    const { project, queue, expands } = this.#plan;
    const awaited = queue && this;
    const outerInput = projectingInput();
    if (expands) this.#subscriber.next(value as unknown as R);
    this.#active++;
    try {
      setProjectingInput(awaited);
      const input = project(value, this.#index++);
      setProjectingInput(outerInput);
      const fed = queue && this.#readsStockGroup(value, input) ? 1 : 0;
      this.#fedBySource += fed;
      if (input instanceof Promise) return this.#await(input, fed);
      // Even a short array must not overtake a long one that RxJS would have finished by now.
      if (isShortArray<R>(input) && !this.nextGate?.hasWaitingBurst)
        return this.#emitAll(input, fed);
      const signals = new InnerSignals(this, fed);
      const inner = new OperatorSubscriber(this.#subscriber, signals, undefined, awaited);
      signals.subscriber = inner;
      (input instanceof Observable ? input : from(pausable(input))).subscribe(inner);
    } catch (reason) {
      setProjectingInput(outerInput);
      this.error(reason);
    }
  }

  #readsStockGroup(value: T, input: ObservableInput<R>): boolean {
    if (typeof value !== "object") return false;
    // A group may come inside another object, and then shows only in what is made of it.
    return asGroup(value)?.isStock ?? isMadeOfStockGroup(input);
  }

  #emitAll(values: readonly R[], fed: number): void {
    for (let i = 0; i < values.length && !this.#subscriber.closed; i++) this.emit(values[i]);
    if (!this.#subscriber.closed) this.slotFreed(fed);
  }

  #await(promise: Promise<R>, fed: number): void {
    this.#promises++;
    promise.then(
      (result) => {
        this.#promises--;
        if (!this.#subscriber.closed) this.emit(result);
        if (!this.#subscriber.closed) this.slotFreed(fed);
      },
      (reason) => this.error(reason),
    );
  }

  emit(value: R): void {
    this.#plan.onInner?.(value);
    if (this.#plan.expands) this.next(value as unknown as T);
    else this.#subscriber.next(value);
  }

  slotFreed(fed: number): void {
    const queue = this.#queue;
    this.#fedBySource -= fed;
    this.#active--;
    if (this.#nesting >= MAX_NESTING && queue?.length) return;
    this.#nesting++;
    while (queue?.length && this.#active < this.#plan.concurrent) {
      const value = queue.shift();
      this.#unread?.get(value)?.unsubscribe();
      this.#unread?.delete(value);
      this.#start(value);
    }
    this.#nesting--;
    if (this.#ending) this.#sourceEnded(this.#ending);
    // A window's source goes on after the window has ended, and may be waiting for its queue.
    this.#gate.wake();
  }

  #sourceEnded(ending: Ending): void {
    this.#ending = ending;
    if (this.#active > 0 || this.#queue?.length) return;
    if (ending.failed) this.error(ending.reason);
    else this.#subscriber.complete();
  }
}

class InnerSignals<T, R> implements Signals<R> {
  subscriber: Subscription | undefined;
  readonly #merger: Merger<T, R>;
  readonly #fed: number;

  constructor(merger: Merger<T, R>, fed: number) {
    this.#merger = merger;
    this.#fed = fed;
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
    this.#merger.slotFreed(this.#fed);
  }
}
