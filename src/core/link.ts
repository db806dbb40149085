import type { Connectable, Subscriber, Subscription } from "./protocol.js";
import { Scope } from "./scope.js";

/** The link being connected. It is ambient so that it passes through users' own operators. */
let current: Link | undefined;

/**
 * Joins a consumer to the stages before it, as far back as the previous buffer. Demand counts
 * events and cannot be taken back, so a buffer that is full in bytes pauses its link instead.
 */
export class Link {
  paused = false;
  private waiting: Set<{ drain(): void }> | undefined;

  constructor(readonly scope: Scope = new Scope()) {}

  /** The link that a stage being created belongs to, if `connect` is running. */
  static get current(): Link | undefined {
    return current;
  }

  /** Connects without requesting. The caller requests, then calls `scope.start()`. */
  connect<T>(source: Connectable<T>, subscriber: Subscriber<T>): Subscription {
    const outer = current;
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    current = this;
    this.scope.connecting++;
    try {
      return source.connect(subscriber);
    } finally {
      this.scope.connecting--;
      current = outer;
    }
  }

  /** While paused, stages on this link act as if they had no demand. */
  setPaused(paused: boolean): void {
    this.paused = paused;
    if (paused || !this.waiting) return;
    const { waiting } = this;
    this.waiting = undefined;
    for (const stage of waiting) stage.drain();
  }

  drainOnResume(stage: { drain(): void }): void {
    (this.waiting ??= new Set()).add(stage);
  }
}
