import type { ObservableInput, Subscriber } from "rxjs";
import { findGate, Gate, type GateKeeper } from "../core/gate.js";
import { LOST_DEMAND } from "../core/limits.js";
import type { Place } from "../core/place.js";
import { Queue } from "../core/queue.js";
import { Headroom } from "./headroom.js";
import { toInner } from "./inputs.js";
import { OperatorSubscriber, type Signals } from "./operator-subscriber.js";
import { type AwaitedInput, type Awaiter, isExcused } from "./waits.js";

/** One subscription to `zip`. An input pauses when it is far ahead of the slowest. */
export class Zipper implements Awaiter {
  readonly subscriber: Subscriber<unknown>;
  readonly nextGate: Gate | undefined;
  readonly place: Place;
  readonly #combine: ((...values: unknown[]) => unknown) | undefined;
  readonly #sides: Side[];

  constructor(
    subscriber: Subscriber<unknown>,
    count: number,
    combine: ((...values: unknown[]) => unknown) | undefined,
    place: Place,
  ) {
    this.subscriber = subscriber;
    this.nextGate = findGate(subscriber);
    this.place = place;
    this.#combine = combine;
    this.#sides = [];
    while (this.#sides.length < count) this.#sides.push(new Side(this));
  }

  get gates(): readonly Gate[] {
    return this.#sides.map(({ gate }) => gate);
  }

  run(inputs: readonly ObservableInput<unknown>[]): void {
    const { subscriber } = this;
    subscriber.add(() => this.#sides.forEach(({ gate }) => gate.close()));
    for (let i = 0; i < inputs.length && !subscriber.closed; i++) {
      const side = this.#sides[i];
      toInner(inputs[i]).subscribe(new OperatorSubscriber(subscriber, side, side.gate, side));
    }
  }

  /** Emits a tuple if every input has a value for it. */
  advance(): void {
    const { subscriber } = this;
    const sides = this.#sides;
    const combine = this.#combine;
    if (sides.some(isAwaited)) return;
    const values = sides.map(take);
    try {
      subscriber.next(combine ? combine(...values) : values);
    } catch (reason) {
      return subscriber.error(reason);
    }
    if (sides.some(isSpent)) return subscriber.complete();
    for (const side of sides) if (side.isWorthWaking) side.gate.wake();
  }
}

const isAwaited = (side: Side): boolean => side.isAwaited;
const isSpent = (side: Side): boolean => side.isSpent;
const take = (side: Side): unknown => side.take();

class Side implements Signals<unknown>, GateKeeper, AwaitedInput {
  readonly gate = new Gate(this);
  readonly canFill = true;
  readonly awaiter: Zipper;
  readonly #values = new Queue<unknown>();
  readonly #headroom = new Headroom();
  #hasCompleted = false;

  constructor(zipper: Zipper) {
    this.awaiter = zipper;
  }

  get isAwaited(): boolean {
    return this.#values.length === 0;
  }

  get isSpent(): boolean {
    return this.#hasCompleted && this.#values.length === 0;
  }

  /** A paused input waits for half its queue to go. A shared source watches what is past the limit. */
  get isWorthWaking(): boolean {
    const { length } = this.#values;
    return length <= this.#headroom.events / 2 || length >= this.#headroom.events;
  }

  get nextGate(): Gate | undefined {
    return this.awaiter.nextGate;
  }

  wanted(): number {
    const { nextGate } = this;
    if (this.awaiter.subscriber.closed) return Infinity;
    const ownRoom = isExcused(this.awaiter)
      ? Infinity
      : this.#headroom.events - this.#values.length;
    return nextGate ? Math.min(ownRoom, nextGate.roomFor(this.gate)) : ownRoom;
  }

  take(): unknown {
    return this.#values.shift();
  }

  next(value: unknown): void {
    if (this.#values.length > 0) this.#headroom.note(value);
    this.#values.push(value);
    if (this.#values.length === LOST_DEMAND) this.awaiter.place.warnOfLostDemand();
    this.awaiter.advance();
  }

  error(reason: unknown): void {
    this.awaiter.subscriber.error(reason);
  }

  complete(): void {
    this.#hasCompleted = true;
    if (this.isSpent) this.awaiter.subscriber.complete();
  }
}
