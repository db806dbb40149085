import { CHECK_EVERY, TIME_SLICE } from "./limits.js";
import { inMicrotask } from "./promises.js";

// Captured on loading: fake timers must not stop the event loop from turning.
const { now } = Date;
export const afterEventLoopTurn =
  (globalThis as { setImmediate?: (task: () => void) => void }).setImmediate ?? afterMessage;

/** Browsers slow nested timeouts down to 4 ms, but not messages. */
function afterMessage(task: () => void): void {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    task();
  };
  port2.postMessage(0);
}

/**
 * Counts events that a stream has produced. Once the stream has kept the event loop from turning
 * for too long, it returns a promise that sources must wait for.
 */
export type Pacer = (events: number) => Promise<void> | undefined;

/**
 * @param keepSynchronous - Pause only work that is already spread over microtasks, for consumers
 * that expect a synchronous source to finish synchronously.
 */
export function createPacer(keepSynchronous?: boolean): Pacer {
  let credit = CHECK_EVERY;
  let turn: Promise<void> | undefined;
  let busySince: number;
  let mayPause: boolean;
  return (events) => {
    if ((credit -= events) > 0) return;
    if (!turn) {
      busySince = now();
      mayPause = !keepSynchronous;
      inMicrotask(() => (mayPause = true));
      turn = new Promise<void>(afterEventLoopTurn).then(() => (turn = undefined));
    } else if (mayPause && Math.abs(now() - busySince) >= TIME_SLICE) {
      return turn;
    }
    credit = CHECK_EVERY;
  };
}
