import { EventBuffer } from "../core/buffers/buffer.js";
import type { ByteLimit } from "../core/buffers/byte-limit.js";
import { SoftLimit } from "../core/buffers/soft-limit.js";
import { StallTimer } from "../core/diagnostics/stall.js";
import type { Clock } from "../core/helpers/clock.js";
import { Queue } from "../core/helpers/queue.js";

/** The promise of a call of `send`. */
interface PendingSend {
  resolve(): void;
  reject(reason: unknown): void;
}

/**
 * Tells the senders of a channel when there is room. Every event joins the channel at once, which
 * keeps `send` and `push` in call order. This follows the same events in two parts: those that had
 * room, and behind them those from the first sender that still waits.
 */
export class Senders<T> {
  readonly #capacity: number;
  readonly #admitted: EventBuffer<T>;
  readonly #waiting = new Queue<{ event: T; sender: PendingSend | undefined }>();
  readonly #softLimit: SoftLimit<T> | undefined;
  readonly #stall: StallTimer;
  #taken = 0;

  /** @param onRoom - Called when room has been made although no event was taken. */
  constructor(capacity: number, bytes: ByteLimit<T>, onRoom: () => void) {
    this.#capacity = capacity;
    this.#admitted = new EventBuffer(bytes);
    this.#softLimit = bytes.isChosen ? undefined : new SoftLimit(this.#admitted);
    this.#stall = new StallTimer((waited) => {
      if (this.#softLimit?.isReached) this.#softLimit.double("A channel", waited);
      onRoom();
    });
  }

  /** How many events have left the channel. */
  get taken(): number {
    return this.#taken;
  }

  /** Whether a sender waits for room that only the consumer can make. A soft limit grows instead. */
  get areHeld(): boolean {
    return this.#waiting.length > 0 && !this.#stall.isRunning;
  }

  add(event: T, sender?: PendingSend): void {
    this.#waiting.push({ event, sender });
  }

  /**
   * Resolves the senders that have room now. It throws if `sizeOf` does.
   *
   * @param queued - How many events the channel still holds.
   * @param clock - That of the consumer, once it has asked for events.
   */
  admit(queued: number, clock?: Clock): void {
    const admitted = this.#admitted;
    const waiting = this.#waiting;
    if (clock) this.#softLimit?.begin();
    while (admitted.length + waiting.length > queued) {
      this.#stall.stop();
      this.#taken++;
      if (admitted.length > 0) admitted.shift();
      else waiting.shift().sender?.resolve();
    }
    while (waiting.length > 0 && (!waiting.peek()!.sender || this.#hasRoom)) {
      admitted.push(waiting.peek()!.event);
      waiting.shift().sender?.resolve();
    }
    if (clock && waiting.length > 0 && this.#softLimit?.isReached) this.#stall.start(clock);
  }

  /** Resolves the senders that wait, and forgets every event. */
  resolveAll(): void {
    this.admit(0);
  }

  /** Rejects the senders that wait, and forgets every event. */
  rejectAll(reason: unknown): void {
    this.#stall.stop();
    this.#admitted.discard();
    for (const { sender } of this.#waiting.takeAll()) sender?.reject(reason);
  }

  get #hasRoom(): boolean {
    return this.#admitted.length < this.#capacity && !this.#admitted.isFull;
  }
}
