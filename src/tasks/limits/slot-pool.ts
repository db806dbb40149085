import type { Place } from "../../core/diagnostics/place.js";
import { StallAlarm } from "../../core/diagnostics/stall.js";
import type { Clock } from "../../core/helpers/clock.js";
import { invariant } from "../../core/helpers/invariant.js";
import { LONG_STALL_TIME } from "../../core/helpers/limits.js";
import { type Entry, entryOf, List } from "../../core/helpers/list.js";
import { Doorbell } from "./doorbell.js";

/**
 * Slots that several streams share. A stream may keep an equal part of them. Any other slot that
 * comes free is offered to the stream that has waited longest.
 */
export class SlotPool {
  readonly #place: Place;
  readonly #shares = new Set<SlotShare>();
  #limit: number;
  // The shares keep these up to date.
  readonly line = new List<SlotShare>();
  /** How many slots are in use, or on offer. */
  taken = 0;
  /** How many streams have a slot or wait for one, and how many have an offer. */
  contenders = 0;
  offerees = 0;
  released = 0;

  constructor(limit: number, place: Place) {
    this.#limit = limit;
    this.#place = place;
  }

  get limit(): number {
    return this.#limit;
  }

  set limit(limit: number) {
    this.#limit = limit;
    for (const share of this.#shares) share.limitChanged();
    this.offerFreeSlots();
  }

  /** @param wake - Called later when the stream may have a slot, or the limit has changed. */
  join(clock: Clock, wake: () => void): SlotShare {
    const share = new SlotShare(this, new Doorbell(clock, wake));
    this.#shares.add(share);
    return share;
  }

  leave(share: SlotShare): void {
    this.#shares.delete(share);
  }

  offerFreeSlots(): void {
    while (this.taken < this.#limit && this.line.size > 0) this.line.first!.offer();
  }

  warnOfStall(): void {
    this.#place.warn(
      "STALLED",
      `has had no slot come free for ${LONG_STALL_TIME / 1000} s, while a stream waits for one`,
      "Unless its tasks take that long, give them a timeout. A task must not wait for a stream " +
        "that needs a slot of the same limiter.",
    );
  }
}

/** One running stream's part in a {@link SlotPool}. */
export class SlotShare {
  readonly #pool: SlotPool;
  readonly #doorbell: Doorbell;
  readonly #entry: Entry<SlotShare> = entryOf(this);
  readonly #alarm: StallAlarm;
  #used = 0;
  #offered = 0;
  #isInLine = false;

  constructor(pool: SlotPool, doorbell: Doorbell) {
    this.#pool = pool;
    this.#doorbell = doorbell;
    this.#alarm = new StallAlarm(
      () => pool.released,
      () => void (this.#isInLine && pool.limit > 0 && pool.warnOfStall()),
      LONG_STALL_TIME,
    );
  }

  /** Takes a slot, or else waits in line for an offer. */
  take(): boolean {
    const pool = this.#pool;
    if (this.#offered > 0) {
      this.#set(this.#used + 1, this.#offered - 1, false);
    } else if (pool.taken < pool.limit && (pool.offerees === 0 || this.#isBelowItsPart)) {
      this.#set(this.#used + 1, 0, false);
    } else {
      this.#set(this.#used, 0, true);
      this.#alarm.start();
      pool.offerFreeSlots();
      return false;
    }
    return true;
  }

  /** The stream looks for work afterwards, and withdraws if it has none. */
  release(): void {
    invariant(this.#used > 0, "only a slot in use is released");
    const pool = this.#pool;
    pool.released++;
    this.#set(this.#used - 1, this.#offered, this.#isInLine);
    const wantsMore = this.#isInLine || this.#offered > 0;
    const keepsIt = wantsMore && this.#isBelowItsPart && pool.taken < pool.limit;
    if (keepsIt) this.#set(this.#used, this.#offered + 1, false);
    else pool.offerFreeSlots();
  }

  /** Leaves the line, and passes on what it has been offered. */
  withdraw(): void {
    if (this.#offered === 0 && !this.#isInLine) return;
    this.#set(this.#used, 0, false);
    this.#pool.offerFreeSlots();
  }

  close(): void {
    this.withdraw();
    this.#alarm.stop();
    this.#pool.leave(this);
  }

  offer(): void {
    this.#set(this.#used, this.#offered + 1, false);
    this.#doorbell.ring();
  }

  /** An offer may be beyond the new limit. */
  limitChanged(): void {
    this.#set(this.#used, 0, this.#isInLine || this.#offered > 0);
    this.#doorbell.ring();
  }

  get #isBelowItsPart(): boolean {
    return (this.#used + this.#offered + 1) * this.#pool.contenders <= this.#pool.limit;
  }

  /** The one place that changes a share, and the pool's totals with it. */
  #set(used: number, offered: number, isInLine: boolean): void {
    const pool = this.#pool;
    const had = this.#used + this.#offered;
    pool.taken += used + offered - had;
    const contends = used + offered > 0 || isInLine;
    if (contends !== (had > 0 || this.#isInLine)) pool.contenders += contends ? 1 : -1;
    pool.offerees += Math.min(offered, 1) - Math.min(this.#offered, 1);
    if (isInLine && !this.#isInLine) pool.line.linkAfter(pool.line.lastEntry, this.#entry);
    else if (!isInLine && this.#isInLine) pool.line.remove(this.#entry);
    this.#used = used;
    this.#offered = offered;
    this.#isInLine = isInLine;
  }
}
