import { copyOfKey } from "../../core/helpers/array-keys.js";
import type { Clock } from "../../core/helpers/clock.js";
import { KeyMap } from "../../core/helpers/key-map.js";
import { Queue } from "../../core/helpers/queue.js";
import type { Doorbell } from "./doorbell.js";
import { Quotas } from "./quota.js";
import { type LaneMember, type RateLaneOwner, RateLane } from "./rate-lane.js";
import { type RateRule, weightUnder } from "./rate-rules.js";
import type { SlotShare } from "./slot-pool.js";
import { takeTicket, TicketLine } from "./ticket-line.js";

/** An attempt at an event of type `A`, which waits for its limits. `S` is its own type. */
export interface Starter<A, S extends LaneMember> extends LaneMember {
  readonly input: A;
  readonly index: number;
  lane: RateLane<S> | undefined;
}

/** The running stream that a throttle belongs to. */
export interface ThrottleOwner<S> {
  readonly clock: Clock;
  wake(): void;
  /** Makes the call of an attempt that every limit allows. */
  start(starter: S): void;
}

/**
 * Where the attempts of one running stream wait for their rate limits and for a shared slot. Each lane
 * waits for the quotas of its keys. Of those that have room there, the oldest goes on to wait for what
 * all lanes need, so a change costs the same however many wait.
 */
export class Throttle<A, S extends Starter<A, S>> implements RateLaneOwner<S> {
  readonly #owner: ThrottleOwner<S>;
  readonly #share: SlotShare | undefined;
  #rules: readonly RateRule<A>[] = [];
  #keyedRules: readonly RateRule<A>[] = [];
  /** By position, so that a limit which replaces another remembers what that has spent. */
  readonly #ownQuotas: Quotas[] = [];
  readonly #lanes = new KeyMap<RateLane<S>>();
  readonly #called = new Queue<RateLane<S>>();
  readonly #ready = new TicketLine<RateLane<S>>();
  /** The ready lane that may stand in the lines of the quotas without a key. */
  #contender: RateLane<S> | undefined;
  #doorbell: Doorbell | undefined;
  #waiting = 0;
  #lastIndex = Infinity;
  /** While lanes are being changed. Whoever changes them looks for work afterwards. */
  #isBusy = false;

  constructor(owner: ThrottleOwner<S>, rules: readonly RateRule<A>[], share?: SlotShare) {
    this.#owner = owner;
    this.#share = share;
    this.setRules(rules);
  }

  get isKeyed(): boolean {
    return this.#keyedRules.length > 0;
  }

  get waiting(): number {
    return this.#waiting;
  }

