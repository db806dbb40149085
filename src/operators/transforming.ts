import { EventBuffer } from "../core/buffers/buffer.js";
import { giveBack, type Lender } from "../core/buffers/lender.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Relay } from "../core/protocol/relay.js";
import type { Loop } from "../core/protocol/roles.js";
import { type Callbacks, Transformer } from "../core/protocol/transformer.js";
import type { Upstream } from "../core/protocol/upstream.js";

/** The relay of `map`, `filter` and `scan`. */
export class Transforming<A, B> implements Relay<A>, Loop {
  readonly #outlet: Outlet<B>;
  readonly #upstream: Upstream<A>;
  readonly #transformer: Transformer<A, B>;
  /** The rest of a chunk whose results were large. It waits until those have been taken. */
  #deferred: EventBuffer<A> | undefined;

  constructor(outlet: Outlet<B>, upstream: Upstream<A>, callbacks: Callbacks<A, B>) {
    this.#outlet = outlet;
    this.#upstream = upstream;
    this.#transformer = new Transformer(callbacks);
  }

  receive(events: readonly A[], lender: Lender<A> | undefined): void {
    if (this.#deferred?.length) this.#deferred.pushAll(events, lender);
    else this.#transform(events, lender);
  }

  ended(): void {
    this.pull();
  }

  pull(): void {
    if (this.#deferred && (!this.#outlet.runLoop(this) || this.#deferred.length > 0)) return;
    const { ending } = this.#upstream;
    if (ending) this.#outlet.end(ending);
    else this.#upstream.askUpTo(this.#outlet.wanted());
  }

  advance(): boolean {
    if (this.#deferred!.length === 0 || this.#outlet.wanted() === 0) return false;
    this.#transform([this.#deferred!.shift()], undefined);
    return true;
  }

  maxEvents(): number {
    return this.#transformer.callbacks.predicate ? Infinity : this.#outlet.maxEvents;
  }

  cleanUp(): void {
    this.#deferred?.discard();
  }

  #transform(events: readonly A[], lender: Lender<A> | undefined): void {
    const outlet = this.#outlet;
    const transformer = this.#transformer;
    const before = transformer.seen;
    const results = transformer.run(events, 0, events.length, outlet.startChunk());
    const used = transformer.seen - before;
    if (transformer.failure) outlet.end(transformer.failure, results);
    if (!outlet.isOpen) return giveBack(lender, events, used);
    if (used < events.length) (this.#deferred ??= new EventBuffer()).pushAll(events, lender, used);
    outlet.emit(results);
  }
}
