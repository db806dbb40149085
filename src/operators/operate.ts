import type { Subscriber } from "../core/protocol.js";
import type { Relay } from "../core/relay.js";
import { type Operator, Source } from "../core/source.js";
import { from } from "../sources/from.js";

/** An operator that puts a fresh relay between its input and each subscriber. */
export function operate<A, B>(create: (subscriber: Subscriber<B>) => Relay<A, B>): Operator<A, B> {
  return (input) => {
    const source = from(input);
    return new Source((subscriber) => create(subscriber).attach(source));
  };
}