  /** Returns the attempts that waited under the old rules, in order. */
  setRules(rules: readonly RateRule<A>[]): S[] {
    const waiting = this.#remove(-1);
    this.#rules = rules;
    this.#keyedRules = rules.filter(({ key }) => key);
    for (const { shared, position, rate } of rules) {
      if (shared) this.#doorbell ??= shared.sharing!.createDoorbell(this.#owner.clock, this.#wake);
      else (this.#ownQuotas[position] ??= new Quotas(rate, this.#owner)).rate = rate;
    }
    return waiting.sort((a, b) => a.rank - b.rank);
  }

  /** Whether an attempt may start without entering, in which case it has its shared slot. */
  letsThrough(): boolean {
    if (this.#rules.length > 0) return false;
    return this.#share === undefined || (this.#waiting === 0 && this.#share.take());
  }

  /** Has an attempt wait until {@link startNext} comes to it. It throws if `weight` or `key` does. */
  enter(starter: S): void {
    const rules = this.#rules;
    const { input } = starter;
    if (rules.some(hasWeight)) starter.weights = rules.map((rule) => weightUnder(rule, input));
    else starter.weights = undefined;
    const key = this.#laneKey(input);
    // Those callbacks may have cancelled the stream, or replaced the rules.
    if (starter.index > this.#lastIndex) return;
    if (rules !== this.#rules) return this.enter(starter);
    const lane = (starter.lane = this.#lanes.get(key) ?? this.#openLane(key));
    // With keys, a retry goes before later events, or a full window could wait for it for ever.
    starter.rank = this.isKeyed ? starter.index : takeTicket();
    this.#waiting++;
    lane.starters.add(starter);
    if (lane.starters.size === 1) this.#review(lane);
    else if (lane.starters.least === starter) this.#call(lane);
  }

  /**
   * Starts one attempt, if every limit allows one.
   *
   * @param hasSlot - Whether the stream itself has room for any attempt.
   * @param urgent - An attempt for which it has room even so.
   */
  startNext(hasSlot: boolean, urgent: S | undefined): boolean {
    if (this.#waiting === 0) {
      this.#share?.withdraw();
      return false;
    }
    this.#isBusy = true;
    const lane = this.#nextLane(hasSlot, urgent);
    const starter = lane && this.#takeFirst(lane);
    this.#isBusy = false;
    if (!starter) return this.#called.length > 0;
    const { quotas } = lane;
    const { weights } = starter;
    this.#owner.start(starter);
    for (let i = 0; i < quotas.length; i++) quotas[i].spend(weights?.[i] ?? 1);
    return true;
  }

  /** Holds back what shares a key with an attempt that was refused, or everything if no limit has keys. */
  pause({ lane }: S, duration: number): void {
    for (const { limit, key } of lane?.quotas.slice(0, lane.keyed || undefined) ?? []) {
      const quota = limit.hold(key);
      quota.pause(duration);
      quota.letGo();
    }
  }

  /** Forgets the attempts for events after that of `index`, and takes no more of them. */
  dropAfter(index: number): void {
    this.#lastIndex = index;
    this.#remove(index);
  }

  stop(): void {
    this.#ownQuotas.forEach(({ refunds }) => refunds.stop());
  }

  laneCalled(lane: RateLane<S>, byOthers: boolean): void {
    this.#call(lane);
    if (this.#isBusy) return;
    if (byOthers) this.#doorbell!.ring();
    else this.#owner.wake();
  }

  readonly #wake = (): void => this.#owner.wake();

  #call(lane: RateLane<S>): void {
    if (!lane.isCalled) this.#called.push(lane);
    lane.isCalled = true;
  }

  #laneKey(input: A): unknown {
    const rules = this.#keyedRules;
    if (rules.length === 0) return undefined;
    const keyUnder = ({ key }: RateRule<A>): unknown => key!(input);
    return rules.length === 1 ? keyUnder(rules[0]) : rules.map(keyUnder);
  }

  #openLane(key: unknown): RateLane<S> {
    const keyed = this.#keyedRules.length;
    const keys = keyed > 1 ? (key as unknown[]) : [key];
    const quotas = this.#rules.map(({ shared, position }, i) =>
      (shared ?? this.#ownQuotas[position]).hold(keys[i]),
    );
    const lane = new RateLane<S>(this, copyOfKey(key), quotas, keyed);
    this.#lanes.set(key, lane);
    return lane;
  }

  /** Begins the wait of a lane's first attempt, or closes a lane that has none. */
  #review(lane: RateLane<S>): void {
    lane.reset();
    if (lane.starters.size === 0) {
      this.#setAside(lane);
      this.#lanes.delete(lane.key);
      for (const quota of lane.quotas) quota.letGo();
    } else if (lane.keyed > 0) {
      // Keys take turns, so that one with a long backlog holds up no other.
      this.#setAside(lane);
      lane.ticket = takeTicket();
      this.#call(lane);
    } else {
      lane.ticket = lane.starters.least.rank;
      lane.ready ??= this.#ready.join(lane, lane.ticket);
    }
  }

  #setAside(lane: RateLane<S>): void {
    if (lane.ready) this.#ready.leave(lane.ready);
    lane.ready = undefined;
    if (this.#contender === lane) this.#contender = undefined;
  }

  #nextLane(hasSlot: boolean, urgent: S | undefined): RateLane<S> | undefined {
    while (this.#called.length > 0) this.#answer(this.#called.shift());
    const lane = hasSlot ? this.#ready.first?.item : readyLaneLedBy(urgent);
    if (lane !== this.#contender) this.#contender?.awaitSlot();
    this.#contender = lane;
    if (lane?.passes(lane.quotas.length)) {
      if (this.#share === undefined || this.#share.take()) return lane;
      lane.awaitSlot();
    } else if (lane && !lane.passes(lane.keyed)) {
      // Another lane has taken the room of its key, so the next one has its try.
      this.#setAside(lane);
      this.#call(lane);
    } else if (!lane?.isInsisting) {
      this.#share?.withdraw();
    }
    return undefined;
  }

  #answer(lane: RateLane<S>): void {
    lane.isCalled = false;
    if (lane.starters.size === 0 || lane.ready || !lane.passes(lane.keyed)) return;
    lane.awaitSlot();
    lane.ready = this.#ready.join(lane, lane.ticket);
  }

  #takeFirst(lane: RateLane<S>): S {
    const starter = lane.starters.removeLeast();
    this.#waiting--;
    for (const quota of lane.quotas) quota.beginCall();
    this.#review(lane);
    return starter;
  }

  #remove(lastIndex: number): S[] {
    const removed: S[] = [];
    const stays = (starter: S): boolean => starter.index <= lastIndex || !removed.push(starter);
    this.#isBusy = true;
    for (const lane of this.#lanes.values()) {
      const first = lane.starters.least;
      lane.starters.retain(stays);
      if (lane.starters.least !== first) this.#review(lane);
    }
    this.#isBusy = false;
    this.#waiting -= removed.length;
    return removed;
  }
}

function hasWeight({ weight }: RateRule<never>): boolean {
  return weight !== undefined;
}

function readyLaneLedBy<S extends Starter<unknown, S>>(
  starter: S | undefined,
): RateLane<S> | undefined {
  const lane = starter?.lane;
  return lane?.ready && lane.starters.least === starter ? lane : undefined;
}
