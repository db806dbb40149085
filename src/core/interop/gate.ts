import type { Place } from "../diagnostics/place.js";
import { invariant } from "../helpers/invariant.js";
import { DEFAULT_BUFFER_SIZE, LOST_DEMAND } from "../helpers/limits.js";
import { type Entry, List } from "../helpers/list.js";
import { inMicrotask } from "../helpers/promises.js";
import type { Waiter } from "../helpers/waiters.js";
import type { Link } from "../protocol/link.js";
import { Pacer } from "../protocol/pacer.js";
import { isDeliveringSince } from "./deliveries.js";
import { GateLoad } from "./gate-load.js";
import {
  HEAD_START,
  HEAD_START_BYTES,
  HEAD_START_EVENTS,
  type HeadStart,
  NO_HEAD_START,
} from "./head-start.js";
import type { Waiting } from "./waits.js";

/** A consumer inside an RxJS chain, as its gate sees it. */
export interface GateKeeper {
  /** How many more events it can start on now, or below zero how many wait for it. */
  room(): number;
  /** The inputs that it needs in order to go on. */
  waitsFor(): Iterable<Waiting>;
  /** False once its own subscriber has left, or it has failed. */
  readonly isOpen: boolean;
  readonly place: Place | undefined;
  /** Set if it has a `buffer`, even the default one. */
  readonly buffer?: KeptBuffer | undefined;
  /** What the waiting events weigh, if they are not those that it reports to {@link Gate.queued}. */
  readonly bytes?: number;
  /** Whether it leaves the warning of lost demand to the next consumer. */
  readonly mayPileUp?: boolean;
  /** Lets a source share the consumer's byte limit, pacing and clean-up. */
  readonly link?: Link;
  /** Called whenever a source joins the line. */
  held?: (() => void) | undefined;
}

export interface KeptBuffer {
  readonly size: number;
  /** Whether the user has shown, by choosing it, that they expect events to pile up. */
  readonly isExpected: boolean;
  /** The share of it that is taken, in events or in bytes. */
  fill(): number;
}

/** A source in the line at a gate. */
export interface Paused extends Waiter {
  /** The head start that it has used up here. */
  readonly used: HeadStart;
  /** It resumes only outside the deliveries that began after this moment. */
  readonly resumesAfter: number;
  /** RxJS would have run it to its end, so it keeps its place instead of taking turns. */
  readonly isSynchronous: boolean;
  /** Whether it is an inner input of `mergeMap` or its kin, of which there can be any number. */
  readonly isInner: boolean;
  /** Leaves the line, and goes on. */
  resume(): void;
  /** Goes on as one that `gate` cannot pause. */
  ignore(gate: Gate): void;
}

/** A source with a head start resumes once half of it is free, so that it runs in long stretches. */
const RESUMING_SHARE = 0.5;

/**
 * Where sources wait for a consumer inside an RxJS chain.
 *
 * - A source is told that there is no room only as it joins the line, and the keeper calls
 *   {@link advanced} whenever room may have grown. So no wake-up is lost.
 * - The first in line is resumed only when it would be told that there is room.
 * - A head start takes at most half the buffer, so a source that can pause never overflows it.
 */
export class Gate implements Waiter, Waiting {
  readonly keeper: GateKeeper;
  /** The head start that every source has here. */
  readonly headStart: HeadStart;
  /** Changes whenever the consumer gets something done. */
  progress = 0;
  tookEventAt = Infinity;
  /** Whether a source that can pause has ever been subscribed just before it, or has asked it. */
  hasSource = false;
  /** A consumer that reads a stock group is waiting for its source, and so holds none. */
  readsStockGroups = false;
  /** Times a hold. It is stopped when the gate closes. */
  stallWatch: { stop(): void } | undefined;
  #line: List<Paused> | undefined;
  #isResuming = false;
  /** While a source is resumed: the last of it, and of those that it starts, to have paused again. */
  #front: Entry<Paused> | undefined;
  /** Of those in line, how many are synchronous with a head start, and how many are inner inputs. */
  #pausedAhead = 0;
  #pausedInners = 0;
  #watchers: Set<Waiter> | undefined;
  #pacer: Pacer | undefined;
  #load: GateLoad | undefined;
  /** While it equals {@link progress}, sources may fill the whole buffer. */
  #openedAt = -1;

  constructor(keeper: GateKeeper, headStart: HeadStart = NO_HEAD_START) {
    this.keeper = keeper;
    this.headStart = headStart;
  }

  get waiting(): number {
    return Math.max(-this.keeper.room(), 0);
  }

  get bytes(): number {
    return this.keeper.bytes ?? this.#load?.bytesOf(this.waiting) ?? 0;
  }

  get isHolding(): boolean {
    return this.#line !== undefined && this.#line.size > 0;
  }

