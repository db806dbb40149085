import { Link } from "../protocol/link.js";
import type { Pacer } from "../protocol/pacer.js";
import type { Gate } from "./gate.js";
import type { HeadStart } from "./head-start.js";
import type { Waiting } from "./waits.js";

/** What an operator does with the demand of the consumers after it. */
export type Passage =
  /** Its result does not depend on when its source emits or ends, so the source pauses at once. */
  | "straight"
  /** Its result does, so a synchronous source has a head start. */
  | "timed"
  /** As "timed", for the inner inputs of `mergeMap` and its kin. */
  | "inner"
  /** It holds events on their way, so any source has a head start. */
  | "holding"
  /** It is a notifier, or reads everything, so no consumer pauses its source. */
  | "closed";

/** A source that wants to know whether it may emit. */
export interface Asker {
  /** The head start that it has past an operator that is not straight. */
  readonly headStart: HeadStart;
  isInner: boolean;
  isHeldBy(gate: Gate, headStart: HeadStart, promisedAt: number): boolean;
}

/** A Subject inside an operator, past which demand comes from each of its subscribers. */
export interface Fork {
  /** The mark of the consumer that it last found to be full. */
  readonly holder: Mark | undefined;
  readonly hasConsumer: boolean;
  /** That of the latest subscriber to end in the engine. */
  readonly pacer: Pacer | undefined;
  /** When the newest open promise of its events was made, or 0. */
  readonly newestPromise: number;
  findHolder(asker: Asker, headStart: HeadStart, promisedAt: number): Mark | undefined;
  /** Notes that a promise of its events was made at `moment`, until the result is called. */
  addPromise(moment: number): () => void;
}

/** One pause of one source. A synchronous source's lasts until it ends or another gate holds it. */
export interface Hold {
  readonly holder: Mark;
  readonly isSynchronous: boolean;
  /** Whether RxJS would have run the source to its end by now. */
  readonly isPastHeadStart: boolean;
  /** False while a synchronous source runs between two waits. */
  readonly isWaiting: boolean;
  /** Has the source ask again. */
  wake(): void;
}

/** Hears when a source before it is held by a consumer after it, or on another branch. */
export interface HoldListener {
  onHold(hold: Hold, isHeld: boolean): void;
}

/** A source, or the mark of a Subject, from which an input gets events. */
export interface Feeder extends Waiting {
  readonly fork?: Fork | undefined;
  /** A consumer has begun to wait for it, perhaps through a promise made at `promisedAt`. */
  review(promisedAt: number): void;
}

/**
 * What a Headgate operator leaves on its subscriber, for the sources before it to find. Marks form
 * a list in the order of the chain. Stock operators leave none, and so count as straight.
 */
export class Mark implements Feeder {
  next: Mark | undefined;
  passage: Passage;
  readonly gate: Gate | undefined;
  readonly fork: Fork | undefined;
  /** Whether a consumer here or further down may pause a source. */
  readonly canHold: boolean;
  /** True while there has been no consumer here or further down. Events then pass unobserved. */
  isQuiet: boolean;
  /** Whether a consumer may wait for what passes here, so that its feeders must be known. */
  isAwaitable = false;
  listener: HoldListener | undefined;
  /** The moment at which an event last got here. */
  reachedAt = 0;
  /** For the end of a chain that is read into a promise: the moment at which that was made. */
  promisedAt = 0;
  /** Why the operator left, for the source's clean-up. */
  reason: unknown;
  /** Each with the number of subscriptions by which it leads here. */
  #feeders: Map<Feeder, number> | undefined;
  #isReviewing = false;

  constructor(next: Mark | undefined, passage: Passage, gate?: Gate, fork?: Fork) {
    this.next = next;
    this.passage = passage;
    this.gate = gate;
    this.fork = fork;
    const passesOn = passage !== "closed" && next !== undefined && next.canHold;
    this.canHold = gate !== undefined || fork !== undefined || passesOn;
    this.isQuiet = gate === undefined && !next?.canHold;
  }

  waitsFor(): Iterable<Feeder> {
    return this.#feeders?.keys() ?? [];
  }

  review(promisedAt = 0): void {
    // A chain may lead back here.
    if (!this.#feeders || this.#isReviewing) return;
    this.#isReviewing = true;
    try {
      const newestPromise = Math.max(promisedAt, this.fork?.newestPromise ?? 0);
      for (const feeder of this.#feeders.keys()) feeder.review(newestPromise);
    } finally {
      this.#isReviewing = false;
    }
  }

  countFeeder(feeder: Feeder, change: 1 | -1): void {
    const feeders = (this.#feeders ??= new Map());
    const count = (feeders.get(feeder) ?? 0) + change;
    if (count > 0) feeders.set(feeder, count);
    else feeders.delete(feeder);
  }
}

/** Adds `feeder` to the inputs from `first` on, or takes it away. Returns whether there are any. */
export function countFeeder(first: Mark | undefined, feeder: Feeder, change: 1 | -1): boolean {
  let isAwaitable = false;
  for (let mark = first; mark; mark = mark.next) {
    if (mark.isAwaitable) mark.countFeeder(feeder, change);
    isAwaitable ||= mark.isAwaitable;
  }
  return isAwaitable;
}

/** Whether `target` is `first`, or comes after it with no Subject between them. */
export function leadsTo(first: Mark | undefined, target: Mark): boolean {
  for (let mark = first; mark; mark = mark.next) if (mark === target) return true;
  return false;
}

export function reasonAfter(first: Mark | undefined): unknown {
  for (let mark = first; mark; mark = mark.next) if (mark.reason !== undefined) return mark.reason;
  return undefined;
}

/** The link for a source of the engine, if the chain ends in the engine. */
export function linkAfter(first: Mark | undefined): Link | undefined {
  let mayPause = true;
  for (let mark = first; mark; mark = mark.next) {
    const link = mark.gate?.keeper.link;
    if (link) return mayPause ? link : new Link(link.run);
    mayPause &&= !mark.fork && mark.passage !== "closed";
  }
  return undefined;
}

export function pacerAfter(first: Mark | undefined): Pacer | undefined {
  for (let mark = first; mark; mark = mark.next) {
    const pacer = mark.gate?.keeper.link?.run.pacer ?? mark.fork?.pacer;
    if (pacer) return pacer;
  }
  return undefined;
}

/** A subscriber that may carry a mark. With a symbol as its key, `concatMap` is a fifth slower. */
export interface Marked {
  readonly headgateMark?: Mark | undefined;
}

interface ChainedSubscriber extends Marked {
  /**
   * RxJS 7's protected link to the next operator's subscriber. Only this file reads it. Without it,
   * nothing pauses and the consumer buffers.
   */
  destination?: object;
  closed?: boolean;
}

/** The nearest mark at or after an RxJS subscriber, if the chain reaches one. */
export function findMark(subscriber: object): Mark | undefined {
  for (let link: ChainedSubscriber | undefined = subscriber; link; link = link.destination) {
    const mark = link.headgateMark;
    if (mark) return mark;
  }
  return undefined;
}

/** Whether an unsubscription further down is still on its way to `subscriber`. */
export function isLeaving(subscriber: object): boolean {
  for (let link: ChainedSubscriber | undefined = subscriber; link; link = link.destination) {
    // RxJS unlinks a subscriber once its teardown has run.
    if (link.closed && link.destination) return true;
  }
  return false;
}
