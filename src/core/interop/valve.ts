import { invariant } from "../helpers/invariant.js";
import { type Entry, entryOf } from "../helpers/list.js";
import { currentMoment, isDeliveringSince } from "./deliveries.js";
import type { Gate, Paused } from "./gate.js";
import { type HeadStart, NO_HEAD_START } from "./head-start.js";
import { announce, findHolder, hasListener, nearestStop } from "./holders.js";
import { type Asker, countFeeder, type Feeder, type Hold, type Mark } from "./mark.js";
import { isWaitingFor, type Waiting } from "./waits.js";

/** What a valve needs of the source that it pauses. */
export interface PausableSource {
  /** Goes on emitting, until {@link Valve.mustWait} says to stop. It does not throw. */
  resume(): void;
  /** Called once, when the valve first needs to be closed along with the subscription. */
  closeLater?(valve: Valve): void;
}

/** How one subscription to a source that can pause waits for the consumers after it. */
export class Valve implements Asker, Paused, Feeder {
  readonly headStart: HeadStart;
  readonly isSynchronous: boolean;
  /** How many events there was room for when {@link mustWait} last said no. */
  room = Infinity;
  isInner = false;
  used: HeadStart = NO_HEAD_START;
  readonly #mark: Mark;
  readonly #source: PausableSource;
  /** The first mark that has a gate or a fork. */
  readonly #nearest: Mark;
  /** Set while it waits. */
  #holder: Gate | undefined;
  #entry: Entry<Paused> | undefined;
  #pausedAt = 0;
  /** Set only if an operator listens for holds. */
  #hold: Hold | undefined;
  #ignored: Gate | undefined;
  #state: "new" | "known" | "closed" = "new";
  #isResuming = false;
  #isAwaitable = false;
  #hasListener = false;

  /** @param headStart - None, for an asynchronous source. */
  constructor(mark: Mark, headStart: HeadStart, source: PausableSource) {
    this.#mark = mark;
    this.headStart = headStart;
    this.isSynchronous = headStart > NO_HEAD_START;
    this.#source = source;
    this.#nearest = nearestStop(mark)!;
    if (this.#nearest.gate) this.#nearest.gate.hasSource = true;
  }

  get isWaiting(): boolean {
    return this.#holder !== undefined;
  }

  /** At the end of a straight chain it stands for RxJS's queue, and resumes just when that is read. */
  get resumesAfter(): number {
    const isQueue = this.#holder === this.#nearest.gate && this.used === NO_HEAD_START;
    return isQueue ? Infinity : this.#pausedAt;
  }

  /** The only way to learn of a full consumer. After a yes, the source is always resumed. */
  mustWait(): boolean {
    return !this.#nearest.isQuiet && (this.#holder !== undefined || this.#ask());
  }

  isHeldBy(gate: Gate, headStart: HeadStart, promisedAt: number): boolean {
    const room = gate.roomFor(headStart, this.isSynchronous);
    this.room = Math.min(this.room, room || 1);
    if (room > 0 || gate === this.#ignored) return false;
    if (this.#state === "new") this.#makeKnown();
    if (this.#state === "closed") return false;
    this.used = headStart;
    return !this.#isAwaitedBy(gate, promisedAt);
  }

  waitsFor(): Iterable<Waiting> {
    return this.#holder ? [this.#holder] : [];
  }

  review(promisedAt: number): void {
    if (this.#holder && this.#isAwaitedBy(this.#holder, promisedAt)) this.wake();
  }

  ignore(gate: Gate): void {
    this.#ignored = gate;
    this.wake();
  }

  /** Asks again, out of turn. */
  wake(): void {
    if (this.#holder && !isDeliveringSince(this.#pausedAt, this)) this.resume();
  }

  resume(): void {
    this.#leaveLine();
    // No time passes while a synchronous source runs, so clocks need not start for that.
    if (!this.isSynchronous) this.#announce(undefined);
    this.#isResuming = true;
    this.#source.resume();
    this.#isResuming = false;
    if (!this.#holder) this.#announce(undefined);
  }

  close(): void {
    const holder = this.#holder;
    // A source that runs on an earlier one's turn may end them both, as it would on RxJS.
    if (holder?.keeper.isOpen && this.#isPastHeadStart && !holder.isResuming)
      holder.keeper.place?.warnOfPauseLoss("that was unsubscribed with events unread");
    if (holder) this.#leaveLine();
    if (this.#state === "known") countFeeder(this.#mark, this, -1);
    this.#state = "closed";
    if (!this.#isResuming) this.#announce(undefined);
  }

  get #isPastHeadStart(): boolean {
    return this.#holder !== undefined && this.isSynchronous && this.used > NO_HEAD_START;
  }

  #ask(): boolean {
    this.room = Infinity;
    this.isInner = false;
    const holder = findHolder(this.#mark, this, NO_HEAD_START, 0);
    if (holder) this.#wait(holder);
    return holder !== undefined;
  }

  #isAwaitedBy(gate: Gate, promisedAt: number): boolean {
    return this.#isAwaitable && isWaitingFor(gate, this, promisedAt);
  }

  /** Most subscriptions never meet a full consumer, and are spared this. */
  #makeKnown(): void {
    this.#state = "known";
    this.#isAwaitable = countFeeder(this.#mark, this, 1);
    this.#hasListener = hasListener(this.#mark);
    this.#source.closeLater?.(this);
  }

  #wait(holder: Mark): void {
    const gate = holder.gate!;
    this.#pausedAt = currentMoment();
    this.#holder = gate;
    gate.join((this.#entry ??= entryOf<Paused>(this)));
    if (this.#hasListener && this.#hold?.holder !== holder) this.#announce(this.#holdBy(holder));
    if (this.isInner) gate.checkInners();
  }

  #leaveLine(): void {
    invariant(this.#holder !== undefined, "only a source that waits is resumed");
    this.#holder!.leave(this.#entry!);
    this.#holder = undefined;
  }

  #holdBy(holder: Mark): Hold {
    const isWaiting = (): boolean => this.isWaiting;
    return {
      holder,
      isSynchronous: this.isSynchronous,
      isPastHeadStart: this.#isPastHeadStart,
      get isWaiting() {
        return isWaiting();
      },
      wake: () => this.wake(),
    };
  }

  /** The new hold is announced first, so that no operator sees a gap between the two. */
  #announce(hold: Hold | undefined): void {
    const before = this.#hold;
    this.#hold = hold;
    if (hold) announce(this.#mark, hold, true);
    if (before) announce(this.#mark, before, false);
  }
}
