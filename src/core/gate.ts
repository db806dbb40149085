import type { Link } from "./link.js";

/** How a Headgate consumer inside an RxJS chain tells sources further up that it is full. */
export interface Gate {
  /** How many more events the consumer can take now, or 0. */
  wanted(): number;
  /** Sources that the consumer resumes, each once, whenever it may have gained room. */
  readonly waiting: Set<() => void>;
  /** Lets a source share the consumer's byte limit, pacing and clean-up. */
  readonly link?: Link;
  /** Why the consumer left, for the source's clean-up. */
  reason?: unknown;
}

/** The property under which a subscriber carries its gate. */
export const GATE: unique symbol = Symbol();

interface ChainedSubscriber {
  [GATE]?: Gate;
  /** RxJS 7's protected link to the next operator's subscriber. Only this file reads it. */
  destination?: object;
}

/** The nearest Headgate consumer after an RxJS subscriber, if the chain reaches one. */
export function findGate(subscriber: object): Gate | undefined {
  const { [GATE]: gate, destination } = subscriber as ChainedSubscriber;
  return gate ?? (destination && findGate(destination));
}
