import { EventBuffer } from "../core/buffers/buffer.js";
import { type ByteLimit, DEFAULT_BYTE_LIMIT } from "../core/buffers/byte-limit.js";
import { ReadAhead } from "../core/buffers/demand.js";
import type { Lender } from "../core/buffers/lender.js";
import type { OverflowRule } from "../core/buffers/overflow.js";
import { SoftLimit } from "../core/buffers/soft-limit.js";
import { type AsyncScope, ReentrantScope } from "../core/helpers/async-scope.js";
import { invariant } from "../core/helpers/invariant.js";
import { isAccepted } from "../core/helpers/verdict.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Producer } from "../core/protocol/roles.js";
import type { Run } from "../core/protocol/run.js";
import { branchLimits } from "./branch-limits.js";
import type { BranchOptions, BranchStats, DispatchTarget } from "./dispatcher.js";

/** What a branch tells its hub. */
export interface BranchOwner<T, Options> {
  /** Whether the hub wants back the events that a consumer leaves unseen. */
  readonly lends: boolean;
  connected(branch: Branch<T, Options>, run: Run): void;
  /** Its room may have changed, by the hub's own doing. */
  filled(branch: Branch<T, Options>): void;
  /** The consumer has asked for events, or taken some. */
  pulled(branch: Branch<T, Options>, run: Run): void;
  /** The consumer's run now holds `change` more lent events, or fewer. */
  loansChanged(branch: Branch<T, Options>, change: number, flush?: () => void): void;
  reclaim(branch: Branch<T, Options>, events: readonly T[]): void;
  left(branch: Branch<T, Options>, reason: unknown): Promise<void> | undefined;
  windDown(run: Run, reason: unknown): boolean;
}

/** A place at a hub. It holds events from its creation, before any consumer has connected. */
export class Branch<T, Options> implements DispatchTarget<T, Options>, Producer, Lender<T> {
  readonly options: Options;
  readonly name: string;
  readonly bytes: ByteLimit<T>;
  /** Its limit in bytes, if that is the default. */
  readonly softLimit: SoftLimit<T> | undefined;
  readonly #hub: BranchOwner<T, Options>;
  readonly #selector: BranchOptions<T>["selector"];
  readonly #minDemand: number;
  readonly #maxDemand: number;
  readonly #overflow: OverflowRule<T> | undefined;
  readonly #held: EventBuffer<T>;
  /** Set if the user measures the events, and so sources cannot. */
  readonly #readAhead: ReadAhead<T> | undefined;
  #scope = new ReentrantScope();
  #outlet: Outlet<T> | undefined;
  #ending: Ending | undefined;
  /** Once full it stays so down to `minDemand`, which lets the source work in bulk. */
  #isFull = false;
  #hasBegun = false;
  #accepted = 0;
  #dropped = 0;
  #lent = 0;

