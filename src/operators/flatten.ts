import { EventBuffer } from "../core/buffers/buffer.js";
import type { Lender } from "../core/buffers/lender.js";
import { captureScope } from "../core/helpers/async-scope.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { both } from "../core/helpers/promises.js";
import { Queue } from "../core/helpers/queue.js";
import type { Input } from "../core/input.js";
import { Context } from "../core/protocol/context.js";
import { COMPLETED, type Ending, failure } from "../core/protocol/contract.js";
import type { Connect, Outlet } from "../core/protocol/outlet.js";
import type { Plan } from "../core/protocol/plan.js";
import type { Relay } from "../core/protocol/relay.js";
import { NOTHING, type Loop } from "../core/protocol/roles.js";
import { StepLoop } from "../core/protocol/step-loop.js";
import type { Upstream } from "../core/protocol/upstream.js";
import { ArrayReader, isPlainArray } from "../sources/array.js";
import { toPlan } from "../sources/to-connect.js";
import { Inner, type InnerOwner } from "./inner.js";
import { Rounds } from "./rounds.js";

/** What to flatten, and how. */
export interface FlattenPlan<A, B> {
  readonly project: (event: A, context: Context) => Input<B>;
  readonly concurrency: number;
  readonly ordered: boolean;
  /** Gives one last input once the source has ended by itself and the others are done. */
  readonly flush?: (ending: Ending, context: Context) => Input<B>;
  readonly cleanUp?: (reason: unknown) => unknown;
}

/** Runs an inner source per event, a limited number at a time. `flatMap`, `merge` and `stage` use it. */
export class Flattening<A, B> implements Relay<A>, InnerOwner<B>, Loop {
  readonly #outlet: Outlet<B>;
  readonly #upstream: Upstream<A>;
  readonly #plan: FlattenPlan<A, B>;
  /** Whoever asks may set a connection off, and what is connected takes on that context. */
  readonly #scope = captureScope();
  /** Events that wait for a slot. */
  readonly #backlog = new EventBuffer<A>();
  /** The open inner sources. When ordered, only the events of the first may pass. */
  readonly #inOrder = new Queue<Inner<B>>();
  #unordered: Set<Inner<B>> | undefined;
  /** Inner sources that owe nothing, which get demand in turn. */
  readonly #line = new Queue<Inner<B>>();
  readonly #rounds: Rounds<B>;
  /** The clean-ups of inner sources that have ended, which are part of its own. */
  #cleanUps: Set<Promise<void>> | undefined;
  /** The context of the callback that is running. */
  #calling: Context | undefined;
  #calls = 0;
  /** Set once no more events will come. The open inner sources finish first. */
  #ending: Ending | undefined;
  #flush: "none" | "due" | "started" = "none";

  constructor(outlet: Outlet<B>, upstream: Upstream<A>, plan: FlattenPlan<A, B>) {
    this.#outlet = outlet;
    this.#upstream = upstream;
    this.#plan = plan;
    this.#rounds = new Rounds(outlet);
  }

  receive(events: readonly A[], lender: Lender<A> | undefined): void {
    this.#backlog.pushAll(events, lender);
    this.pull();
  }

