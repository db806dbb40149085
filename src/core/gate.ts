import type { Link } from "./link.js";

/** How a Headgate consumer inside an RxJS chain tells sources further up that it is full. */
export class Gate {
  /** Why the consumer left, for the source's clean-up. */
  reason: unknown;
  private waiting: Set<() => void> | undefined;

  /**
   * @param ownRoom - How many more events the consumer can take now.
   * @param link - Lets the source share the consumer's byte limit, pacing and clean-up.
   * @param next - The gate further down, for a consumer that does not hold its results back.
   */
  constructor(
    private readonly ownRoom: () => number,
    readonly link?: Link,
    private readonly next?: Gate,
  ) {}

  room(): number {
    return this.next ? Math.min(this.ownRoom(), this.next.room()) : this.ownRoom();
  }

  finalReason(): unknown {
    return this.reason ?? this.next?.finalReason();
  }

  /** Calls `resume` once, at the next {@link notify} that finds room. */
  wait(resume: () => void): void {
    (this.waiting ??= new Set()).add(resume);
    this.followNext();
  }

  stopWaiting(resume: () => void): void {
    this.waiting?.delete(resume);
    if (!this.waiting?.size) this.next?.stopWaiting(this.notify);
  }

  /** The consumer calls this whenever it may have gained room. */
  readonly notify = (): void => {
    const { waiting } = this;
    if (!waiting) return;
    // Longest wait first, and no more than are waiting now, so that merged sources take turns.
    for (let turns = waiting.size; turns > 0 && waiting.size > 0 && this.room() > 0; turns--) {
      const [resume] = waiting;
      waiting.delete(resume);
      resume();
    }
    if (waiting.size > 0) this.followNext();
  };

  private followNext(): void {
    if (this.next && this.next.room() <= 0) this.next.wait(this.notify);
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
