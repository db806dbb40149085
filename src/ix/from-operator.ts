import { AbortError } from "ix/aborterror";
import type { AsyncIterableX } from "ix/asynciterable";
import { checkFunction } from "../core/options.js";
import { noop, quietly } from "../core/promises.js";
import type { Subscriber } from "../core/protocol.js";
import { type Operator, Source } from "../core/source.js";
import { AsyncIterableReader } from "../sources/async-iterable.js";
import { from } from "../sources/from.js";
import { IxIterable, IxIterator } from "./iterable.js";

/**
 * Makes a Headgate operator of an Ix operator. Cancelling aborts the signal that Ix passes to its
 * callbacks, and reaches the source with its reason even if the operator is stuck.
 *
 * @example
 * ```ts
 * import { from, toArray } from "headgate";
 * import { fromOperator } from "headgate/ix";
 * import { distinct } from "ix/asynciterable/operators";
 *
 * console.log(await toArray(from([1, 1, 2]).pipe(fromOperator(distinct())))); // => [ 1, 2 ]
 * ```
 */
export function fromOperator<A, B>(
  operator: (source: AsyncIterableX<A>) => AsyncIterable<B>,
): Operator<A, B> {
  checkFunction("operator", operator);
  return (input) => {
    const source = from(input);
    return new Source((subscriber) => new OperatorReader(subscriber, source, operator));
  };
}

/** Keeps hold of the operator's input, which not every Ix operator would close. */
class OperatorReader<A, B> extends AsyncIterableReader<B> {
  private readonly running = new Set<IxIterator<A>>();
  private iterated = false;

  constructor(
    subscriber: Subscriber<B>,
    private readonly source: Source<A>,
    operator: (source: AsyncIterableX<A>) => AsyncIterable<B>,
  ) {
    super(
      subscriber,
      new IxIterable((signal) => {
        const input = new IxIterable((inputSignal) => this.iterate(inputSignal));
        return (operator(input) as AsyncIterableX<B>)[Symbol.asyncIterator](signal);
      }),
    );
  }

  protected override dispose(reason: unknown): unknown {
    const cancelled = [...this.running].map((iterator) => iterator.abort(reason));
    if (!this.iterated) {
      // A source that was never read, such as a response, may still hold something.
      const subscription = this.link.connect(this.source, {
        next: noop,
        error: noop,
        complete: noop,
      });
      cancelled.push(subscription.cancel(reason));
    }
    return Promise.all([...cancelled, quietly(() => super.dispose(reason))]);
  }

  private iterate(signal: AbortSignal | undefined): IxIterator<A> {
    if (!this.open) throw new AbortError();
    this.iterated = true;
    return new IxIterator(this.source, signal, this.running);
  }
}
