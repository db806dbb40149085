import { type Clock, systemClock } from "./clock.js";
import type { Pacer } from "./pacer.js";

/** What all the stages of one running stream share. The final consumer creates it. */
export class Scope {
  /** Above zero while `connect` runs, during which nothing may be signalled. */
  connecting = 0;
  private listeners: (() => void)[] = [];
  private cleanUps: Set<Promise<void>> | undefined;

  constructor(
    readonly clock: Clock = systemClock,
    public pacer?: Pacer,
  ) {}

  /** Registers a source that cannot pause, and so must listen even before there is demand. */
  onStart(listen: () => void): void {
    this.listeners.push(listen);
  }

  /**
   * Makes such sources listen. Consumers call it after their first request, so that what a source
   * emits while being subscribed to flows straight through instead of filling its buffer.
   */
  start(): void {
    while (this.listeners.length > 0) {
      const { listeners } = this;
      this.listeners = [];
      for (const listen of listeners) listen();
    }
  }

  /** Adds a promise, which must not reject, to those that {@link cleanedUp} waits for. */
  track(cleanUp: Promise<void>): void {
    const cleanUps = (this.cleanUps ??= new Set());
    cleanUps.add(cleanUp);
    void cleanUp.then(() => cleanUps.delete(cleanUp));
  }

  /** Resolves once every stage that has ended has also released what it held. */
  async cleanedUp(): Promise<void> {
    // A stage may signal its end just before it starts to clean up.
    await undefined;
    while (this.cleanUps?.size) await Promise.all(this.cleanUps);
  }
}
