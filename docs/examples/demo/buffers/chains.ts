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

// Without the signal, each cancelled request would still wait its turn for a connection.
const readings = defer(({ signal }) => fetch("/readings", { signal })).pipe(ndjson());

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
      takeUntil(stop.pipe(tap(() => (tally.status = "Stopped")))),
    )
    .subscribe({
      next: () => tally.handled++,
      error: (error: Error) => (tally.status = `Stopped: ${error.message}`),
      complete() {
        if (tally.status === "Running") tally.status = "Stopped: the feed has ended";
      },
    });
  return tally;
}
