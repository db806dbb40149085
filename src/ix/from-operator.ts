import { AbortError } from "ix/aborterror";
import type { AsyncIterableX } from "ix/asynciterable";
import { checkFunction } from "../core/helpers/options.js";
import { noop, quietly } from "../core/helpers/promises.js";
import type { Connect } from "../core/protocol/outlet.js";
import { Upstream } from "../core/protocol/upstream.js";
import { type Operator, sourceOf } from "../core/source.js";
import { readAsyncIterable } from "../sources/async-iterable.js";
import { operandPlan } from "../sources/to-connect.js";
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
  return (input) => {
    const { connect, claim } = operandPlan(input);
    return sourceOf(readOperator(connect, operator), claim);
  };
}

/** Keeps hold of the operator's input, which not every Ix operator would close. */
function readOperator<A, B>(
  source: Connect<A>,
  operator: (source: AsyncIterableX<A>) => AsyncIterable<B>,
): Connect<B> {
  return (outlet) => {
    const running = new Set<Abort>();
    let iterated = false;

    const input = new IxIterable((signal) => {
      if (!outlet.isOpen) throw new AbortError();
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
      read: () => output.read(),
      cleanUp(reason) {
        const cancelled: unknown[] = [...running].map((abort) => abort(reason));
        if (!iterated) {
          // A source that was never read, such as a response, may still hold something.
          const unread = new Upstream<A>();
          unread.connect(outlet.link, source, { receive: noop, ended: noop });
          cancelled.push(unread.cancel(reason));
        }
        return Promise.all([...cancelled, quietly(() => output.cleanUp(reason))]);
      },
    };
  };
}
