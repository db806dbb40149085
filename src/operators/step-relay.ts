import { EventBuffer } from "../core/buffers/buffer.js";
import { giveBack, type Lender } from "../core/buffers/lender.js";
import type { Outlet } from "../core/protocol/outlet.js";
import type { Relay } from "../core/protocol/relay.js";
import type { Loop } from "../core/protocol/roles.js";
import type { Steps } from "../core/protocol/step.js";
import { StepLoop } from "../core/protocol/step-loop.js";
import type { Upstream } from "../core/protocol/upstream.js";

/** Runs neighbouring steps over the chunks of a source that cannot run them itself. */
export class StepRelay<A, B> implements Relay<A>, Loop {
  readonly #outlet: Outlet<B>;
  readonly #upstream: Upstream<A>;
  readonly #loop: StepLoop<A, B>;
  /** The rest of a chunk whose results were large. It waits until those have been taken. */
  #deferred: EventBuffer<A> | undefined;

  constructor(outlet: Outlet<B>, upstream: Upstream<A>, steps: Steps) {
    this.#outlet = outlet;
    this.#upstream = upstream;
    this.#loop = new StepLoop(steps);
  }

  receive(events: readonly A[], lender: Lender<A> | undefined): void {
    if (this.#deferred?.length) this.#deferred.pushAll(events, lender);
    else this.#pass(events, lender);
  }

  ended(): void {
    this.pull();
  }

  pull(): void {
    if (this.#deferred && (!this.#outlet.runLoop(this) || this.#deferred.length > 0)) return;
    const ending = this.#loop.ending ?? this.#upstream.ending;
    if (ending) this.#loop.end(this.#outlet, ending);
    else this.#upstream.askUpTo(Math.min(this.#outlet.wanted(), this.#loop.room));
  }

  advance(): boolean {
    const deferred = this.#deferred!;
    if (deferred.length === 0 || this.#outlet.wanted() === 0) return false;
    const { lender } = deferred;
    this.#pass([deferred.shift()], lender);
    return true;
  }

  maxEvents(): number {
    return this.#loop.maxEvents(this.#outlet.maxEvents);
  }

  cleanUp(): void {
    this.#deferred?.discard();
  }

  #pass(events: readonly A[], lender: Lender<A> | undefined): void {
    const outlet = this.#outlet;
    const loop = this.#loop;
    const results: B[] = [];
    const used = loop.run(events, 0, events.length, results, outlet);
    // Without callbacks, the results are some of the events themselves.
    const stillLent = loop.hasCallbacks ? undefined : (lender as Lender<B> | undefined);
    if (loop.ending || !outlet.isOpen) {
      void this.#upstream.cancel(loop.ending?.reason);
      this.cleanUp();
      giveBack(lender, events, used);
    } else if (used < events.length) {
      (this.#deferred ??= new EventBuffer()).pushAll(events, lender, used);
    }
    if (loop.ending) loop.end(outlet, loop.ending, results, stillLent);
    else outlet.emit(results, stillLent);
  }
}
