import { EventBuffer } from "../buffers/buffer.js";
import { ChunkBudget } from "../buffers/chunk-budget.js";
import { giveBack, type Lender } from "../buffers/lender.js";
import type { OverflowRule } from "../buffers/overflow.js";
import { type AsyncScope, captureScope } from "../helpers/async-scope.js";
import type { Clock } from "../helpers/clock.js";
import { invariant } from "../helpers/invariant.js";
import { type Awaitable, isPromiseLike, reportUncaught } from "../helpers/promises.js";
import type { Waiter } from "../helpers/waiters.js";
import { type Ending, failure } from "./contract.js";
import type { Link } from "./link.js";
import { type Consumer, type Loop, NOTHING, type Producer } from "./roles.js";

/** A source as the engine sees it: it sets a producer up behind a new outlet. */
export type Connect<T> = (outlet: Outlet<T>) => Producer;

const NO_PRODUCER: Producer = {};

/**
 * The sending end of a subscription, and the one place that keeps the protocol. It counts demand,
 * holds a surplus, orders the end behind it, bounds recursion and cleans up once.
 */
export class Outlet<T> implements Waiter {
  readonly link: Link;
  /** Unset once it has had its last signal, or has cancelled. */
  #consumer: Consumer<T> | undefined;
  #producer = NO_PRODUCER;
  #demand = 0;
  #wasAsked = false;
  /** Set once the producer has ended or been cancelled. A surplus may still be waiting. */
  #ending: Ending | undefined;
  /** True while connecting and during a delivery, when a signal would overlap. */
  #mustNotSignal = true;
  /** `"again"` is running, with a change that the loop may not have seen. */
  #work: "idle" | "running" | "again" = "idle";
  #suspensions = 0;
  #surplus: EventBuffer<T> | undefined;
  #overflow: OverflowRule<T> | undefined;
  /** The context of whoever connected it, if others drive its producer. */
  #scope: AsyncScope | undefined;
  #budget: ChunkBudget | undefined;
  #onRequest: ((count: number) => void) | undefined;
  #cleanUp: Promise<void> | undefined;

