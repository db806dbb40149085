import type { EventOf, Input } from "../core/input.js";
import { claimAll } from "../core/protocol/plan.js";
import { type CreateRelay, relay } from "../core/protocol/relay.js";
import { abandon } from "../core/protocol/upstream.js";
import { type Source, sourceOf } from "../core/source.js";
import { from } from "../sources/from.js";
import { toConnect, toPlan } from "../sources/to-connect.js";
import { Flattening } from "./flatten.js";

/**
 * Emits the events of all inputs as they come. The inputs share the demand and take turns, so an
 * endless one does not starve the rest. The first failure cancels the others.
 *
 * With two inputs, A and B. An event that answers the last request to B will wait for more demand:
 *
 * ```text
 * A and B         merge        consumer
 * |<--- A: ask 1 ---|<---- ask 2 -----|
 * |<--- B: ask 1 ---|                 |
 * |----- B: b ----->|------ b ------->|
 * |<--- B: ask 1 ---|                 |
 * |----- A: a ----->|------ a ------->|
 * ```
 *
 * @example
 * ```ts
 * import { merge, toArray } from "headgate";
 *
 * console.log(await toArray(merge(Promise.resolve("late"), ["early"]))); // => [ 'early', 'late' ]
 * ```
 */
export function merge<I extends readonly Input<unknown>[]>(
  ...inputs: I
): Source<EventOf<I[number]>> {
  return combine(inputs, Infinity);
}

/**
 * Emits the events of each input in turn. An input is not touched until the one before has ended,
 * so one that is never reached is not cancelled either. Only a hub's branch is then released, since
 * it would hold up the other branches, unless a `retry` may still reach it. Create any other input
 * that holds a resource inside `defer`.
 *
 * @example
 * ```ts
 * import { concat, toArray } from "headgate";
 *
 * console.log(await toArray(concat(Promise.resolve(1), [2, 3]))); // => [ 1, 2, 3 ]
 * ```
 */
export function concat<I extends readonly Input<unknown>[]>(
  ...inputs: I
): Source<EventOf<I[number]>> {
  return combine(inputs, 1);
}

function combine<T>(inputs: readonly Input<unknown>[], concurrency: number): Source<T> {
  const sources = inputs.map((input) => from(input as Input<T>));
  const claim = claimAll(sources.map((source) => toPlan(source)));
  const create: CreateRelay<Source<T>, T> = (outlet, upstream) => {
    let opened = 0;
    // The first inputs are connected without waiting for demand, in case they cannot pause.
    const wake = (): void => upstream.askUpTo(Math.min(concurrency, sources.length));
    outlet.link.run.listenLater({ wake });
    return new Flattening(outlet, upstream, {
      project(source) {
        opened++;
        return source;
      },
      concurrency,
      ordered: concurrency === 1,
      // An early cancellation reaches the inputs that a later one would have found open.
      cleanUp(reason) {
        for (const source of sources.slice(opened, concurrency))
          abandon(outlet.link, toConnect(source), reason);
      },
    });
  };
  return sourceOf(relay(toConnect(sources), create, claim), claim);
}