  /** Whether anything waits for it, so that it could be part of a deadlock. */
  get isWaitedFor(): boolean {
    return this.isHolding || Boolean(this.#watchers?.size);
  }

  get isResuming(): boolean {
    return this.#isResuming;
  }

  waitsFor(): Iterable<Waiting> {
    return this.keeper.waitsFor();
  }

  /** How many events a source with that head start may send. It is not negative. */
  roomFor(headStart: HeadStart, isSynchronous: boolean): number {
    this.hasSource = true;
    if (!isSynchronous || headStart === NO_HEAD_START) return this.#room(headStart, 1);
    // On RxJS the earlier source would have ended by now.
    if (this.#isResuming ? this.#front !== undefined : this.#pausedAhead > 0) return 0;
    return this.#load?.isSurelyWithin(headStart) ? 1 : this.#measureRoom(headStart);
  }

  /** The keeper has had to queue `event`. Holding it takes `overhead` bytes besides. */
  queued(event: unknown, overhead = 0): void {
    const { waiting } = this;
    (this.#load ??= new GateLoad()).add(event, overhead, waiting);
    this.#checkBacklog(waiting);
  }

  /** The keeper has finished an event, or has taken one from its queue. */
  advanced(): void {
    this.progress++;
    this.wake();
  }

  /** Lets sources fill the whole buffer, until the consumer gets something done. */
  open(): void {
    this.#openedAt = this.progress;
    this.wake();
  }

  join(entry: Entry<Paused>): void {
    const paused = entry.item;
    const line = (this.#line ??= new List());
    const keepsPlace = this.#isResuming && paused.isSynchronous;
    line.linkAfter(keepsPlace ? this.#front : line.lastEntry, entry);
    if (keepsPlace) this.#front = entry;
    this.#count(paused, 1);
    this.keeper.held?.();
  }

  leave(entry: Entry<Paused>): void {
    if (entry === this.#front) this.#front = entry.previous;
    this.#line!.remove(entry);
    this.#count(entry.item, -1);
  }

  /** Inner inputs that wait count as events. Once they overflow the buffer, their events must. */
  checkInners(): void {
    if (this.#pausedInners < 2) return;
    const { waiting } = this;
    this.#checkBacklog(waiting);
    if (waiting + this.#pausedInners <= (this.keeper.buffer?.size ?? Infinity)) return;
    const inners = this.#line!.toArray().filter(({ isInner }) => isInner);
    const overflow = { wake: () => inners.forEach((inner) => inner.ignore(this)) };
    // The one that has just paused cannot go on before it has stopped.
    if (!isDeliveringSince(inners[0].resumesAfter, overflow)) inMicrotask(overflow.wake);
  }

  /** Has `watcher` woken at every change, until {@link unwatch}. */
  watch(watcher: Waiter): void {
    (this.#watchers ??= new Set()).add(watcher);
  }

  unwatch(watcher: Waiter): void {
    this.#watchers?.delete(watcher);
  }

  /** Its consumer has left. A source that outlives the teardown is shared, and goes on for others. */
  close(): void {
    this.stallWatch?.stop();
    if (this.isHolding) inMicrotask(() => this.wake());
    this.#watchers?.forEach((watcher) => watcher.wake());
  }

  wake(): void {
    if (this.#watchers) for (const watcher of this.#watchers) watcher.wake();
    if (this.#isResuming || !this.isHolding) return;
    this.#isResuming = true;
    try {
      for (let first; (first = this.#line!.first) && this.#mayResume(first);) {
        this.#front = undefined;
        first.resume();
      }
    } finally {
      this.#isResuming = false;
      this.#front = undefined;
    }
  }

  #room(headStart: HeadStart, share: number): number {
    const { keeper } = this;
    const room = keeper.room();
    if (this.readsStockGroups) return Math.max(room, 1);
    if (this.#openedAt === this.progress) return this.#fill(room) < 1 ? 1 : 0;
    if (headStart === NO_HEAD_START) return Math.max(room, 0);
    (this.#load ??= new GateLoad()).startWeighing();
    const events = room + HEAD_START_EVENTS * share + 1;
    if (events <= 0 && headStart === HEAD_START) return 0;
    if (room < 0 && (this.bytes > HEAD_START_BYTES * share || this.#fill(room) >= share / 2))
      return 0;
    return Math.max(events, 1);
  }

  /** With default limits and a keeper that reports its events, the answer holds for many of them. */
  #measureRoom(headStart: HeadStart): number {
    const room = this.#room(headStart, 1);
    const { buffer, bytes } = this.keeper;
    if (!buffer?.isExpected && bytes === undefined) this.#load?.measure(headStart, this.waiting);
    return room;
  }

  /** A queue that has no limit counts as one of the default size. */
  #fill(room: number): number {
    return this.keeper.buffer?.fill() ?? -room / DEFAULT_BUFFER_SIZE;
  }

  #mayResume({ used, resumesAfter }: Paused): boolean {
    if (this.#room(used, RESUMING_SHARE) === 0 || isDeliveringSince(resumesAfter, this))
      return false;
    // From its first pause on, a source may run on microtasks, which would starve timers.
    this.#pacer ??= this.keeper.link?.run.pacer ?? new Pacer(true);
    const turn = this.#pacer.pace(used === NO_HEAD_START ? 1 : HEAD_START_EVENTS * RESUMING_SHARE);
    void turn?.then(() => this.wake());
    return turn === undefined;
  }

  #count({ isSynchronous, used, isInner }: Paused, change: number): void {
    if (isSynchronous && used > NO_HEAD_START) this.#pausedAhead += change;
    if (isInner) this.#pausedInners += change;
    invariant(this.#pausedAhead >= 0 && this.#pausedInners >= 0, "only those in line leave it");
    invariant(this.isHolding || this.#pausedAhead + this.#pausedInners === 0, "all are counted");
  }

  #checkBacklog(waiting: number): void {
    if (waiting - (this.#load?.invited ?? 0) + this.#pausedInners < LOST_DEMAND) return;
    const { buffer, place, mayPileUp } = this.keeper;
    if (!buffer?.isExpected && !mayPileUp) place?.warnOfLostDemand();
  }
}
