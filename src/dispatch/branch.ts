import { EventBuffer } from "../core/buffer.js";
import { ReadAhead } from "../core/demand.js";
import type { Lender } from "../core/lender.js";
import type { Outlet, Producer } from "../core/outlet.js";
import { COMPLETED, type Ending, failure } from "../core/protocol.js";
import type { Run } from "../core/run.js";
import { type ByteLimit, DEFAULT_BYTE_LIMIT } from "../core/size/byte-limit.js";
import { SoftLimit } from "../core/soft-limit.js";
import { type BranchLimits, branchLimits } from "./branch-limits.js";
import type { BranchOptions, BranchStats, DispatchTarget } from "./dispatcher.js";

/** What a branch tells its hub. */
export interface BranchOwner<T, Options> {
  /** Whether the hub wants back the events that a consumer leaves unseen. */
  readonly lends: boolean;
  connected(run: Run): void;
  /** Its room may have changed, by the hub's own doing. */
  filled(branch: Branch<T, Options>): void;
  /** The consumer has asked for events, or taken some. */
  pulled(branch: Branch<T, Options>, run: Run): void;
  /** The consumer's run now holds `change` more lent events, or fewer. */
  loansChanged(run: Run, change: number): void;
  reclaim(events: readonly T[]): void;
  left(branch: Branch<T, Options>, reason: unknown): Promise<void> | undefined;
  windDown(reason: unknown): boolean;
}

/** A place at a hub. It holds events from its creation, before any consumer has connected. */
export class Branch<T, Options> implements DispatchTarget<T, Options>, Producer, Lender<T> {
  readonly options: Options;
  readonly name: string;
  /** Its limit in bytes, if that is the default. */
  readonly softLimit: SoftLimit<T> | undefined;
  readonly #hub: BranchOwner<T, Options>;
  readonly #selector: BranchOptions<T>["selector"];
  readonly #limits: BranchLimits<T>;
  readonly #held: EventBuffer<T>;
  readonly #readAhead: ReadAhead<T>;
  #outlet: Outlet<T> | undefined;
  #ending: Ending | undefined;
  /** Once full it stays so down to `minDemand`, which lets the source work in bulk. */
  #isFull = false;
  #accepted = 0;
  #dropped = 0;

  constructor(hub: BranchOwner<T, Options>, options: Options & BranchOptions<T>, name: string) {
    const limits = branchLimits(options, (count) => (this.#dropped += count));
    this.options = options;
    this.name = name;
    this.#hub = hub;
    this.#selector = options.selector;
    this.#limits = limits;
    this.#held = limits.overflow?.createBuffer() ?? new EventBuffer(limits.bytes);
    this.#readAhead = new ReadAhead(limits, this.#held);
    const isSoft = limits.bytes === DEFAULT_BYTE_LIMIT && !limits.overflow;
    this.softLimit = isSoft ? new SoftLimit(this.#held) : undefined;
  }

  get room(): number {
    const { maxDemand, minDemand } = this.#limits;
    const { length } = this.#held;
    if (this.neverPauses || this.#ending) return Infinity;
    this.#isFull = this.#isFull ? length > minDemand : length >= maxDemand;
    if (this.#isFull || this.#held.isFull) return 0;
    return Math.min(maxDemand - length, this.#readAhead.likelyToFit);
  }

  get demand(): number {
    return Math.min(this.#outlet?.wanted() ?? 0, this.#limits.maxDemand);
  }

  /** The least that it asks for at a time. */
  get stride(): number {
    return this.#limits.maxDemand - this.#limits.minDemand;
  }

  get bytes(): ByteLimit<T> {
    return this.#limits.bytes;
  }

  get neverPauses(): boolean {
    return this.#limits.overflow !== undefined;
  }

  /** The run of its consumer, once it has one. */
  get run(): Run | undefined {
    return this.#outlet?.link.run;
  }

  send(events: readonly T[]): void {
    const selector = this.#selector;
    if (!selector) return this.#accept(events);
    const selected: T[] = [];
    try {
      for (const event of events) if (!this.#ending && selector(event)) selected.push(event);
    } catch (reason) {
      this.#accept(selected);
      return this.end(failure(reason));
    }
    this.#accept(selected);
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
      delivered: this.#accepted - this.#held.length - this.#dropped,
      dropped: this.#dropped,
    };
  }

  connect(outlet: Outlet<T>): Producer {
    const { run } = outlet.link;
    this.#outlet = outlet;
    outlet.keepSurplusIn(this.#held, this.#limits.overflow);
    if (this.#hub.lends) this.#hub.loansChanged(run, this.#held.length);
    if (this.#ending) outlet.end(this.#ending);
    else run.listenLater({ wake: () => this.#hub.connected(run) });
    return this;
  }

  pull(): void {
    const outlet = this.#outlet!;
    if (!outlet.wasAsked) return;
    this.softLimit?.begin();
    this.#hub.pulled(this, outlet.link.run);
  }

  cleanUp(reason: unknown): unknown {
    this.#ending ??= COMPLETED;
    return this.#hub.left(this, reason);
  }

  windDown(reason: unknown): boolean {
    return this.#hub.windDown(reason);
  }

  countHeld(change: number): void {
    if (this.run && change !== 0) this.#hub.loansChanged(this.run, change);
  }

  takeBack(events: readonly T[]): void {
    this.#hub.reclaim(events);
  }

  #accept(events: readonly T[]): void {
    if (this.#ending || events.length === 0) return;
    const lender = this.#hub.lends ? this : undefined;
    const { overflow } = this.#limits;
    this.#accepted += events.length;
    try {
      if (this.#outlet) this.#outlet.emit(events, lender);
      else if (overflow) overflow.admit(this.#held, events, lender);
      else this.#held.pushAll(events, lender);
      this.#readAhead.note(events);
    } catch (reason) {
      this.end(failure(reason));
    }
    this.#hub.filled(this);
  }
}
