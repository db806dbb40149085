// Where the engine meets code on the bare protocol: a source made with `new Source(open)`, and a
// subscription made with `connect`. A hand-written operator is one of each, with nothing to say that
// they belong together. So a subscription joins a source's stream only on evidence: it was given that
// source's own subscriber, it gets demand from it, or it passes events to it.

import type { Lender } from "../buffers/lender.js";
import { type AsyncScope, captureScope } from "../helpers/async-scope.js";
import { systemClock } from "../helpers/clock.js";
import { shareClass, sharedState } from "../helpers/copies.js";
import { invariant } from "../helpers/invariant.js";
import { checkLimit } from "../helpers/options.js";
import { reportUncaught } from "../helpers/promises.js";
import { COMPLETED, type Ending, failure, type Subscriber, type Subscription } from "./contract.js";
import { Link } from "./link.js";
import type { Connect, Outlet } from "./outlet.js";
import type { Consumer, Producer } from "./roles.js";
import { Run } from "./run.js";
import { Upstream } from "./upstream.js";

export type Open<T> = (subscriber: Subscriber<T>) => Subscription;

const bare = /* @__PURE__ */ sharedState("bare", {
  /** The sources by the subscribers that their `open` was given. */
  sources: new WeakMap<object, unknown>(),
  /**
   * Who has called the user's code that is running now, which for `open` is the subscriber that it
   * was given. Calling into the engine clears it.
   */
  caller: undefined as object | undefined,
});

function callAs<R>(who: object | undefined, call: () => R): R {
  const outer = bare.caller;
  bare.caller = who;
  try {
    return call();
  } finally {
    bare.caller = outer;
  }
}

export function connectBare<T>(open: Open<T>): Connect<T> {
  return (outlet) => new BareSource(outlet, open);
}

export function connectByHand<T>(source: Connect<T>, subscriber: Subscriber<T>): Subscription {
  const { caller } = bare;
  const subscription = callAs(undefined, () => new BareSubscription(source, subscriber, caller));
  return {
    request: (count) => subscription.request(count),
    cancel: (reason) => subscription.cancel(reason),
  };
}

/** What a source needs of the subscriptions that feed it. */
interface BareFeeder {
  leave(): void;
  windDown(reason: unknown): boolean;
}

/** A source made with `new Source(open)`, behind an outlet. */
class BareSource<T> implements Producer {
  readonly outlet: Outlet<T>;
  readonly feeders = new Set<BareFeeder>();
  readonly #subscription: Subscription | undefined;
  /** Anyone may call its subscriber. */
  readonly #scope: AsyncScope = captureScope();
  #hasEnded = false;

  constructor(outlet: Outlet<T>, open: Open<T>) {
    this.outlet = outlet;
    const subscriber: Subscriber<T> = {
      next: (events) => {
        const feeder = bare.caller instanceof BareSubscription ? bare.caller : undefined;
        feeder?.feed(this);
        const emit = (): void => outlet.emit(events);
        // The stream's own calls are in its context already.
        if (bare.caller === this || feeder?.isOnlyFor(subscriber)) callAs(undefined, emit);
        else this.#enter(emit);
      },
      error: (reason) => this.#end(failure(reason)),
      complete: () => this.#end(COMPLETED),
    };
    bare.sources.set(subscriber, this);
    const subscription = callAs(subscriber, () => open(subscriber));
    this.#subscription = subscription;
    outlet.forwardRequestsTo((count) => callAs(this, () => subscription.request(count)));
  }

  get isOpening(): boolean {
    return this.#subscription === undefined;
  }

  cleanUp(reason: unknown): unknown {
    try {
      return this.#hasEnded
        ? undefined
        : callAs(undefined, () => this.#subscription!.cancel(reason));
    } finally {
      for (const feeder of [...this.feeders]) feeder.leave();
    }
  }

  windDown(reason: unknown): boolean {
    return this.feeders.size === 1 && [...this.feeders][0].windDown(reason);
  }

  #end(ending: Ending): void {
    this.#hasEnded = true;
    if (bare.caller instanceof BareSubscription) bare.caller.beAwaitedBy(this);
    this.#enter(() => this.outlet.end(ending));
  }

  #enter(work: () => void): void {
    this.#scope.runInAsyncScope(callAs, undefined, undefined, work);
  }

  static {
    shareClass(this, "BareSource");
  }
}

/** A subscription made with `connect`. It is a stream of its own until it is seen to feed a source. */
class BareSubscription<T> implements Consumer<T>, BareFeeder {
  readonly #subscriber: Subscriber<T>;
  readonly #upstream = new Upstream<T>();
  readonly #link: Link;
  /** Set if the subscriber is a source's own, which makes this simply a part of its stream. */
  readonly #passesTo: BareSource<T> | undefined;
  readonly #connectedBy: object | undefined;
  #feeds: BareSource<T> | undefined;
  /** Once it has fed two sources at once, neither may pause it. */
  #isShared = false;
  #isConnecting = true;
  /** An end that came while connecting. */
  #earlyEnding: Ending | undefined;

