// Captured on loading: fake timers must not stop the event loop from turning.
const { now } = Date;
const { setImmediate } = globalThis as { setImmediate?: (task: () => void) => unknown };

/** Events between looks at the clock. */
const CHECK_EVERY = 256;
/** How long a stream may keep timers and I/O waiting, in milliseconds. */
const TIME_SLICE = 8;

export function afterEventLoopTurn(task: () => void): void {
  if (setImmediate) {
    setImmediate(task);
    return;
  }
  // Browsers slow nested timeouts down to 4 ms, but not messages.
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    task();
  };
  port2.postMessage(undefined);
}

/** Pauses the sources of a stream that has kept the event loop from turning for too long. */
export class Pacer {
  private credit = CHECK_EVERY;
  /** When the wait for the next turn began. */
  private busySince: number | undefined;
  private mayPause = false;
  private readonly paused: (() => void)[] = [];

  /**
   * @param keepSynchronous - Pause only work that is already spread over microtasks, for consumers
   * that expect a synchronous source to finish synchronously.
   */
  constructor(private readonly keepSynchronous = false) {}

  /** Counts events that were produced. */
  spend(events: number): void {
    this.credit -= events;
  }

  /** Whether a source must {@link wait} before it produces more. */
  isDue(): boolean {
    if (--this.credit > 0) return false;
    if (this.busySince === undefined) this.watchForTurn();
    else if (this.mayPause && Math.abs(now() - this.busySince) >= TIME_SLICE) return true;
    this.credit = CHECK_EVERY;
    return false;
  }

  wait(resume: () => void): void {
    this.paused.push(resume);
  }

  private watchForTurn(): void {
    this.busySince = now();
    this.mayPause = !this.keepSynchronous;
    if (!this.mayPause) void Promise.resolve().then(() => (this.mayPause = true));
    afterEventLoopTurn(() => {
      this.busySince = undefined;
      this.credit = CHECK_EVERY;
      for (const resume of this.paused.splice(0)) resume();
    });
  }
}
