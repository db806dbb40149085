import type { Clock } from "../core/helpers/clock.js";
import { checkTimeout } from "../core/helpers/options.js";
import { isPromise, isPromiseLike, noop } from "../core/helpers/promises.js";

/** Makes a call, and calls `onEnd` once it has finished, before anyone else learns of that. */
export function untilFinished<R>(call: () => R, onEnd: () => void): R {
  let result: R;
  try {
    result = call();
  } catch (reason) {
    onEnd();
    throw reason;
  }
  if (isPromise(result)) result.then(onEnd, onEnd);
  else if (isPromiseLike(result)) return watched(result, onEnd) as R;
  else onEnd();
  return result;
}

/** A thenable may do its work anew for each `then`, and may settle more than once. */
function watched(thenable: PromiseLike<unknown>, onEnd: () => void): object {
  const ending = (report: (outcome: unknown) => void) => (outcome: unknown) => {
    onEnd();
    onEnd = noop;
    report(outcome);
  };
  return {
    then(resolve: (value: unknown) => void, reject: (reason: unknown) => void): void {
      try {
        thenable.then(ending(resolve), ending(reject));
      } catch (reason) {
        ending(reject)(reason);
      }
    },
  };
}

/** Follows calls to their real end, which an abort or a timeout does not wait for. */
export class Grace {
  readonly #period: number;
  #unfinished = 0;
  #wait: Promise<void> | undefined;
  #endWait = noop;
  #isOver = false;

  constructor(period: number) {
    this.#period = period;
  }

  following<Args extends unknown[], R>(call: (...args: Args) => R): (...args: Args) => R {
    return (...args) => {
      this.#unfinished++;
      return untilFinished(() => call(...args), this.#finished);
    };
  }

  /** Begins the period. Unless there is nothing to wait for, it resolves when that is so. */
  wait(clock: Clock): Promise<void> | undefined {
    if (this.#isOver || this.#unfinished === 0) return undefined;
    return (this.#wait ??= new Promise((resolve) => {
      const cancelTimer =
        this.#period === Infinity ? noop : clock.after(this.#period, () => this.#endWait());
      this.#endWait = () => {
        this.#isOver = true;
        cancelTimer();
        resolve();
      };
    }));
  }

  readonly #finished = (): void => {
    if (--this.#unfinished === 0) this.#endWait();
  };
}

export function checkGracePeriod(period = 0): number {
  return checkTimeout("gracePeriod", period) ?? Infinity;
}

/** Following calls has a cost, which only those who ask for a period pay. */
export function graceOf(period: number): Grace | undefined {
  return period > 0 ? new Grace(period) : undefined;
}
