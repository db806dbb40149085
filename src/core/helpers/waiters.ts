/** Something that found no room, and is told when there may be some. */
export interface Waiter {
  wake(): void;
}

/**
 * Those who wait for room. A link tells whether there is room only to a caller that names a
 * waiter, and lists it here whenever the answer is no. So no wake-up can be lost.
 */
export class Waiters {
  /** The one that has waited longest. It is usually alone, and then needs no set. */
  #oldest: Waiter | undefined;
  #others: Set<Waiter> | undefined;

  add(waiter: Waiter): void {
    if (waiter === this.#oldest) return;
    if (!this.#oldest && !this.#others?.size) this.#oldest = waiter;
    else (this.#others ??= new Set()).add(waiter);
  }

  remove(waiter: Waiter): void {
    if (waiter === this.#oldest) this.#oldest = undefined;
    else this.#others?.delete(waiter);
  }

  /** Longest wait first, and no more than are waiting now, so that merged sources take turns. */
  wakeWhile(hasRoom: () => boolean): void {
    let turns = this.#others?.size ?? 0;
    const oldest = this.#oldest;
    if (oldest) {
      if (!hasRoom()) return;
      this.#oldest = undefined;
      oldest.wake();
    }
    if (turns === 0) return;
    for (const waiter of this.#others!) {
      if (turns-- === 0 || !hasRoom()) return;
      this.#others!.delete(waiter);
      waiter.wake();
    }
  }
}