  ended(ending: Ending): void {
    this.#ending = ending;
    if (this.#plan.flush) this.#flush = "due";
    this.pull();
  }

  pull(): void {
    if (!this.#outlet.runLoop(this)) return;
    if (!this.#ending) this.#askForFreeSlots();
    else if (this.#openCount === 0) this.#outlet.end(this.#ending);
  }

  advance(): boolean {
    const first = this.#inOrder.peek();
    if (first?.hasEarlyEvents) this.#passEarlyEvents(first);
    else if (first && !first.upstream.isLive) this.#passTurn(first);
    else if (this.#backlog.length > 0 && this.#openCount < this.#plan.concurrency) this.#openNext();
    else if (this.#flush === "due" && this.#openCount === 0) this.#openLast();
    else if (this.#line.length > 0 && this.#outlet.wanted() > 0) this.#serveNext();
    else return this.#outlet.link.run.startListening() || this.#openReady();
    return true;
  }

  /** The inner sources of accepted events run to their end. Otherwise each decides for itself. */
  windDown(reason: unknown): boolean {
    if (this.#upstream.windDown(reason)) return true;
    const inners = this.#inners();
    this.#stopReceiving(reason);
    const cancelled = inners.filter((inner) => !inner.upstream.windDown(reason));
    if (cancelled.length === inners.length) return false;
    for (const inner of cancelled) {
      void inner.cancel(reason);
      this.#unordered?.delete(inner);
    }
    this.#ending ??= COMPLETED;
    this.#outlet.wake();
    return true;
  }

  cleanUp(reason: unknown): unknown {
    Context.abort(this.#calling, reason);
    this.#stopReceiving(reason);
    const cleanUps = this.#inners().flatMap((inner) => inner.cancel(reason) ?? []);
    this.#cleanUps?.forEach((cleanUp) => cleanUps.push(cleanUp));
    return both(
      cleanUps.length > 0 ? Promise.all(cleanUps) : undefined,
      this.#plan.cleanUp?.(reason),
    );
  }

  get maxInnerEvents(): number {
    return this.#outlet.maxEvents;
  }

  innerReceived(inner: Inner<B>, events: readonly B[], lender: Lender<B> | undefined): void {
    const hasTurn = this.#hasTurn(inner);
    if (!hasTurn) inner.holdEarly(events, lender);
    if (inner.joinLine()) this.#line.push(inner);
    if (hasTurn) this.#outlet.emit(events, lender);
    else this.#outlet.wake();
  }

  innerEnded(inner: Inner<B>, { failed, reason }: Ending): void {
    const cleanUp = inner.upstream.cancel(reason);
    if (cleanUp) (this.#cleanUps ??= new Set()).add(cleanUp);
    void cleanUp?.then(() => this.#cleanUps!.delete(cleanUp));
    this.#unordered?.delete(inner);
    if (failed) this.#failInTurn(reason);
    this.#outlet.wake();
  }

  get #openCount(): number {
    return this.#unordered ? this.#unordered.size : this.#inOrder.length;
  }

  #inners(): Inner<B>[] {
    if (this.#unordered) return [...this.#unordered];
    return Array.from({ length: this.#inOrder.length }, (_, i) => this.#inOrder.peek(i)!);
  }

  #hasTurn(inner: Inner<B>): boolean {
    return !this.#plan.ordered || (inner === this.#inOrder.peek() && !inner.hasEarlyEvents);
  }

  #openNext(): void {
    const { project } = this.#plan;
    this.#open(project, this.#backlog.shift());
  }

  /** With one slot, an event that the source has ready is taken without a request. */
  #openReady(): boolean {
    let hasOpened = false;
    while (this.#plan.concurrency === 1 && this.#openCount === 0 && this.#outlet.wanted() > 0) {
      const event = this.#backlog.length === 0 ? this.#upstream.readOne() : NOTHING;
      if (event === NOTHING) break;
      this.#open(this.#plan.project, event);
      hasOpened = true;
    }
    return hasOpened;
  }

  #openLast(): void {
    this.#flush = "started";
    this.#open(this.#plan.flush!, this.#ending!);
  }

  #open<V>(call: (value: V, context: Context) => Input<B>, value: V): void {
    const context = new Context(this.#calls++);
    try {
      this.#calling = context;
      const input = call(value, context);
      this.#calling = undefined;
      // A short array whose turn it is needs no subscription. The caller may reuse it, hence a copy.
      const isShortArray = isPlainArray<B>(input) && input.length <= DEFAULT_MAX_DEMAND;
      if (isShortArray && this.#inOrder.length === 0) this.#outlet.emit(input.slice());
      else this.#openSource(toPlan(input), context);
    } catch (reason) {
      this.#calling = undefined;
      this.#failInTurn(reason);
    }
  }

  /** Nor does a source on an array that demand covers, unless its events are large or it grows. */
  #openSource({ connect, fusion }: Plan<B>, context: Context): void {
    const outlet = this.#outlet;
    const array = fusion?.array;
    const isAlone = this.#openCount === 0 && (this.#plan.ordered || this.#plan.concurrency === 1);
    const room = isAlone ? Math.min(outlet.wanted(), DEFAULT_MAX_DEMAND) : 0;
    if (!array || array.length >= room) return this.#connect(connect, context);
    const loop = new StepLoop<unknown, B>(fusion.steps);
    const results: B[] = [];
    const used = loop.run(array, 0, array.length, results, outlet);
    outlet.emit(results);
    if (loop.ending?.failed) this.#failInTurn(loop.ending.reason);
    else if (!loop.ending && used < array.length) {
      this.#connect((rest) => new ArrayReader(rest, array, loop, used), context);
    }
  }

  #connect(source: Connect<B>, context: Context): void {
    const inner = new Inner(this, context);
    const { upstream } = inner;
    this.#scope.runInAsyncScope(upstream.connect, upstream, this.#outlet.link, source, inner);
    // The callback may have cancelled the stream.
    if (!this.#outlet.isOpen) return void inner.cancel(this.#outlet.reason);
    if (this.#plan.ordered) this.#inOrder.push(inner);
    else (this.#unordered ??= new Set()).add(inner);
    if (inner.joinLine()) this.#line.push(inner);
  }

  #serveNext(): void {
    const inner = this.#line.peek()!;
    const wanted = Math.min(this.#outlet.wanted(), DEFAULT_MAX_DEMAND);
    if (this.#plan.ordered) return this.#line.shift().serve(this.#hasTurn(inner) ? wanted : 1);
    const share = this.#rounds.shareOf(inner, wanted, this.#openCount);
    if (share > 0) this.#line.shift().serve(share);
    else this.#askForFreeSlots();
  }

  #askForFreeSlots(): void {
    if (this.#outlet.wanted() === 0) return;
    const freeSlots = Math.min(this.#plan.concurrency - this.#openCount, DEFAULT_MAX_DEMAND);
    this.#upstream.askUpTo(freeSlots - this.#backlog.length);
  }

  #passEarlyEvents(first: Inner<B>): void {
    first.emitEarly(this.#outlet);
    if (first.joinLine()) this.#line.push(first);
  }

  #passTurn(first: Inner<B>): void {
    const { ending } = first.upstream;
    if (ending?.failed) this.#fail(ending.reason);
    else this.#inOrder.shift();
  }

  /** In order, a failure waits for the inner sources before it. Otherwise it is passed on at once. */
  #failInTurn(reason: unknown): void {
    if (this.#inOrder.length === 0) return this.#fail(reason);
    this.#stopReceiving(reason);
    if (this.#flush === "started") return;
    this.#flush = "none";
    this.#ending = failure(reason);
  }

  #fail(reason: unknown): void {
    // A flush that fails as well must not hide the error that it was run for.
    const isSecond = this.#flush === "started" && this.#ending!.failed;
    this.#outlet.end(isSecond ? this.#ending! : failure(reason));
  }

  #stopReceiving(reason: unknown): void {
    void this.#upstream.cancel(reason);
    this.#backlog.discard();
  }
}
