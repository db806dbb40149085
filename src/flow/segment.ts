import { EventBuffer } from "../core/buffers/buffer.js";
import { doubled } from "../core/buffers/demand.js";
import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { isPromiseLike } from "../core/helpers/promises.js";
import { Context } from "../core/protocol/context.js";
import { Link } from "../core/protocol/link.js";
import type { Connect, Outlet } from "../core/protocol/outlet.js";
import { type Relay, relay } from "../core/protocol/relay.js";
import type { Loop, Producer } from "../core/protocol/roles.js";
import type { Upstream } from "../core/protocol/upstream.js";
import { type Operator, sourceOf } from "../core/source.js";
import { Flattening, type FlattenPlan } from "../operators/flatten.js";
import { operate } from "../operators/operate.js";
import { operandPlan } from "../sources/to-connect.js";
import { type CallOwner, Calls } from "./calls.js";
import { SKIP, type FlowStep } from "./step.js";
import { UnreadInputs } from "./unread-inputs.js";

export interface SegmentPlan {
  step: FlowStep;
  /** Whether the step returns an input to flatten, rather than one event. */
  expands: boolean;
  concurrency: number;
  ordered: boolean;
  maxDemand: number;
}

/** Runs a step on every event, up to `concurrency` at a time. */
export function segment(plan: SegmentPlan): Operator<unknown, unknown> {
  if (!plan.expands) return operate((outlet, upstream) => new FlowSegment(outlet, upstream, plan));
  return (source) => {
    const { connect, claim } = operandPlan(source);
    return sourceOf((outlet) => expand(outlet, connect, plan), claim);
  };
}

function expand(outlet: Outlet<unknown>, source: Connect<unknown>, plan: SegmentPlan): Producer {
  const unread = new UnreadInputs(outlet);
  const inputs = relay(source, (own, upstream) => new FlowSegment(own, upstream, plan, unread));
  const flattening: FlattenPlan<unknown, unknown> = {
    concurrency: plan.concurrency,
    ordered: plan.ordered,
    project: (input) => unread.take(input),
    cleanUp: () => unread.close(),
  };
  return relay(inputs, (_, upstream) => new Flattening(outlet, upstream, flattening))(outlet);
}

/**
 * Works through whole chunks, and keeps a record only of the calls that return a promise. Most steps
 * are synchronous, and a task for each event, as `asyncMap` makes, would cost several times as much.
 */
class FlowSegment implements Relay<unknown>, Loop, CallOwner {
  /** It asks in bulk, ahead of its consumer, and so pauses whenever it cannot use a delivery. */
  readonly link: Link;
  readonly #outlet: Outlet<unknown>;
  readonly #upstream: Upstream<unknown>;
  readonly #plan: SegmentPlan;
  readonly #calls: Calls;
  readonly #unread: UnreadInputs | undefined;
  /** The rest of a chunk, after a promise or large results. */
  readonly #deferred = new EventBuffer<unknown>();
  #started = 0;
  #stride = 1;

  constructor(
    outlet: Outlet<unknown>,
    upstream: Upstream<unknown>,
    plan: SegmentPlan,
    unread?: UnreadInputs,
  ) {
    this.#unread = unread;
    this.link = new Link(outlet.link.run);
    this.#outlet = outlet;
    this.#upstream = upstream;
    this.#plan = plan;
    this.#calls = new Calls(this, plan.ordered);
  }

  receive(events: readonly unknown[]): void {
    if (this.#deferred.length === 0 && this.#hasSlot) return this.#run(events);
    this.#deferred.pushAll(events);
    this.#outlet.wake();
  }

  ended(): void {
    this.pull();
  }

  pull(): void {
    if (this.#outlet.runLoop(this) && this.#deferred.length === 0) this.#ask();
    const isBusy = this.#deferred.length > 0 || this.#outlet.wanted() === 0;
    this.link.setFreeBytes(isBusy ? 0 : this.#outlet.link.chunkBytes);
  }

  advance(): boolean {
    if (this.#deferred.length === 0 || this.#outlet.wanted() === 0 || !this.#hasSlot) return false;
    this.#run([this.#deferred.shift()]);
    return true;
  }

  cleanUp(reason: unknown): void {
    this.#calls.abort(reason);
  }

  resultsReady(results: unknown[]): void {
    this.#outlet.emit(this.#tidy(results));
  }

  stopReading(reason: unknown): void {
    void this.#upstream.cancel(reason);
    this.#deferred.discard();
  }

  fail(reason: unknown, earlier: unknown[]): void {
    this.#outlet.fail(reason, this.#tidy(earlier));
  }

  get #hasSlot(): boolean {
    return this.#calls.hasRoom(this.#plan.concurrency, this.#plan.maxDemand);
  }

  #ask(): void {
    const { ending, owed } = this.#upstream;
    const wanted = this.#outlet.wanted();
    if (ending && this.#calls.isIdle) this.#outlet.end(ending);
    else if (wanted > 0 && owed === 0 && this.#hasSlot) {
      this.#upstream.ask(this.#plan.expands ? this.#stride : Math.min(this.#stride, wanted));
    }
  }

  #run(events: readonly unknown[]): void {
    const { step, expands, maxDemand } = this.#plan;
    const outlet = this.#outlet;
    const budget = outlet.startChunk();
    const { isBlocked } = this.#calls;
    const results: unknown[] = [];
    let i = 0;
    this.#stride = Math.min(doubled(this.#stride), maxDemand);
    try {
      while (i < events.length && outlet.isOpen) {
        const context = new Context(this.#started++);
        const result = step(events[i++], context);
        if (result === SKIP) continue;
        if (isBlocked || isPromiseLike(result)) {
          this.#await(result, context);
          break;
        }
        this.#unread?.add(result);
        results.push(result);
        if (budget.isSpentBy(result)) break;
      }
    } catch (reason) {
      if (!isBlocked) return this.fail(reason, results);
      return this.#calls.add(new Context(this.#started))(true, reason);
    }
    this.#deferred.pushAll(events, undefined, i);
    outlet.emit(expands ? joinArrays(results) : results);
  }

  #await(result: unknown, context: Context): void {
    const settle = this.#calls.add(context);
    this.#stride = 1;
    Promise.resolve(result).then(
      (value) => {
        this.#unread?.add(value);
        settle(false, value);
      },
      (reason) => settle(true, reason),
    );
    // The step itself may have cancelled the stream.
    if (!this.#outlet.isOpen) this.cleanUp(this.#outlet.reason);
  }

  #tidy(results: unknown[]): unknown[] {
    return this.#plan.expands ? joinArrays(results) : results.filter((result) => result !== SKIP);
  }
}

/** Drops what was skipped, and joins short arrays so that they are flattened in bulk. */
function joinArrays(results: readonly unknown[]): unknown[] {
  const inputs: unknown[] = [];
  let joined: unknown[] | undefined;
  for (const result of results) {
    if (Array.isArray(result) && result.length <= DEFAULT_MAX_DEMAND) {
      if (!joined || joined.length + result.length > DEFAULT_MAX_DEMAND) {
        joined = [];
        inputs.push(joined);
      }
      for (let i = 0; i < result.length; i++) joined.push(result[i]);
    } else if (result !== SKIP) {
      inputs.push(result);
      joined = undefined;
    }
  }
  return inputs;
}
