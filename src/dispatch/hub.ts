import { type Clock, systemClock } from "../core/helpers/clock.js";
import { invariant } from "../core/helpers/invariant.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { quietly } from "../core/helpers/promises.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import { Link } from "../core/protocol/link.js";
import type { Connect } from "../core/protocol/outlet.js";
import { Pacer } from "../core/protocol/pacer.js";
import type { Consumer } from "../core/protocol/roles.js";
import { Run } from "../core/protocol/run.js";
import { Upstream } from "../core/protocol/upstream.js";
import { Branch, type BranchOwner } from "./branch.js";
import type { BranchOptions, HubOptions, HubStats } from "./dispatcher.js";
import { HubStalls } from "./hub-stalls.js";
import { hubStats } from "./hub-stats.js";
import { Loans } from "./loans.js";
import { Pending } from "./pending.js";
import { Roster } from "./roster.js";
import type { Router } from "./router.js";
import type { HubWatcher, Watched } from "./watcher.js";

/** The inside of a hub: the one consumer of the source, and the owner of the branches. */
export class RunningHub<T, Options extends BranchOptions<T>>
  implements Consumer<T>, BranchOwner<T, Options>, Watched
{
  watcher: HubWatcher | undefined = undefined;
  readonly lends: boolean;
  readonly #source: Connect<T>;
  readonly #router: Router<T, Options>;
  readonly #keepAlive: boolean;
  readonly #link = new Link(new Run(systemClock, undefined));
  readonly #upstream = new Upstream<T>();
  readonly #roster = new Roster<T, Options>();
  readonly #pending = new Pending<T>();
  readonly #loans = new Loans();
  readonly #stalls = new HubStalls(this.#roster, this.#pending, () => this.#stalled());
  /** The hub waits out the tick of the first request, so every branch of it sees the first event. */
  #phase: "unconnected" | "connected" | "starting" | "reading" = "unconnected";
  #isAccumulating: boolean;
  #work: "idle" | "dispatching" | "again" = "idle";
  #isAdvanceDue = false;
  /** Set once no more events will come. Those that are pending come first. */
  #ending: Ending | undefined;
  #isClosed = false;
  #isWindingDown = false;
  #joined = 0;

  constructor(source: Connect<T>, router: Router<T, Options>, options: Required<HubOptions>) {
    this.#source = source;
    this.#router = router;
    this.#keepAlive = options.keepAlive;
    this.#isAccumulating = options.demand === "accumulate";
    this.lends = options.keepAlive || router.sharesWork === true;
  }

  join(options: Options): Branch<T, Options> {
    const branch = new Branch(this, options, options?.name ?? `branch ${this.#joined}`);
    this.#pending.limitBy(branch.bytes, branch.softLimit !== undefined, this.#roster.size === 0);
    this.#router.join?.(branch);
    this.#joined++;
    this.#roster.add(branch);
    if (this.#hasRunOut) this.#endBranches([branch]);
    else this.#advanceSoon();
    return branch;
  }

  release(): void {
    this.#isAccumulating = false;
    this.#advanceSoon();
  }

  close(): Promise<void> {
    this.#isClosed = true;
    this.#router.close?.();
    this.#ending ??= COMPLETED;
    this.#cancel(undefined);
    if (this.#roster.size === 0) this.#pending.discard();
    this.#enter(this.#advance);
    return this.#link.run.cleanedUp();
  }

  stats(): HubStats {
    const requested = this.#upstream.isLive ? this.#upstream.owed : 0;
    return hubStats({ buffered: this.#pending.length, requested }, this.#roster, this.#router);
  }

  get isOver(): boolean {
    return this.#hasRunOut && this.#roster.size === 0;
  }

  // What the source calls.

  receive(events: readonly T[]): void {
    invariant(!this.#ending, "no event follows a hub's ending");
    try {
      this.#pending.add(events);
    } catch (reason) {
      this.#stop(failure(reason));
    }
    this.#advance();
  }

  ended(ending: Ending): void {
    this.#ending = ending;
    this.#advance();
  }

  // What the branches call.

  /** Connects the source without asking, so that one that cannot pause is heard from now on. */
  connected(branch: Branch<T, Options>, run: Run): void {
    if (this.#phase !== "unconnected") return;
    this.#link.scope = branch.scope;
    this.#scheduleLike(run);
    this.#enter(() => {
      this.#connect();
      // Code that ran while it was connecting may have stopped the hub.
      if (this.#ending) this.#cancel(this.#ending.reason);
      else this.#link.run.startListening();
    });
  }

  filled(branch: Branch<T, Options>): void {
    this.#roster.update(branch);
  }

  pulled(branch: Branch<T, Options>, run: Run): void {
    this.#link.scope = branch.scope;
    this.#roster.update(branch);
    this.#router.pulled?.(branch);
    if (this.#phase === "reading") return this.#advance();
    if (this.#phase === "starting") return;
    this.connected(branch, run);
    this.#scheduleLike(run);
    this.#phase = "starting";
    this.#clock.soon(() => {
      invariant(this.#phase === "starting", "a hub starts once at a time");
      this.#phase = "reading";
      this.#enter(this.#advance);
    });
  }

  loansChanged(branch: Branch<T, Options>, change: number, flush?: () => void): void {
    if (!this.#router.sharesWork) return;
    this.#loans.change(branch, change, flush);
    // Not at once: the events may only be on their way from one buffer to the next.
    if (this.#ending && change < 0) {
      this.#stalls.progressed();
      this.#advanceSoon();
    }
  }

  reclaim(branch: Branch<T, Options>, events: readonly T[]): void {
    invariant(this.lends, "only a hub that lends gets events back");
    if (this.#router.reclaim && this.#enter(() => this.#router.reclaim!(events, branch))) return;
    const isAlone = this.#roster.size === 0;
    if (isAlone ? this.#keepAlive && !this.#isClosed : this.#router.sharesWork) {
      this.#pending.putBack(events);
      this.#loans.reopen();
      this.#advanceSoon();
    } else if (isAlone) {
      this.#loans.reportUntaken();
    }
  }

  left(branch: Branch<T, Options>, reason: unknown): Promise<void> | undefined {
    this.#link.scope ??= branch.scope;
    this.#roster.remove(branch);
    // The branch has its outcome, and a dispatcher's throw must not leave the source running.
    void quietly(() => this.#router.leave?.(branch));
    // Not at once, as the other branches may be about to leave too.
    if (this.#roster.size > 0) this.#advanceSoon();
    else if (this.#keepAlive && !this.#isClosed) this.#awaitNextBranch();
    else this.#stop({ failed: false, reason });
    this.#stalls.branchLeft();
    this.watcher?.left(branch.stats(false));
    if (this.watcher && this.isOver) this.watcher.ended();
    return this.#ending && this.#link.run.cleanedUpFor(branch.run);
  }

  /** The source winds down only if no other stream, now or later, will read what it has accepted. */
  windDown(run: Run, reason: unknown): boolean {
    if (this.#isWindingDown) return true;
    if (this.#keepAlive || this.#roster.all.some((branch) => branch.run !== run)) return false;
    this.#isWindingDown = this.#enter(() => this.#upstream.windDown(reason));
    if (this.#isWindingDown) this.#router.close?.();
    return this.#isWindingDown;
  }

  get #hasRunOut(): boolean {
    return this.#ending !== undefined && this.#pending.length === 0;
  }

  get #clock(): Clock {
    return this.#link.run.clock;
  }

  /** Anyone may set a hub off, and it works in the context of the branch that it last heard from. */
  #enter<R>(work: (this: this) => R): R {
    const { scope } = this.#link;
    return scope ? scope.runInAsyncScope(work, this) : work.call(this);
  }

  #scheduleLike({ clock, pacer }: Run): void {
    // Nothing else would stop an endless source from feeding a dropping branch for ever.
    const mayRunFree = this.#roster.all.some((branch) => branch.neverPauses);
    this.#link.run.scheduleBy(clock, pacer && !mayRunFree ? pacer : new Pacer());
  }

  #connect(): void {
    invariant(this.#phase === "unconnected", "a hub connects its source once");
    this.#phase = "connected";
    try {
      this.#upstream.connect(this.#link, this.#source, this);
    } catch (reason) {
      this.#stop(failure(reason));
      this.#advance();
    }
  }

  #awaitNextBranch(): void {
    this.#link.setFreeBytes(0);
    if (this.#phase === "reading") this.#phase = "connected";
  }

  #stop(ending: Ending): void {
    if (!ending.failed && !this.#hasRunOut) this.#router.close?.();
    if (ending.failed || !this.#ending) this.#ending = ending.failed ? ending : COMPLETED;
    this.#pending.discard();
    this.#cancel(ending.reason);
  }

  #cancel(reason: unknown): void {
    this.#enter(() => {
      // A source that was never read, such as a response, may still hold something.
      if (this.#phase === "unconnected") this.#connect();
      void this.#upstream.cancel(reason);
    });
  }

  #advanceSoon(): void {
    if (this.#isAdvanceDue || (this.#phase !== "reading" && !this.#ending)) return;
    this.#isAdvanceDue = true;
    this.#clock.soon(() => {
      this.#isAdvanceDue = false;
      this.#enter(this.#advance);
    });
  }

  /** Dispatches what it can, and then asks for more or passes the end on. */
  #advance(): void {
    if (this.#work !== "idle") {
      this.#work = "again";
      return;
    }
    invariant(!this.#ending || !this.#upstream.isLive, "a hub that is ending has no source");
    try {
      if (this.#phase === "reading") this.#dispatch();
      if (this.#upstream.isLive && this.#phase === "reading" && !this.#isAccumulating) this.#ask();
    } catch (reason) {
      this.#work = "idle";
      this.#stop(failure(reason));
    }
    if (this.#hasRunOut) this.#endBranches(this.#loans.dismiss(this.#roster));
    if (this.#hasRunOut) this.#stalls.watchEnding(this.#clock, this.#loans.keepsWorkers);
    else this.#stalls.watchFlow(this.#clock);
    if (this.watcher && this.isOver) this.watcher.ended();
  }

  #dispatch(): void {
    const pending = this.#pending;
    for (let more = true; more && this.#roster.size > 0;) {
      const before = pending.length;
      if (before === 0 && !this.#router.hasWork) break;
      this.#work = "dispatching";
      this.#router.dispatch(pending, this.#roster);
      if (pending.length < before) this.#stalls.progressed();
      more = pending.length < before || this.#work !== "dispatching";
    }
    this.#work = "idle";
  }

  #capacity(): number {
    return this.#roster.size > 0 ? this.#router.capacity(this.#roster) : 0;
  }

  #ask(): void {
    const { leastStride } = this.#roster;
    // A quarter, because the next chunk comes on top of what the branches hold.
    this.#link.setFreeBytes(this.#capacity() > 0 ? this.#pending.freeBytes() / 4 : 0);
    // Resuming may have delivered events, so the capacity is found again.
    const capacity = this.#capacity();
    const limit = capacity === Infinity ? Math.max(leastStride, DEFAULT_MAX_DEMAND) : capacity;
    const total = Math.floor(limit - this.#pending.length);
    const { owed } = this.#upstream;
    const isStarved = owed === 0 && this.#pending.length === 0 && this.#roster.firstWaiting();
    if (total - owed >= leastStride || (isStarved && total > 0))
      this.#link.scope!.runInAsyncScope(this.#upstream.askUpTo, this.#upstream, total);
  }

  #endBranches(branches: readonly Branch<T, Options>[]): void {
    invariant(this.#ending !== undefined, "branches end only after the source");
    for (const branch of branches) {
      if (this.#router.end) this.#router.end(branch, this.#ending!);
      else branch.end(this.#ending!);
    }
  }

  #stalled(): void {
    if (this.#hasRunOut) this.#endBranches(this.#loans.dismissAll(this.#roster.all));
    else this.#enter(this.#advance);
  }
}
