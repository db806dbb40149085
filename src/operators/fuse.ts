import { EventBuffer } from "../core/buffer.js";
import type { Input } from "../core/input.js";
import { giveBack, type Lender } from "../core/lender.js";
import type { Outlet, Stepper } from "../core/outlet.js";
import { type Fused, Plan } from "../core/plan.js";
import { type Relay, relay } from "../core/relay.js";
import { Source } from "../core/source.js";
import type { Upstream } from "../core/upstream.js";
import { toPlan } from "../sources/to-connect.js";

type Callbacks<A, B> = Omit<Fused<A, B>, "source">;

/** Applies a `map`, in the same loop as a `map` before it. */
export function fuseMap<A, B>(input: Input<A>, project: (event: A, index: number) => B): Source<B> {
  const { connect, fused } = toPlan(input);
  // After a filter the index is another, so that begins a new loop.
  if (!fused?.project || fused.predicate) {
    return fusedSource({ source: connect, project, predicate: undefined });
  }
  const first = fused.project;
  return fusedSource({
    ...fused,
    project: (event, i) => project(first(event, i), i),
    predicate: undefined,
  });
}

/** Applies a `filter`, in the same loop as a `map` before it. */
export function fuseFilter<T>(
  input: Input<T>,
  predicate: (event: T, index: number) => unknown,
): Source<T> {
  const { connect, fused } = toPlan(input);
  return fused && !fused.predicate
    ? fusedSource({ source: fused.source, project: fused.project, predicate })
    : fusedSource({ source: connect, project: undefined, predicate });
}

function fusedSource<A, B>(fused: Fused<A, B>): Source<B> {
  const connect = relay<A, B>(
    fused.source,
    (outlet, upstream) => new Transforming(outlet, upstream, fused),
  );
  return new Source(new Plan(connect, fused as Fused<unknown, B>));
}

/** Maps and filters chunks. */
export class Transforming<A, B> implements Relay<A>, Stepper {
  readonly #outlet: Outlet<B>;
  readonly #upstream: Upstream<A>;
  readonly #callbacks: Callbacks<A, B>;
  /** Small events can map to large ones. The rest of their chunk waits until those are taken. */
  #deferred: EventBuffer<A> | undefined;
  #seen = 0;

  constructor(outlet: Outlet<B>, upstream: Upstream<A>, callbacks: Callbacks<A, B>) {
    this.#outlet = outlet;
    this.#upstream = upstream;
    this.#callbacks = callbacks;
  }

  receive(events: readonly A[], lender: Lender<A> | undefined): void {
    if (this.#deferred?.length) this.#deferred.pushAll(events, lender);
    else this.#transform(events, lender);
  }

  ended(): void {
    this.pull();
  }

  pull(): void {
    if (this.#deferred && (!this.#outlet.runSteps(this) || this.#deferred.length > 0)) return;
    const { ending } = this.#upstream;
    if (ending) this.#outlet.end(ending);
    else this.#upstream.askUpTo(this.#outlet.wanted());
  }

  step(): boolean {
    if (this.#deferred!.length === 0 || this.#outlet.wanted() === 0) return false;
    this.#transform([this.#deferred!.shift()], undefined);
    return true;
  }

  maxEvents(): number {
    return this.#callbacks.predicate ? Infinity : this.#outlet.maxEvents;
  }

  cleanUp(): void {
    this.#deferred?.discard();
  }

  #transform(events: readonly A[], lender: Lender<A> | undefined): void {
    const { project, predicate } = this.#callbacks;
    const budget = this.#outlet.startChunk();
    const first = this.#seen;
    const results = new Array<B>(events.length);
    let kept = 0;
    let i = 0;
    try {
      while (i < events.length) {
        const index = first + i;
        const input = events[i++];
        const event = project === undefined ? (input as unknown as B) : project(input, index);
        if (predicate !== undefined && !predicate(event, index)) continue;
        results[kept++] = event;
        if (project !== undefined && budget.isSpentBy(event)) break;
      }
    } catch (reason) {
      giveBack(lender, events, i);
      return this.#outlet.fail(reason, results.slice(0, kept));
    }
    this.#seen += i;
    if (!this.#outlet.isOpen) return giveBack(lender, events, i);
    if (i < events.length) (this.#deferred ??= new EventBuffer()).pushAll(events, lender, i);
    this.#outlet.emit(kept < results.length ? results.slice(0, kept) : results);
  }
}
