const halves = (input) => [input, input];

/**
 * A chain around each drop-in, built from the exports of `rx`, which is either library. A name that
 * only renames or configures another, as `flatMap` and `publishReplay` do, is not measured again.
 */
export function chainsOf(rx) {
  const { from, of, map, queueScheduler: queue } = rx;
  const piped = (operator) => (input, work) => from(input).pipe(operator(work));
  const one = (work) => (event) => of(work.project(event));
  const flattened = (operator) => (input, work) => from(input).pipe(map(one(work)), operator());
  const divided = (operator) => (input, work) => from(input).pipe(operator(work), rx.mergeAll());
  const mapped = (create) => (input, work) => create(input).pipe(map(work.project));
  const first = (create) => (input) => create(input).pipe(map(([event]) => event));
  const at = (create) => (input) => create(input.length).pipe(map((index) => input[index]));
  const connected = (create) => (input) =>
    new rx.Observable((subscriber) => {
      const shared = create(from(input));
      shared.subscribe(subscriber);
      return shared.connect();
    });

  return {
    "from an array": mapped(from),
    "from an iterator": mapped((input) => from(input.values())),
    range: at((length) => rx.range(0, length)),
    generate: at((length) =>
      rx.generate(
        0,
        (n) => n < length,
        (n) => n + 1,
      ),
    ),
    scheduled: mapped((input) => rx.scheduled(input, queue)),
    defer: mapped((input) => rx.defer(() => input)),
    concat: mapped((input) => rx.concat(...halves(from(input)))),
    merge: mapped((input) => rx.merge(...halves(from(input)))),
    race: mapped((input) => rx.race(halves(from(input)))),
    combineLatest: first((input) => rx.combineLatest(halves(from(input)))),
    zip: first((input) => rx.zip(halves(from(input)))),
    catchError: piped(() => rx.catchError(() => rx.EMPTY)),
    concatMap: piped((work) => rx.concatMap(one(work))),
    "concatMap to arrays": piped((work) => rx.concatMap(work.expand)),
    mergeMap: piped((work) => rx.mergeMap(one(work))),
    "mergeMap with a limit": piped((work) => rx.mergeMap(one(work), 4)),
    concatAll: flattened(rx.concatAll),
    mergeAll: flattened(rx.mergeAll),
    mergeScan: piped((work) => rx.mergeScan((_, event) => of(work.project(event)), 0)),
    expand: piped(() => rx.expand(() => rx.EMPTY)),
    switchMap: piped((work) => rx.switchMap(one(work))),
    exhaustMap: piped((work) => rx.exhaustMap(one(work))),
    delay: piped(() => rx.delay(0, queue)),
    delayWhen: piped((work) => rx.delayWhen(one(work))),
    observeOn: piped(() => rx.observeOn(queue)),
    timeout: piped(() => rx.timeout(60_000)),
    share: piped(() => rx.share()),
    shareReplay: piped(() => rx.shareReplay(1)),
    connect: piped((work) => rx.connect((shared) => shared.pipe(map(work.project)))),
    connectable: connected(rx.connectable),
    publish: connected((source) => source.pipe(rx.publish())),
    groupBy: divided((work) => rx.groupBy(work.key)),
    windowCount: divided(() => rx.windowCount(100)),
  };
}
