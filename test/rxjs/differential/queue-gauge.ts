import * as stock from "rxjs";

/** Wraps the operators of RxJS that hold events back, to find the most that they hold together. */
export function gaugeQueues() {
  let held = 0;
  let peak = 0;

  /** `build` passes its inputs through `enter`, and calls `leave` for the events that it lets go. */
  const gauged = (build) =>
    stock.defer(() => {
      let own = 0;
      let isOpen = true;
      const add = (count: number) => {
        if (!isOpen) return;
        own += count;
        held += count;
      };
      const enter = (input) =>
        new stock.Observable((subscriber) => {
          // An event that is let go at once was never queued, so the peak is taken afterwards.
          const pass = (value: unknown) => {
            add(1);
            subscriber.next(value);
            peak = Math.max(peak, held);
          };
          stock.from(input).pipe(stock.tap(pass), stock.ignoreElements()).subscribe(subscriber);
        });
      const close = () => {
        add(-own);
        isOpen = false;
      };
      return build(enter, (count = 1) => add(-count)).pipe(stock.finalize(close));
    });

  const flattening =
    (operator) =>
    (project, ...rest) =>
    (source) =>
      gauged((enter, leave) =>
        enter(source).pipe(operator((...args) => (leave(), project(...args)), ...rest)),
      );

  const delaying =
    (operator) =>
    (...args) =>
    (source) =>
      gauged((enter, leave) =>
        enter(source).pipe(
          operator(...args),
          stock.tap(() => leave()),
        ),
      );

  const zip = (inputs, combine = (...values) => values) =>
    gauged((enter, leave) =>
      stock.zip(inputs.map(enter), (...values) => (leave(inputs.length), combine(...values))),
    );

  const mergeMap = flattening(stock.mergeMap);
  const operators = {
    mergeMap,
    concatMap: flattening(stock.concatMap),
    mergeScan: flattening(stock.mergeScan),
    mergeAll: (concurrent?: number) => mergeMap(stock.identity, concurrent),
    concatAll: () => mergeMap(stock.identity, 1),
    delay: delaying(stock.delay),
    delayWhen: delaying(stock.delayWhen),
    observeOn: delaying(stock.observeOn),
    zip: (...args) => (typeof args[1] === "function" ? zip(args[0], args[1]) : zip(args)),
    zipWith: (input) => (source) => zip([source, input]),
    zipAll: () =>
      stock.pipe(
        stock.toArray(),
        stock.mergeMap((inputs) => zip(inputs)),
      ),
  };
  return { operators, peak: () => peak };
}
