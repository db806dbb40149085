import { CHECK_EVERY, TIME_SLICE } from "../helpers/limits.js";
import { inMicrotask } from "../helpers/promises.js";
import { realNow } from "../helpers/real-time.js";

// Captured on loading: fake timers must not stop the event loop from turning.
const { setTimeout } = globalThis;
export const afterEventLoopTurn =
  (globalThis as { setImmediate?: (task: () => void) => void }).setImmediate ?? afterMessage;

/** Browsers slow nested timeouts down to 4 ms, but not messages. */
function afterMessage(task: () => void): void {
  // jsdom, in which Jest runs browser code, has neither.
  if (typeof MessageChannel === "undefined") return void setTimeout(task);
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    task();
  };
  port2.postMessage(0);
}

interface PacedReader {
  resume(): void;
}

/** Keeps a stream that always has events ready from starving timers and I/O. */
export class Pacer {
  /** Rises whenever the stream moves. It is kept here because runs that feed another share this. */
  progress = 0;
  readonly #keepSynchronous: boolean;
  /** How many more events may pass before the next look at the clock. */
  #credit = CHECK_EVERY;
  /** Resolves when the event loop next turns. It is set while the stream keeps the loop waiting. */
  #turn: Promise<void> | undefined;
  #busySince = 0;
  #mayPause = false;
  /** How many readers wait, and the last promise that one was given. */
  #queued = 0;
  #awaited: Promise<void> | undefined;

  /**
   * @param keepSynchronous - Pause only work that is already spread over microtasks, for consumers
   * that expect a synchronous source to finish synchronously.
   */
  constructor(keepSynchronous = false) {
    this.#keepSynchronous = keepSynchronous;
  }

  count(events: number): void {
    this.#credit -= events;
  }

  /** Counts events, and returns a promise to wait for if the stream has been busy for too long. */
  pace(events: number): Promise<void> | undefined {
    this.#credit -= events;
    return this.#credit > 0 ? undefined : this.#checkClock();
  }

  /** Counts a read, and returns whether `reader` must wait. If so, it is resumed later. */
  pauses(reader: PacedReader): boolean {
    if (--this.#credit > 0) return false;
    const turn = this.#checkClock();
    return turn ? this.#enqueue(reader, turn) : this.queues(reader);
  }

  /**
   * The same, for a reader that only goes behind those that wait already. The first to resume would
   * otherwise use up every slice of time.
   */
  queues(reader: PacedReader): boolean {
    return this.#queued > 0 && this.#enqueue(reader, this.#awaited!);
  }

  #enqueue(reader: PacedReader, turn: Promise<void>): true {
    this.#queued++;
    this.#awaited = turn;
    void turn.then(() => {
      this.#queued--;
      // Each gets at least one read out of its turn.
      this.#credit = Math.max(this.#credit, 2);
      reader.resume();
    });
    return true;
  }

  #checkClock(): Promise<void> | undefined {
    if (!this.#turn) this.#startSlice();
    else if (this.#mayPause && realNow() - this.#busySince >= TIME_SLICE) return this.#turn;
    this.#credit = CHECK_EVERY;
    return undefined;
  }

  #startSlice(): void {
    this.#busySince = realNow();
    this.#mayPause = !this.#keepSynchronous;
    if (this.#keepSynchronous) inMicrotask(() => (this.#mayPause = true));
    this.#turn = new Promise<void>(afterEventLoopTurn).then(() => (this.#turn = undefined));
  }
}
