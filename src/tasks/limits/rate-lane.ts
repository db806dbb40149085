import { Heap } from "../../core/helpers/heap.js";
import type { Quota, QuotaWaiter, QuotaWatch } from "./quota.js";
import type { Standing } from "./ticket-line.js";

/** After so many moves between limits, others keep taking the room of one while it waits at another. */
const PATIENT_MOVES = 3;

/** An attempt that waits in a lane. Only the throttle writes to it. */
export interface LaneMember {
  /** Its order in its lane. */
  rank: number;
  /** What it spends of each quota, if that may be other than 1. */
  weights: readonly number[] | undefined;
}

export interface RateLaneOwner<S extends LaneMember> {
  /** @param byOthers - Whether another stream may be the caller. */
  laneCalled(lane: RateLane<S>, byOthers: boolean): void;
}

/**
 * The attempts of one stream that need the same quotas. The first of them waits in the line of a
 * quota that refuses it, and so keeps nobody from the others.
 */
export class RateLane<S extends LaneMember> implements QuotaWaiter {
  readonly key: unknown;
  readonly quotas: readonly Quota[];
  /** How many of the quotas are those of a key. They come first. */
  readonly keyed: number;
  readonly starters = new Heap<S>(isEarlier);
  ticket = 0;
  isCalled = false;
  /** Its place among the lanes of its stream whose keys have room. */
  ready: Standing<RateLane<S>> | undefined;
  readonly #owner: RateLaneOwner<S>;
  readonly #places: (Standing<QuotaWaiter> | undefined)[] = [];
  #obstacle: Quota | "slot" | undefined;
  #moves = 0;
  /** Set once its first attempt has waited at a shared quota. */
  #watch: QuotaWatch | undefined;

  constructor(owner: RateLaneOwner<S>, key: unknown, quotas: readonly Quota[], keyed: number) {
    this.#owner = owner;
    this.key = key;
    this.quotas = quotas;
    this.keyed = keyed;
  }

  /** Whether it keeps what it has while it waits, because it would otherwise never have it all at once. */
  get isInsisting(): boolean {
    const quota = this.#obstacle;
    if (this.#moves < PATIENT_MOVES || typeof quota !== "object") return false;
    return quota.isNext(this.ticket) && !quota.isPaused;
  }

  call(quota: Quota): void {
    this.#owner.laneCalled(this, quota.limit.sharing !== undefined);
  }

  /** Whether the first `count` quotas allow its first attempt. If not, it waits, and will be called. */
  passes(count: number): boolean {
    const { weights } = this.starters.least;
    for (let i = 0; i < count; i++) {
      if (this.quotas[i].allows(this.ticket, weights?.[i] ?? 1)) continue;
      this.#waitAt(this.quotas[i]);
      return false;
    }
    return true;
  }

  /** Gives way to others, since it could not use a turn now. It keeps its ticket. */
  awaitSlot(): void {
    this.#moveTo("slot");
    this.#leaveLines();
  }

  /** Forgets the wait of the attempt that was first. */
  reset(): void {
    this.#obstacle = undefined;
    this.#moves = 0;
    this.#watch?.stop();
    this.#watch = undefined;
    this.#leaveLines();
  }

  #waitAt(obstacle: Quota): void {
    this.#moveTo(obstacle);
    // What it keeps is then held up for no longer than an interval of its own.
    const keepsFrom = this.isInsisting ? obstacle.limit.rate.interval : Infinity;
    this.quotas.forEach((quota, i) => {
      if (quota !== obstacle && quota.limit.rate.interval < keepsFrom) this.#leaveLine(i);
      else if (!this.#places[i]?.item) this.#places[i] = quota.join(this, this.ticket);
    });
    this.#watch?.stop();
    const { sharing } = obstacle.limit;
    if (!sharing) return;
    this.#watch ??= sharing.createWatch(() => this.#owner.laneCalled(this, false));
    this.#watch.start(obstacle, this.ticket);
  }

  #moveTo(obstacle: Quota | "slot"): void {
    if (obstacle !== this.#obstacle) this.#moves++;
    this.#obstacle = obstacle;
  }

  #leaveLines(): void {
    this.#watch?.stop();
    for (let i = 0; i < this.#places.length; i++) this.#leaveLine(i);
  }

  #leaveLine(index: number): void {
    const place = this.#places[index];
    if (!place) return;
    this.#places[index] = undefined;
    this.quotas[index].leave(place);
  }
}

function isEarlier(a: LaneMember, b: LaneMember): boolean {
  return a.rank < b.rank;
}
