import { defer, ndjson } from "headgate";
import * as headgate from "headgate/rxjs";
import * as rxjs from "rxjs";
import { pace } from "../pace.js";

/** A chain is stopped at this many waiting readings, so that the tab survives. */
export const LIMIT = 20_000;

export interface Tally {
  received: number;
  handled: number;
  status: string;
}

type Library = Pick<typeof rxjs, "concatMap" | "from" | "takeUntil" | "takeWhile" | "tap">;

export const buffered = ({ received, handled }: Tally): number => received - handled;

const readings = defer(() => fetch("/readings")).pipe(ndjson());

/** The two chains are the same code, and differ only in the module that it comes from. */
export const libraries: Record<string, Library> = { stock: rxjs, headgate };

/** Reads the feed into a consumer that handles `speed()` readings a second, until `stop` emits. */
export function startChain(
  { concatMap, from, takeUntil, takeWhile, tap }: Library,
  speed: () => number,
  stop: rxjs.Observable<unknown>,
): Tally {
  const tally: Tally = { received: 0, handled: 0, status: "Running" };
  from(readings)
    .pipe(
      takeWhile(() => {
        if (buffered(tally) < LIMIT) return true;
        throw new Error("its buffer would grow without end");
      }),
      tap(() => tally.received++),
      concatMap(pace(speed)),
      takeUntil(stop),
    )
    .subscribe({
      next: () => tally.handled++,
      error: (error: Error) => (tally.status = `Stopped: ${error.message}`),
    });
  return tally;
}
