import { chainsOf } from "./chains.js";

const RUN = 1000;

export const task = async (event) => event;

/**
 * A chain for each family. Each passes on enough events to fill its consumer, and gives the same ones
 * whenever its source emits.
 */
export const FAMILIES = [
  "from an array",
  "from a generator",
  "range",
  "concat",
  "merge",
  "race",
  "combineLatestWith",
  "zip",
  "catchError",
  "concatMap",
  "concatMap to arrays",
  "mergeMap",
  "expand",
  "switchMap",
  "exhaustMap",
  "delay",
  "observeOn",
  "timeout",
  "share",
  "shareReplay",
  "groupBy",
  "windowCount",
  "takeUntil",
  "withLatestFrom",
  "distinct",
  "buffer",
  "bufferTime",
  "debounce",
  "throttle",
  "repeat",
  "retry",
  "reduce in each window",
  "forkJoin for each event",
];

/** How many generators have been read to their end. */
let exhausted = 0;

function* each(input) {
  for (let i = 0; i < input.length; i++) yield input[i];
  exhausted++;
}

/** Unlike an array it is not known to be in memory, and unlike a generator it can be read again. */
export const generated = (input) => ({ [Symbol.iterator]: () => each(input) });

/** Whether `start` returns before any generator has been read to its end. */
export function pauses(start) {
  const before = exhausted;
  start();
  return exhausted === before;
}

/**
 * Sources that keep the queue of stock RxJS short, at no cost for each event. The consumer's tasks are
 * microtasks, so it has finished one run when the event loop turns and the next one starts.
 */
function sourcesInRuns({ Observable }) {
  const inRuns = (open) =>
    new Observable((subscriber) => {
      const events = open();
      (function run() {
        for (let i = 0; i < RUN; i++) {
          if (subscriber.closed) return;
          const { done, value } = events.next();
          if (done) return subscriber.complete();
          subscriber.next(value);
        }
        setImmediate(run);
      })();
    });
  return {
    from: (input) => inRuns(() => each(input)),
    fromArray: (input) => inRuns(() => input.values()),
    range: (_, length) => inRuns(() => Array(length).keys()),
  };
}

/** The chain of each family, with a slow last step. */
export function slowChainsOf(rx, isStock) {
  const from = (input) => rx.from(generated(input));
  const sources = isStock ? sourcesInRuns(rx) : { from };
  const chains = {
    ...chainsOf(rx, sources),
    "from a generator": (input, work) => sources.from(input).pipe(rx.map(work.project)),
  };
  const slow = (name) => (input, work) => chains[name](input, work).pipe(rx.concatMap(task));
  return Object.fromEntries(FAMILIES.map((name) => [name, slow(name)]));
}
