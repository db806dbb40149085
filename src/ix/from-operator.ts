import { AbortError } from "ix/aborterror";
import type { AsyncIterableX } from "ix/asynciterable";
import { connectOn } from "../core/link.js";
import { checkFunction } from "../core/options.js";
import { connectStage, type Stage } from "../core/outlet.js";
import { noop, quietly } from "../core/promises.js";
import type { Connect } from "../core/protocol.js";
import { type Operator, Source } from "../core/source.js";
import { readAsyncIterable } from "../sources/async-iterable.js";
import { connector } from "../sources/connector.js";
import { type Abort, IxIterable, ixIterator } from "./iterable.js";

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
  return (input) => new Source(connectStage(readOperator(connector(input), operator)));
}

/** Keeps hold of the operator's input, which not every Ix operator would close. */
function readOperator<A, B>(
  source: Connect<A>,
  operator: (source: AsyncIterableX<A>) => AsyncIterable<B>,
): Stage<B> {
  return (outlet) => {
    const running = new Set<Abort>();
    let iterated = false;

    const input = new IxIterable((signal) => {
      if (!outlet.open) throw new AbortError();
      iterated = true;
      return ixIterator(source, signal, running);
    });
    const output = readAsyncIterable(
      outlet,
      new IxIterable((signal) =>
        (operator(input) as AsyncIterableX<B>)[Symbol.asyncIterator](signal),
      ),
    );

    return {
      read: output.read,
      release(reason) {
        const cancelled = [...running].map((abort) => abort(reason));
        if (!iterated) {
          // A source that was never read, such as a response, may still hold something.
          const unread = connectOn(outlet.link, source, {
            next: noop,
            error: noop,
            complete: noop,
          });
          cancelled.push(unread.cancel(reason));
        }
        return Promise.all([...cancelled, quietly(() => output.release!(reason))]);
      },
    };
  };
}
