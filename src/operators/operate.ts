import { type CreateRelay, relay } from "../core/protocol/relay.js";
import { type Operator, sourceOf } from "../core/source.js";
import { operandPlan } from "../sources/to-connect.js";

/** An operator that puts a fresh relay between its input and each consumer. */
export function operate<A, B>(create: CreateRelay<A, B>): Operator<A, B> {
  return (input) => {
    const { connect, claim } = operandPlan(input);
    return sourceOf(relay(connect, create, claim), claim);
  };
}