  constructor(hub: BranchOwner<T, Options>, options: Options & BranchOptions<T>, name: string) {
    const limits = branchLimits(options, (count) => (this.#dropped += count));
    this.options = options;
    this.name = name;
    this.#hub = hub;
    this.#selector = options.selector;
    this.bytes = limits.bytes;
    this.#minDemand = limits.minDemand;
    this.#maxDemand = limits.maxDemand;
    this.#overflow = limits.overflow;
    this.#held = limits.overflow?.createBuffer() ?? new EventBuffer(limits.bytes);
    this.#readAhead = limits.bytes.sizeOf && new ReadAhead(limits, this.#held);
    const isSoft = limits.bytes === DEFAULT_BYTE_LIMIT && !limits.overflow;
    this.softLimit = isSoft ? new SoftLimit(this.#held) : undefined;
  }

  get room(): number {
    const { length } = this.#held;
    if (this.neverPauses || this.#ending) return Infinity;
    this.#isFull = this.#isFull ? length > this.#minDemand : length >= this.#maxDemand;
    if (this.#isFull || this.#held.isFull) return 0;
    return Math.min(this.#maxDemand - length, this.#readAhead?.likelyToFit ?? Infinity);
  }

  get demand(): number {
    return Math.min(this.#outlet?.wanted() ?? 0, this.#maxDemand);
  }

  /** The least that it asks for at a time. */
  get stride(): number {
    return this.#readAhead ? 1 : this.#maxDemand - this.#minDemand;
  }

  get delivered(): number {
    return this.#accepted - this.#held.length - this.#dropped;
  }

  /** How many of its events wait in buffers, its own included, from which they may come back. */
  get lent(): number {
    return this.#lent;
  }

  get neverPauses(): boolean {
    return this.#overflow !== undefined;
  }

  /** The run of its consumer, once it has one. */
  get run(): Run | undefined {
    return this.#outlet?.link.run;
  }

  /** The context of whoever started it, and until then of whoever made it. */
  get scope(): AsyncScope {
    return this.#scope;
  }

  send(events: readonly T[]): void {
    // Without callbacks of its own, it leaves the scope to the outlet.
    if (this.#selector || this.#overflow) this.#scope.runInAsyncScope(this.#select, this, events);
    else this.#accept(events);
  }

  /** Ends the branch, after the events that it holds. */
  end(ending: Ending): void {
    this.#ending ??= ending;
    this.#hub.filled(this);
    this.#outlet?.end(this.#ending);
  }

  stats(blocking: boolean): BranchStats {
    return {
      name: this.name,
      connected: this.#outlet !== undefined,
      blocking,
      buffered: this.#held.length,
      demand: this.demand,
      delivered: this.delivered,
      dropped: this.#dropped,
    };
  }

  connect(outlet: Outlet<T>): Producer {
    invariant(!this.#outlet, "a branch has one outlet");
    const { run } = outlet.link;
    this.#outlet = outlet;
    this.#scope = new ReentrantScope();
    outlet.keepSurplusIn(this.#held, this.#overflow);
    if (this.#hub.lends) this.#hub.loansChanged(this, this.#held.length);
    if (this.#ending) outlet.end(this.#ending);
    else run.listenLater({ wake: () => this.#hub.connected(this, run) });
    return this;
  }

  pull(): void {
    const outlet = this.#outlet!;
    if (!outlet.wasAsked) return;
    if (!this.#hasBegun) this.softLimit?.begin();
    this.#hasBegun = true;
    this.#hub.pulled(this, outlet.link.run);
  }

  cleanUp(reason: unknown): unknown {
    this.#ending ??= COMPLETED;
    return this.#hub.left(this, reason);
  }

  /** Unless the hub would take them back, the events that it holds are meant for this branch alone. */
  windDown(reason: unknown): boolean {
    if (this.#hub.windDown(this.run!, reason)) return true;
    if (this.#hub.lends || this.#held.length === 0) return false;
    this.end({ failed: false, reason });
    return true;
  }

  countHeld(change: number, flush?: () => void): void {
    invariant(this.#hub.lends, "only lent events are counted");
    this.#lent += change;
    if (this.run) this.#hub.loansChanged(this, change, flush);
  }

  takeBack(events: readonly T[]): void {
    this.#hub.reclaim(this, events);
  }

  #select(events: readonly T[]): void {
    const selector = this.#selector;
    if (!selector) return this.#accept(events);
    const selected: T[] = [];
    try {
      for (const event of events) {
        if (!this.#ending && isAccepted(selector(event))) selected.push(event);
      }
    } catch (reason) {
      this.#accept(selected);
      return this.end(failure(reason));
    }
    this.#accept(selected);
  }

  #accept(events: readonly T[]): void {
    if (this.#ending || events.length === 0) return;
    const lender = this.#hub.lends ? this : undefined;
    const overflow = this.#overflow;
    this.#accepted += events.length;
    try {
      if (this.#outlet) this.#outlet.emit(events, lender);
      else if (overflow) overflow.admit(this.#held, events, lender);
      else this.#held.pushAll(events, lender);
      this.#readAhead?.note(events);
    } catch (reason) {
      this.end(failure(reason));
    }
    this.#hub.filled(this);
  }
}
