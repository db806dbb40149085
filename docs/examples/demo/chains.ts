import { defer, ndjson } from "headgate";
import * as headgate from "headgate/rxjs";
import * as rxjs from "rxjs";

/** A chain is stopped at this many waiting readings, so that the tab survives. */
export const LIMIT = 20_000;

export interface Meter {
  received: number;
  handled: number;
  status: string;
}

type Library = Pick<typeof rxjs, "concatMap" | "from" | "takeUntil" | "takeWhile" | "tap">;

export const buffered = ({ received, handled }: Meter): number => received - handled;

const readings = defer(() => fetch("/readings")).pipe(ndjson());

/** The two chains are the same code, and differ only in the module that it comes from. */
export const libraries: Record<string, Library> = { stock: rxjs, headgate };

/** Reads the feed into a consumer that handles `speed()` readings a second, until `stop` emits. */
export function startChain(
  { concatMap, from, takeUntil, takeWhile, tap }: Library,
  speed: () => number,
  stop: rxjs.Observable<unknown>,
): Meter {
  const meter: Meter = { received: 0, handled: 0, status: "Running" };
  from(readings)
    .pipe(
      takeWhile(() => {
        if (buffered(meter) < LIMIT) return true;
        throw new Error("its buffer would grow without end");
      }),
      tap(() => meter.received++),
      concatMap(slowConsumer(speed)),
      takeUntil(stop),
    )
    .subscribe({
      next: () => meter.handled++,
      error: (error: Error) => (meter.status = `Stopped: ${error.message}`),
    });
  return meter;
}

/** Timers are too coarse to wait for each reading, so it skips the wait while it is behind. */
function slowConsumer(speed: () => number): () => Promise<void> {
  let due = 0;
  return async () => {
    const now = performance.now();
    due = Math.max(due, now - 50) + 1000 / speed();
    if (due > now) await new Promise((resolve) => setTimeout(resolve, due - now));
  };
}
