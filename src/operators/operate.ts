import { relay, type Relaying } from "../core/relay.js";
import { type Operator, Source } from "../core/source.js";
import { connector } from "../sources/connector.js";

/** An operator that puts a fresh relay between its input and each subscriber. */
export function operate<A, B>(relaying: Relaying<A, B>): Operator<A, B> {
  return (input) => new Source(relay(connector(input), relaying));
}