  /** Connects `source`. Nothing is signalled before this returns. */
  constructor(link: Link, source: Connect<T>, consumer: Consumer<T>) {
    this.link = link;
    this.#consumer = consumer;
    this.#producer = source(this);
    this.#mustNotSignal = false;
    if (!this.#ending) return;
    this.#startCleanUp(this.#ending.reason);
    this.clock.soon(() => this.wake());
  }

  // What the consumer calls, through its `Upstream`.

  request(count: number): void {
    invariant(count > 0, "a request is positive");
    this.#demand += count;
    this.#wasAsked = true;
    if (this.#onRequest) this.attempt(this.#onRequest, count);
    this.wake();
  }

  /** A shortcut for a request of one event and its delivery, where the producer has it ready. */
  readOne(): T | typeof NOTHING {
    const producer = this.#producer;
    if (!producer.readOne || this.#ending || this.#demand > 0 || this.#surplus?.length)
      return NOTHING;
    if (this.link.isPausedFor(this) || this.link.run.pacer?.pace(1)) return NOTHING;
    return producer.readOne() as T | typeof NOTHING;
  }

  /** Returns the promise of the clean-up, if that takes time. */
  cancel(reason: unknown): Promise<void> | undefined {
    this.#consumer = undefined;
    this.#drop({ failed: false, reason });
    this.link.forget(this);
    return this.#cleanUp;
  }

  /** Fails at once, ahead of any surplus, because the consumer has broken the protocol. */
  abort(reason: unknown): void {
    this.#drop(failure(reason));
    this.#ending = failure(reason);
    this.wake();
  }

  windDown(reason: unknown): boolean {
    return this.#producer.windDown?.(reason) ?? false;
  }

  // What the producer calls.

  get isOpen(): boolean {
    return this.#ending === undefined;
  }

  /** Why it closed: the error, the reason for cancelling, or `undefined`. */
  get reason(): unknown {
    return this.#ending?.reason;
  }

  /** Whether the producer's `read` is in the middle of making a chunk. */
  get isReading(): boolean {
    return this.#producer.read !== undefined && this.#work !== "idle" && !this.#mustNotSignal;
  }

  /** Whether the consumer has ever asked for anything. */
  get wasAsked(): boolean {
    return this.#wasAsked;
  }

  get clock(): Clock {
    return this.link.run.clock;
  }

  /** The most events that the consumer will take in all. */
  get maxEvents(): number {
    return this.#consumer?.maxEvents?.() ?? Infinity;
  }

  /** How many more events the consumer accepts now. After a 0, the producer is always woken. */
  wanted(): number {
    if (this.#ending || this.link.isPausedFor(this)) return 0;
    return this.#surplus ? Math.max(this.#demand - this.#surplus.length, 0) : this.#demand;
  }

  /** For a producer that others drive: has signals go out in the context of this call. */
  keepScope(): void {
    this.#scope ??= captureScope();
  }

  /**
   * Has the events that wait for demand kept in `buffer`, as far as `overflow` lets them. One sender
   * can then set off the delivery of another's events, so this also keeps the scope.
   */
  keepSurplusIn(buffer: EventBuffer<T>, overflow?: OverflowRule<T>): void {
    invariant(!this.#surplus, "the surplus has one buffer");
    this.#surplus = buffer;
    this.#overflow = overflow;
    this.keepScope();
  }

  /** Reports each request as it is made, where `pull` would see only their sum. */
  forwardRequestsTo(listener: (count: number) => void): void {
    this.#onRequest = listener;
  }

  /** The budget for a chunk that the producer is about to make. */
  startChunk(): ChunkBudget {
    const budget = (this.#budget ??= new ChunkBudget());
    budget.restart(this.link.chunkBytes);
    return budget;
  }

  /** Sends events. Those beyond demand wait as a surplus. */
  emit(events: readonly T[], lender?: Lender<T>): void {
    if (this.#ending) return giveBack(lender, events);
    const room = this.#mustNotSignal || this.#surplus?.length ? 0 : this.wanted();
    if (events.length > room) this.#emitWithSurplus(events, room, lender);
    else if (events.length > 0) this.#deliver(events, lender);
    this.wake();
  }

  /** Ends, after the events already emitted and `last`. Clean-up starts at once. */
  end(ending: Ending, last?: readonly T[], lender?: Lender<T>): void {
    if (this.#ending) return giveBack(lender, last ?? []);
    if (last)
      for (const event of last) (this.#surplus ??= new EventBuffer()).push(event, lender, 0);
    this.#close(ending);
    this.wake();
  }

  fail(reason: unknown, last?: readonly T[]): void {
    this.end(failure(reason), last);
  }

  /** Calls `work` unless the outlet has closed. A throw fails the outlet. */
  attempt<V>(work: (value: V) => void, value?: V): void {
    try {
      if (!this.#ending) work(value as V);
    } catch (reason) {
      this.fail(reason);
    }
  }

  /** Delivers what demand allows, and then signals the end or lets the producer work. */
  wake(): void {
    // The frame that is delivering wakes the outlet afterwards, which keeps the stack flat.
    if (this.#mustNotSignal) return;
    if (this.#surplus?.length) this.#deliverSurplus(this.#surplus);
    if (this.#ending) this.#signalEnd(this.#ending);
    else if (this.#work !== "idle") this.#work = "again";
    else if (this.#producer.read) this.#readOnDemand();
    else this.#producer.pull?.();
  }

  /**
   * Advances a loop, which is never re-entered, so the stack stays flat. A throw fails the
   * outlet. Returns whether its work has run out, rather than being under way, suspended or closed.
   */
  runLoop(loop: Loop): boolean {
    if (this.#work !== "idle") {
      this.#work = "again";
      return false;
    }
    try {
      for (let more = true; more && this.#suspensions === 0 && !this.#ending;) {
        this.#work = "running";
        more = loop.advance() || this.#work !== "running";
      }
    } catch (reason) {
      this.fail(reason);
    }
    this.#work = "idle";
    return this.#suspensions === 0 && !this.#ending;
  }

  /** Stops `read` and {@link runLoop} until the matching call of {@link resume}. */
  suspend(): void {
    this.#suspensions++;
  }

  /** @param events - What the wait has brought, to emit. */
  resume(events?: readonly T[]): void {
    invariant(this.#suspensions > 0, "only a suspended outlet is resumed");
    this.#suspensions--;
    if (events) this.emit(events);
    else this.wake();
  }

  /** Suspends until `result` is ready, and passes it to `use` unless the outlet has closed by then. */
  waitFor<V>(result: Awaitable<V>, use: (value: V) => void): void {
    if (!isPromiseLike<V>(result)) return this.attempt(use, result);
    this.suspend();
    Promise.resolve(result).then(
      (value) => {
        this.attempt(use, value);
        this.resume();
      },
      (reason) => {
        this.fail(reason);
        this.resume();
      },
    );
  }

  #readOnDemand(): void {
    this.#work = "running";
    try {
      while (this.#suspensions === 0) {
        const demand = this.wanted();
        if (demand === 0) break;
        if (this.link.run.pacer?.pauses(this)) this.suspend();
        else this.#producer.read!(demand);
      }
    } catch (reason) {
      this.fail(reason);
    }
    this.#work = "idle";
  }

  #emitWithSurplus(events: readonly T[], room: number, lender: Lender<T> | undefined): void {
    const surplus = (this.#surplus ??= new EventBuffer());
    let refusal: Ending | undefined;
    // The surplus goes in first, ahead of anything that is emitted during the delivery.
    try {
      const rule = this.#overflow;
      if (!rule) surplus.pushAll(events, lender, room);
      // Only a `buffer` that the user gave can have callbacks.
      else if (!rule.isExpected) rule.admit(surplus, events.slice(room), lender);
      else this.#scope!.runInAsyncScope(rule.admit, rule, surplus, events.slice(room), lender);
    } catch (reason) {
      refusal = failure(reason);
    }
    // `onDiscard` may have cancelled.
    if (room > 0 && this.#consumer) this.#deliver(events.slice(0, room), lender);
    if (refusal) this.end(refusal);
  }

  #deliverSurplus(surplus: EventBuffer<T>): void {
    while (surplus.length > 0 && this.#demand > 0 && !this.link.isPausedFor(this)) {
      const { lender } = surplus;
      const isOne = this.#demand === 1;
      const chunk = isOne ? [surplus.shift()] : surplus.takeChunk(this.#demand, this.startChunk());
      this.#deliver(chunk, lender);
    }
  }

  #deliver(events: readonly T[], lender: Lender<T> | undefined): void {
    invariant(events.length > 0 && events.length <= this.#demand, "a delivery is within demand");
    invariant(!this.#mustNotSignal, "signals do not overlap");
    this.#demand -= events.length;
    this.link.run.noteProgress();
    if (this.#work !== "idle") this.link.run.pacer?.count(events.length);
    this.#mustNotSignal = true;
    try {
      const consumer = this.#consumer;
      if (!consumer || !this.#scope) consumer?.receive(events, lender);
      else this.#scope.runInAsyncScope(consumer.receive, consumer, events, lender);
    } catch (reason) {
      if (this.#consumer) this.abort(reason);
      else reportUncaught(reason);
    }
    this.#mustNotSignal = false;
  }

  #signalEnd(ending: Ending): void {
    const consumer = this.#consumer;
    if (!consumer || this.#surplus?.length) return;
    this.#consumer = undefined;
    this.link.forget(this);
    try {
      if (this.#scope) this.#scope.runInAsyncScope(consumer.ended, consumer, ending);
      else consumer.ended(ending);
    } catch (reason) {
      reportUncaught(reason);
    }
  }

  /** Closes without delivering the surplus. */
  #drop(ending: Ending): void {
    if (!this.#ending) this.#close(ending);
    this.#surplus?.discard();
  }

  #close(ending: Ending): void {
    this.#ending = ending;
    this.#startCleanUp(ending.reason);
  }

  #startCleanUp(reason: unknown): void {
    try {
      this.#cleanUp = this.link.run.track(this.#producer.cleanUp?.(reason));
    } catch {
      // The stream has its outcome, so a second failure has nowhere to go.
    }
  }
}

/** A source that fails without waiting for demand, which is how the protocol refuses a consumer. */
export function refuse<T>(outlet: Outlet<T>, reason: unknown): Producer {
  outlet.fail(reason);
  return NO_PRODUCER;
}
