import { type CancelTimer, systemClock } from "../../core/helpers/clock.js";
import { type Waiter, Waiters } from "../../core/helpers/waiters.js";
import { afterEventLoopTurn } from "../../core/protocol/pacer.js";
import type { Room } from "../../credit/batch-writer.js";

/** Streams pause while the socket's own buffer holds this many bytes, whatever their credit. */
const HIGH_WATER_MARK = 1_048_576;

/** They also pause after this many in one turn of the event loop, which other connections need. */
const BYTES_PER_TURN = 1_048_576;

/** The longest wait between looks at a full buffer, in milliseconds. */
const MAX_POLL_DELAY = 128;

/** Shares out the room in a socket's send buffer among its streams, in the order that they wait. */
export class SocketRoom implements Room {
  readonly #socket: { readonly bufferedAmount: number };
  readonly #waiters = new Waiters();
  #bytesThisTurn = 0;
  #cancelPoll: CancelTimer | undefined;
  #pollDelay = 1;
  #isClosed = false;

  constructor(socket: { readonly bufferedAmount: number }) {
    this.#socket = socket;
  }

  get isCongested(): boolean {
    return this.#socket.bufferedAmount >= HIGH_WATER_MARK;
  }

  bytesFor(waiter: Waiter): number {
    const bytes = this.#freeBytes();
    if (bytes > 0) return bytes;
    this.#waiters.add(waiter);
    this.#poll();
    return 0;
  }

  forget(waiter: Waiter): void {
    this.#waiters.remove(waiter);
  }

  /** Notes a message that was sent. */
  count(bytes: number): void {
    if (this.#bytesThisTurn === 0) {
      afterEventLoopTurn(() => {
        this.#bytesThisTurn = 0;
        this.check();
      });
    }
    this.#bytesThisTurn += bytes;
  }

  /** Wakes the streams that there is now room for. `ws` calls it when a message has been written. */
  readonly check = (): void => {
    if (this.isCongested) return this.#poll();
    this.#stopPolling();
    this.#waiters.wakeWhile(() => this.#freeBytes() > 0);
  };

  close(): void {
    this.#isClosed = true;
    this.#stopPolling();
  }

  #freeBytes(): number {
    const inBuffer = HIGH_WATER_MARK - (this.#socket.bufferedAmount || 0);
    return Math.min(inBuffer, BYTES_PER_TURN - this.#bytesThisTurn);
  }

  /** The platform's WebSocket has no event for a buffer that drains. */
  #poll(): void {
    if (this.#cancelPoll || this.#isClosed) return;
    this.#cancelPoll = systemClock.after(this.#pollDelay, () => {
      this.#cancelPoll = undefined;
      this.#pollDelay = Math.min(2 * this.#pollDelay, MAX_POLL_DELAY);
      this.check();
    });
  }

  #stopPolling(): void {
    this.#cancelPoll?.();
    this.#cancelPoll = undefined;
    this.#pollDelay = 1;
  }
}
