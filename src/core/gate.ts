import { sharedState } from "./copies.js";
import type { Link } from "./link.js";
import type { Pacer } from "./pacer.js";
import { type Waiter, Waiters } from "./waiters.js";

/** A Headgate consumer inside an RxJS chain, as its gate sees it. */
export interface GateKeeper {
  /**
   * How many more events it can take now, or below zero how many are waiting for it. It wakes the
   * gate whenever that may have grown.
   */
  wanted(): number;
  /** False if it would take any number of events, were it not for the next gate. */
  readonly canFill: boolean;
  /** The gate after it, if it is full whenever that one is. It stands in for what is unset here. */
  readonly nextGate?: Gate | undefined;
  /** Why it left, for the source's clean-up. */
  readonly reason?: unknown;
  /** Lets a source share the consumer's byte limit, pacing and clean-up. */
  readonly link?: Link | undefined;
  /** For a keeper that has no link to share. */
  readonly pacer?: Pacer | undefined;
  /** Called when no synchronous source is left waiting at its gate. */
  burstEnded?(): void;
}

/** Overhears the room that a gate reports. */
export interface RoomListener {
  heard(room: number): void;
}

const wakes = /* @__PURE__ */ sharedState("wakes", {
  deferred: undefined as Set<Gate> | undefined,
});

/** Runs `work`, during which no paused source resumes. Those that may, do so afterwards. */
export function withoutResuming(work: () => void): void {
  if (wakes.deferred) return work();
  const gates = new Set<Gate>();
  wakes.deferred = gates;
  try {
    work();
  } finally {
    wakes.deferred = undefined;
    for (const gate of gates) gate.wake();
  }
}

/** How a Headgate consumer inside an RxJS chain tells sources further up that it is full. */
export class Gate implements Waiter {
  readonly keeper: GateKeeper;
  listener: RoomListener | undefined;
  /** Synchronous sources, in the order in which RxJS would have run them: depth first. */
  #inOrder: Waiter[] | undefined;
  /** Set while one of those runs: where it, and any source that it starts, go if they must wait. */
  #front: number | undefined;
  #takingTurns: Waiters | undefined;
  #watchers: Set<Waiter> | undefined;
  #isSynchronous = false;
  #isHeld = false;

  constructor(keeper: GateKeeper) {
    this.keeper = keeper;
  }

  /** At the next gate, it waits in the manner of the source that last asked it. */
  get isSynchronous(): boolean {
    return this.#isSynchronous;
  }

  get canFill(): boolean {
    return this.keeper.canFill || (this.keeper.nextGate?.canFill ?? false);
  }

  get reason(): unknown {
    return this.keeper.reason ?? this.keeper.nextGate?.reason;
  }

  get link(): Link | undefined {
    return this.keeper.link ?? this.keeper.nextGate?.link;
  }

  get pacer(): Pacer | undefined {
    return this.keeper.pacer ?? this.keeper.link?.run.pacer ?? this.keeper.nextGate?.pacer;
  }

  /** Whether a source waits here that RxJS would have run to its end by now. */
  get hasWaitingBurst(): boolean {
    return this.#inOrder !== undefined && this.#inOrder.length > 0;
  }

  /** Whether such a source waits here, or has just been woken and is still running. */
  get isInBurst(): boolean {
    return this.hasWaitingBurst || this.#front !== undefined;
  }

  /** Those who wait here, for room or for any change. */
  get waiters(): Waiter[] {
    return [
      ...(this.#inOrder ?? []),
      ...(this.#takingTurns?.toArray() ?? []),
      ...(this.#watchers ?? []),
    ];
  }

  /** The only way to learn how many events fit. If none do, `waiter` is woken when some may. */
  roomFor(waiter: Waiter): number {
    this.#isSynchronous = waiter.isSynchronous === true;
    const room = this.keeper.wanted();
    if (room <= 0) this.#list(waiter);
    this.listener?.heard(room);
    return room;
  }

  /** As {@link roomFor}, but `watcher` is woken at the next change of any kind. */
  watch(watcher: Waiter): number {
    (this.#watchers ??= new Set()).add(watcher);
    const room = this.keeper.wanted();
    this.listener?.heard(room);
    return room;
  }

  /** Puts a synchronous source that was just woken back at the front, to go on after `turn`. */
  holdUntil(turn: Promise<void>, waiter: Waiter): void {
    this.#list(waiter);
    this.#isHeld = true;
    void turn.then(() => {
      this.#isHeld = false;
      this.wake();
    });
    this.keeper.nextGate?.holdUntil(turn, this);
  }

  forget(waiter: Waiter): void {
    this.#takingTurns?.remove(waiter);
    this.#watchers?.delete(waiter);
    const position = this.#inOrder?.indexOf(waiter) ?? -1;
    if (position < 0) return;
    this.#inOrder!.splice(position, 1);
    if (this.#front === undefined) this.#checkBurst();
    else if (position < this.#front) this.#front--;
  }

  /** Its consumer has left. A shared source may still be watching what waited here. */
  close(): void {
    this.keeper.nextGate?.forget(this);
    this.#notifyWatchers();
  }

  #notifyWatchers(): void {
    const watchers = this.#watchers;
    this.#watchers = undefined;
    if (watchers) for (const watcher of watchers) watcher.wake();
  }

  wake(): void {
    if (wakes.deferred) return void wakes.deferred.add(this);
    if (this.#watchers) this.#notifyWatchers();
    if (this.#inOrder && this.#front === undefined) this.#wakeInOrder(this.#inOrder);
    this.#takingTurns?.wakeWhile(() => this.keeper.wanted() > 0);
  }

  #list(waiter: Waiter): void {
    if (!waiter.isSynchronous) return (this.#takingTurns ??= new Waiters()).add(waiter);
    const inOrder = (this.#inOrder ??= []);
    if (inOrder.includes(waiter)) return;
    const position = this.#front === undefined ? inOrder.length : this.#front++;
    if (position === inOrder.length) inOrder.push(waiter);
    else inOrder.splice(position, 0, waiter);
  }

  #wakeInOrder(inOrder: Waiter[]): void {
    try {
      while (inOrder.length > 0 && !this.#isHeld && this.keeper.wanted() > 0) {
        this.#front = 0;
        inOrder.shift()!.wake();
      }
    } finally {
      this.#front = undefined;
    }
    this.#checkBurst();
  }

  #checkBurst(): void {
    if (!this.hasWaitingBurst) this.keeper.burstEnded?.();
  }
}

/** The property under which a subscriber carries its gate. */
export const GATE: unique symbol = Symbol.for("headgate.1.gate");

interface ChainedSubscriber {
  [GATE]?: Gate;
  /** RxJS 7's protected link to the next operator's subscriber. Only this file reads it. */
  destination?: object;
  closed?: boolean;
}

/** The nearest Headgate consumer after an RxJS subscriber, if the chain reaches one. */
export function findGate(subscriber: object): Gate | undefined {
  for (let link: ChainedSubscriber | undefined = subscriber; link; link = link.destination) {
    if (link[GATE]) return link[GATE];
  }
  return undefined;
}

/** The subscriber of the next operator, or nothing at the end of a chain and once it has closed. */
export function nextSubscriber(subscriber: object): object | undefined {
  return (subscriber as ChainedSubscriber).destination;
}

/** Whether an unsubscription further down is still on its way to `subscriber`. */
export function isLeaving(subscriber: object): boolean {
  for (let link: ChainedSubscriber | undefined = subscriber; link; link = link.destination) {
    // RxJS unlinks a subscriber once its teardown has run.
    if (link.closed && link.destination) return true;
  }
  return false;
}
