import type { ObservableInput, Subscriber } from "rxjs";
import type { Place } from "../core/diagnostics/place.js";
import { Queue } from "../core/helpers/queue.js";
import { Gate, type GateKeeper } from "../core/interop/gate.js";
import { HEAD_START } from "../core/interop/head-start.js";
import { findMark, Mark } from "../core/interop/mark.js";
import { toInner } from "./inputs.js";
import { OperatorSubscriber, type Signals } from "./operator-subscriber.js";
import { watchForStall } from "./stalls.js";

/** One subscription to `zip`. Every input has a head start on the slowest. */
export class Zipper {
  readonly subscriber: Subscriber<unknown>;
  readonly place: Place;
  readonly sides: Side[] = [];
  /** How many inputs have no value waiting. */
  emptySides: number;
  readonly #combine: ((...values: unknown[]) => unknown) | undefined;

  constructor(
    subscriber: Subscriber<unknown>,
    count: number,
    combine: ((...values: unknown[]) => unknown) | undefined,
    place: Place,
  ) {
    this.subscriber = subscriber;
    this.place = place;
    this.emptySides = count;
    this.#combine = combine;
    const next = findMark(subscriber);
    while (this.sides.length < count) this.sides.push(new Side(this, next));
  }

  run(inputs: readonly ObservableInput<unknown>[]): void {
    const { subscriber, sides } = this;
    subscriber.add(() => sides.forEach(({ gate }) => gate.close()));
    for (let i = 0; i < inputs.length && !subscriber.closed; i++)
      toInner(inputs[i]).subscribe(new OperatorSubscriber(subscriber, sides[i], sides[i].mark));
  }

  /** Emits a tuple, for which every input has a value. */
  advance(): void {
    const { subscriber, sides } = this;
    const combine = this.#combine;
    const values = sides.map(take);
    try {
      subscriber.next(combine ? combine(...values) : values);
    } catch (reason) {
      return subscriber.error(reason);
    }
    if (sides.some(isSpent)) return subscriber.complete();
    for (const { gate } of sides) gate.advanced();
    // It may have begun to wait for another input, whose source may be paused.
    if (sides.some(isWaitedFor)) for (const side of sides) if (side.isEmpty) side.mark.review();
  }
}

const isEmpty = (side: Side): boolean => side.isEmpty;
const isSpent = (side: Side): boolean => side.isSpent;
const isWaitedFor = (side: Side): boolean => side.gate.isWaitedFor;
const take = (side: Side): unknown => side.take();

class Side implements Signals<unknown>, GateKeeper {
  readonly gate: Gate = new Gate(this, HEAD_START);
  readonly mark: Mark;
  readonly #zipper: Zipper;
  readonly #values = new Queue<unknown>();
  #hasCompleted = false;

  constructor(zipper: Zipper, next: Mark | undefined) {
    this.#zipper = zipper;
    this.mark = new Mark(next, "timed", this.gate);
    this.mark.isAwaitable = true;
  }

  get isEmpty(): boolean {
    return this.#values.length === 0;
  }

  get isSpent(): boolean {
    return this.#hasCompleted && this.isEmpty;
  }

  get isOpen(): boolean {
    return !this.#zipper.subscriber.closed;
  }

  get place(): Place {
    return this.#zipper.place;
  }

  room(): number {
    return this.isOpen ? 0 - this.#values.length : Infinity;
  }

  waitsFor(): Mark[] {
    return this.#zipper.sides.filter(isEmpty).map(({ mark }) => mark);
  }

  held(): void {
    watchForStall(this.gate, this.place);
  }

  take(): unknown {
    if (this.#values.length === 1) this.#zipper.emptySides++;
    return this.#values.shift();
  }

  next(value: unknown): void {
    if (this.isEmpty) this.#zipper.emptySides--;
    this.#values.push(value);
    if (this.#zipper.emptySides > 0) this.gate.queued(value);
    else this.#zipper.advance();
  }

  error(reason: unknown): void {
    this.#zipper.subscriber.error(reason);
  }

  complete(): void {
    this.#hasCompleted = true;
    if (this.isSpent) this.#zipper.subscriber.complete();
  }
}
