import { DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import { describe } from "../core/helpers/options.js";
import { has } from "../core/helpers/shapes.js";
import { COMPLETED, failure } from "../core/protocol/contract.js";
import type { Outlet } from "../core/protocol/outlet.js";
import { NOTHING, type Producer } from "../core/protocol/roles.js";
import type { StepLoop } from "../core/protocol/step-loop.js";

/** An iterable that is its own iterator may hold something before its first step. */
export function ownIterator<T>(iterable: unknown): Iterator<T> | undefined {
  return has<Iterator<T>>(iterable, "next") ? iterable : undefined;
}

/** As in `for…of`, a result that is no object is an error. It would otherwise never be done. */
export function checkResult<R>(result: R): R {
  if (typeof result === "object" ? result !== null : typeof result === "function") return result;
  throw new TypeError(`An iterator's result must be an object, got ${describe(result)}`);
}

/** Advances an iterator exactly as often as there is demand, through any steps after it. */
export class IterableReader<A, B> implements Producer {
  readonly #outlet: Outlet<B>;
  readonly #iterable: Iterable<A>;
  readonly #loop: StepLoop<A, B>;
  #iterator: Iterator<A> | undefined;
  /** False while the iterator is running, and once it has ended or thrown. */
  #mayReturn = true;

  constructor(outlet: Outlet<B>, iterable: Iterable<A>, loop: StepLoop<A, B>) {
    this.#outlet = outlet;
    this.#iterable = iterable;
    this.#loop = loop;
  }

  read(demand: number): void {
    const outlet = this.#outlet;
    const loop = this.#loop;
    if (loop.ending) return loop.end(outlet, loop.ending);
    const iterator = (this.#iterator ??= this.#iterable[Symbol.iterator]());
    // Looked up once, as in `for…of`: every kind of iterator has a shape of its own.
    const { next } = iterator;
    const limit = Math.min(demand, DEFAULT_MAX_DEMAND);
    const budget = outlet.startChunk();
    const results: B[] = [];
    let count = 0;
    let isDone = false;
    this.#mayReturn = false;
    try {
      while (count < limit && outlet.isOpen && loop.ending === undefined) {
        const result = next.call(iterator);
        isDone = result?.done !== false && Boolean(checkResult(result).done);
        if (isDone || !outlet.isOpen) break;
        count++;
        if (loop.feed(result.value, results, budget, outlet)) break;
      }
    } catch (reason) {
      return loop.end(outlet, failure(reason), results);
    }
    this.#mayReturn = !isDone;
    // The iterator or a step may have cancelled the stream.
    if (!outlet.isOpen) return void outlet.link.run.track(this.cleanUp(outlet.reason));
    loop.emitRead(outlet, count, results);
    if (isDone) loop.end(outlet, COMPLETED);
  }

  readOne(): unknown {
    if (!this.#iterator || !this.#mayReturn || !this.#loop.isEmpty) return NOTHING;
    this.#mayReturn = false;
    try {
      const result = checkResult(this.#iterator.next());
      if (result.done) {
        this.#outlet.end(COMPLETED);
        return NOTHING;
      }
      const event: A = result.value;
      this.#mayReturn = true;
      if (this.#outlet.isOpen) return event;
      this.cleanUp(this.#outlet.reason);
    } catch (reason) {
      this.#outlet.fail(reason);
    }
    return NOTHING;
  }

  windDown(reason: unknown): boolean {
    return this.#loop.windDown(this.#outlet, reason);
  }

  cleanUp(reason: unknown): unknown {
    if (!this.#mayReturn) return undefined;
    return (this.#iterator ?? ownIterator(this.#iterable))?.return?.(reason);
  }
}
