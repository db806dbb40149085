import type { Link } from "./link.js";

/** How a Headgate consumer inside an RxJS chain tells sources further up that it is full. */
export class Gate {
  /** Why the consumer left, for the source's clean-up. */
  reason: unknown;
  private waiting: Set<() => void> | undefined;

  /**
   * @param room - How many more events the consumer can take now.
   * @param link - Lets the source share the consumer's byte limit, pacing and clean-up.
   */
  constructor(
    readonly room: () => number,
    readonly link?: Link,
  ) {}

  /** Calls `resume` once, at the next {@link notify} that finds room. */
  wait(resume: () => void): void {
    (this.waiting ??= new Set()).add(resume);
  }

  stopWaiting(resume: () => void): void {
    this.waiting?.delete(resume);
  }

  /** The consumer calls this whenever it may have gained room. */
  notify(): void {
    const { waiting } = this;
    if (!waiting) return;
    // Longest wait first, and no more than are waiting now, so that merged sources take turns.
    for (let turns = waiting.size; turns > 0 && waiting.size > 0 && this.room() > 0; turns--) {
      const [resume] = waiting;
      waiting.delete(resume);
      resume();
    }
  }
}

/** The property under which a subscriber carries its gate. */
export const GATE: unique symbol = Symbol("headgate.gate");

interface ChainedSubscriber {
  [GATE]?: Gate;
  /** RxJS 7's protected link to the next operator's subscriber. Only this file reads it. */
  destination?: ChainedSubscriber | null;
}

/** The nearest Headgate consumer after an RxJS subscriber, if the chain reaches one. */
export function findGate(subscriber: object): Gate | undefined {
  let link: ChainedSubscriber | null | undefined = subscriber;
  while (link && !link[GATE]) link = link.destination;
  return link?.[GATE];
}
