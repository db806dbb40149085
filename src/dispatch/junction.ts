import { DEFAULT_MAX_DEMAND } from "../core/demand.js";
import { Link } from "../core/link.js";
import { Pacer } from "../core/pacer.js";
import { COMPLETED, type Connectable, type Ending } from "../core/protocol.js";
import type { Subscriber, Subscription } from "../core/protocol.js";
import { Scope } from "../core/scope.js";
import { Backlog } from "./backlog.js";
import { Branch, type BranchOwner } from "./branch.js";
import type { BranchOptions, Dispatcher, HubStats } from "./dispatcher.js";

/** The inside of a hub: the one subscriber of the source, and the owner of the branches. */
export class Junction<T, Options extends BranchOptions<T>>
  implements Subscriber<T>, BranchOwner<Branch<T, Options>>
{
  /** Replaced rather than changed, since branches come and go in the middle of a dispatch. */
  private branches: readonly Branch<T, Options>[] = [];
  private readonly pending = new Backlog<T>();
  private link: Link | undefined;
  private subscription: Subscription | undefined;
  private ending: Ending | undefined;
  private outstanding = 0;
  private joined = 0;
  private phase: "idle" | "starting" | "running" = "idle";
  private dispatching = false;
  private changed = false;

  constructor(
    private readonly source: Connectable<T>,
    private readonly dispatcher: Dispatcher<T, Options>,
    private accumulating: boolean,
  ) {}

  join(options: Options): Branch<T, Options> {
    const branch = new Branch<T, Options>(this, options, options?.name ?? `branch ${this.joined}`);
    this.dispatcher.join?.(branch);
    this.joined++;
    this.branches = [...this.branches, branch];
    if (this.ending && this.pending.length === 0) branch.end(this.ending);
    else this.advanceSoon();
    return branch;
  }

  release(): void {
    this.accumulating = false;
    this.advanceSoon();
  }

  stats(): HubStats {
    const { branches, pending } = this;
    const isFull = (branch: Branch<T, Options>): boolean => branch.room === 0;
    const busyWorkers = pending.length > 0 && !branches.some(isFull);
    return {
      buffered: pending.length,
      requested: this.subscription ? this.outstanding : 0,
      branches: branches.map((branch) =>
        branch.stats(busyWorkers ? branch.demand === 0 : isFull(branch)),
      ),
    };
  }

  /** Connects the source without asking, so that one that cannot pause is heard from now on. */
  connected({ clock, pacer }: Scope): void {
    if (this.link || this.ending) return;
    // Nothing else would stop an endless source from feeding a dropping branch for ever.
    const mayRunFree = this.branches.some((branch) => branch.policy);
    this.link = new Link(new Scope(clock, (mayRunFree ? undefined : pacer) ?? new Pacer()));
    try {
      this.subscription = this.link.connect(this.source, this);
    } catch (reason) {
      return this.error(reason);
    }
    this.link.scope.start();
    if (this.phase === "starting") this.startSoon();
  }

  pulled(): void {
    if (this.phase === "running") return this.advance();
    if (this.phase === "idle") this.startSoon();
  }

  left(branch: Branch<T, Options>, reason: unknown): Promise<void> | undefined {
    this.branches = this.branches.filter((other) => other !== branch);
    this.dispatcher.leave?.(branch);
    if (this.branches.length === 0) this.stop(COMPLETED, reason);
    // Not at once, as the other branches may be about to leave too.
    else this.advanceSoon();
    return this.ending && this.link?.scope.cleanedUp();
  }

  next(events: readonly T[]): void {
    if (!this.subscription) return;
    this.outstanding -= events.length;
    this.pending.add(events);
    this.advance();
  }

  error(reason: unknown): void {
    this.sourceEnded({ failed: true, reason });
  }

  complete(): void {
    this.sourceEnded(COMPLETED);
  }

  private sourceEnded(ending: Ending): void {
    this.subscription = undefined;
    this.ending ??= ending;
    this.advance();
  }

  /** Waits out the tick, so that every branch made in it sees the first event. */
  private startSoon(): void {
    this.phase = "starting";
    this.link?.scope.clock.soon(() => {
      this.phase = "running";
      this.advance();
    });
  }

  private advanceSoon(): void {
    if (this.phase === "running") this.link!.scope.clock.soon(() => this.advance());
  }

  private advance(): void {
    this.changed = true;
    if (this.dispatching) return;
    try {
      this.dispatchPending();
      if (this.subscription && this.phase === "running" && !this.accumulating) this.ask();
    } catch (reason) {
      this.dispatching = false;
      this.stop({ failed: true, reason }, reason);
    }
    const { ending } = this;
    if (ending && this.pending.length === 0) for (const branch of this.branches) branch.end(ending);
  }

  private dispatchPending(): void {
    const { pending } = this;
    this.dispatching = true;
    while (this.changed && pending.length > 0) {
      const before = pending.length;
      this.changed = false;
      this.dispatcher.dispatch(pending, this.branches);
      if (pending.length < before) this.changed = true;
    }
    this.dispatching = false;
  }

  private ask(): void {
    const { branches, pending } = this;
    const capacity = this.dispatcher.capacity(branches);
    let stride = Infinity;
    let maxBytes = Infinity;
    let starving = false;
    for (const { window, demand } of branches) {
      stride = Math.min(stride, window.max - window.min);
      maxBytes = Math.min(maxBytes, window.maxBytes);
      starving ||= demand > 0;
    }
    const limit = capacity === Infinity ? Math.max(stride, DEFAULT_MAX_DEMAND) : capacity;
    const onOrder = this.outstanding + pending.length;
    const count = Math.floor(limit - onOrder);
    const due = count >= stride || (count > 0 && onOrder === 0 && starving);
    if (due) this.outstanding += count;
    this.link!.setPaused(capacity === 0 || pending.bytes >= maxBytes);
    if (due) this.subscription?.request(count);
  }

  private stop(ending: Ending, reason: unknown): void {
    const { subscription } = this;
    this.subscription = undefined;
    if (ending.failed || !this.ending) this.ending = ending;
    this.pending.clear();
    if (subscription) this.link!.scope.track(Promise.resolve(subscription.cancel(reason)));
  }
}
