import type { AsyncScope } from "../helpers/async-scope.js";
import { DEFAULT_MAX_ESTIMATE } from "../helpers/limits.js";
import { type Waiter, Waiters } from "../helpers/waiters.js";
import type { Run } from "./run.js";

/**
 * Joins a consumer to the stages before it, as far back as the previous buffer. Demand counts events
 * and cannot be taken back, so a buffer that is full in bytes pauses its link instead.
 */
export class Link implements Waiter {
  readonly run: Run;
  /** For a link that another stream resumes: the context in which its waiters are woken. */
  scope: AsyncScope | undefined = undefined;
  #freeBytes = DEFAULT_MAX_ESTIMATE;
  #awaitingRoom: Waiters | undefined;
  /** A link whose pauses hold for this one too. */
  #leader: Link | undefined;
  #isConsumerBusy = false;
  #awaitingConsumer: Waiters | undefined;

  constructor(run: Run) {
    this.run = run;
  }

  /** The only way to learn of a pause. If there is one, `waiter` is woken when it ends. */
  isPausedFor(waiter: Waiter): boolean {
    if (this.#hasRoom()) return false;
    (this.#awaitingRoom ??= new Waiters()).add(waiter);
    return true;
  }

  /** How many bytes of strings and objects the next chunk should hold at most. It is never 0. */
  get chunkBytes(): number {
    return this.#leader?.chunkBytes ?? Math.max(this.#freeBytes, 1);
  }

  /** The buffer at the end of the link reports its room in bytes. With none, the link pauses. */
  setFreeBytes(bytes: number): void {
    const wasPaused = this.#freeBytes <= 0;
    this.#freeBytes = Math.min(bytes, DEFAULT_MAX_ESTIMATE);
    if (wasPaused) this.wake();
  }

  /** Pauses whenever `leader` does, or no longer with `undefined`. */
  follow(leader: Link | undefined): void {
    this.#leader?.forget(this);
    this.#leader = leader;
    this.wake();
  }

  wake(): void {
    if (!this.#awaitingRoom && !this.#awaitingConsumer) return;
    if (!this.scope) this.#wakeWaiters();
    else if (this.#freeBytes > 0) this.scope.runInAsyncScope(this.#wakeWaiters, this);
  }

  forget(waiter: Waiter): void {
    this.#awaitingRoom?.remove(waiter);
  }

  /** Whether the consumer is still handling an event. If so, `waiter` is woken when it has. */
  isConsumerBusyFor(waiter: Waiter): boolean {
    if (!this.#isConsumerBusy && !this.#leader?.isConsumerBusyFor(this)) return false;
    (this.#awaitingConsumer ??= new Waiters()).add(waiter);
    return true;
  }

  setConsumerBusy(isBusy: boolean): void {
    this.#isConsumerBusy = isBusy;
    if (!isBusy) this.#awaitingConsumer?.wakeWhile(() => !this.#isConsumerBusy);
  }

  #wakeWaiters(): void {
    this.#awaitingRoom?.wakeWhile(() => this.#hasRoom());
    // A leader wakes its follower for either reason.
    if (this.scope) this.#awaitingConsumer?.wakeWhile(() => !this.#leader?.isConsumerBusyFor(this));
  }

  #hasRoom(): boolean {
    return this.#freeBytes > 0 && (this.#leader === undefined || !this.#leader.isPausedFor(this));
  }
}