  constructor(source: Connect<T>, subscriber: Subscriber<T>, connectedBy: object | undefined) {
    const passesTo = bare.sources.get(subscriber) as BareSource<T> | undefined;
    this.#subscriber = subscriber;
    this.#passesTo = passesTo;
    this.#connectedBy = connectedBy;
    this.#link = passesTo?.outlet.link ?? new Link(new Run(systemClock, undefined));
    if (!passesTo) this.#link.scope = captureScope();
    this.#upstream.connect(this.#link, source, this);
    passesTo?.feeders.add(this);
    if (!passesTo?.isOpening) this.#link.run.startListening();
    this.#isConnecting = false;
  }

  request(count: number): void {
    const asker = bare.caller;
    callAs(undefined, () => {
      try {
        checkLimit("A request", count);
      } catch (reason) {
        return this.#upstream.abort(reason);
      }
      if (asker instanceof BareSource) this.feed(asker, count);
      this.#signalEarlyEnding();
      this.#upstream.ask(count);
    });
  }

  cancel(reason: unknown): Promise<void> {
    this.#earlyEnding = undefined;
    const cleanUp = callAs(undefined, () => this.#upstream.cancel(reason));
    this.#passesTo?.feeders.delete(this);
    this.leave();
    return Promise.resolve(cleanUp);
  }

  /**
   * Takes on the clock and pacing of a source that it feeds. It also pauses with that source, unless
   * its demand is unlimited and so does not come from there.
   */
  feed(source: BareSource<T>, asking = 0): void {
    if (this.#passesTo || source === this.#feeds) return;
    if (!source.outlet.isOpen || !this.#upstream.isLive) return;
    if (this.#feeds) {
      this.#isShared = true;
      return this.#link.follow(undefined);
    }
    const { link } = source.outlet;
    invariant(!source.feeders.has(this), "a source lists only those that feed it");
    this.#feeds = source;
    this.#link.run.scheduleBy(link.run.clock, link.run.pacer);
    source.feeders.add(this);
    if (!this.#isShared && this.#upstream.owed + asking < Infinity) this.#link.follow(link);
  }

  /** Whether it was connected in the `open` that got `subscriber`, and has served no other. */
  isOnlyFor(subscriber: object): boolean {
    return this.#connectedBy === subscriber && !this.#isShared;
  }

  /** Stops feeding a source. */
  leave(): void {
    const source = this.#feeds;
    if (!source) return;
    invariant(source.feeders.has(this), "a source lists all that feed it");
    invariant(!this.#passesTo, "a part of a stream never reschedules its run");
    this.#feeds = undefined;
    source.feeders.delete(this);
    this.beAwaitedBy(source);
    if (!this.#isShared) this.#link.run.scheduleBy(systemClock, undefined);
    this.#link.follow(undefined);
  }

  /** Has a source's stream wait for any clean-up that is under way here. */
  beAwaitedBy(source: BareSource<T>): void {
    const { run } = source.outlet.link;
    if (!this.#passesTo) void run.track(this.#link.run.cleanedUpFor(run));
  }

  windDown(reason: unknown): boolean {
    return !this.#isShared && this.#upstream.windDown(reason);
  }

  maxEvents(): number {
    return this.#passesTo?.outlet.maxEvents ?? Infinity;
  }

  receive(events: readonly T[], lender: Lender<T> | undefined): void {
    invariant(!this.#isConnecting, "no event comes before connect returns");
    if (this.#passesTo) this.#passesTo.outlet.emit(events, lender);
    else callAs(this, () => this.#subscriber.next(events));
  }

  ended(ending: Ending): void {
    invariant(!this.#upstream.isLive && !this.#earlyEnding, "a subscription ends once");
    if (this.#isConnecting) {
      this.#earlyEnding = ending;
      return this.#link.run.clock.soon(() => this.#signalEarlyEnding());
    }
    this.#passesTo?.feeders.delete(this);
    this.leave();
    const subscriber = this.#subscriber;
    callAs(this, () => (ending.failed ? subscriber.error(ending.reason) : subscriber.complete()));
  }

  #signalEarlyEnding(): void {
    const ending = this.#earlyEnding;
    this.#earlyEnding = undefined;
    try {
      if (ending) this.ended(ending);
    } catch (reason) {
      reportUncaught(reason);
    }
  }

  static {
    shareClass(this, "BareSubscription");
  }
}
