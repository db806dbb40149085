const halves = (input) => [input, input];

/** A notifier fires after this many events. */
const TICK = 4;
const NEVER_DUE = 60_000;
const FAILURE = new Error("The first attempt fails.");

/**
 * A chain around each drop-in, built from the exports of `rx`, which is either library. A name that
 * only renames or configures another, as `flatMap` and `publishReplay` do, is not measured again.
 * A chain gives an Observable or a promise. It reads its input with the functions of `sources`.
 */
export function chainsOf(rx, sources = {}) {
  const { of, map, queueScheduler: queue } = rx;
  const { from = rx.from, fromArray = rx.from, range = rx.range } = sources;
  const piped = (operator) => (input, work) => from(input).pipe(operator(work, input.length));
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
  const ticking = (source, operator) => {
    const ticks = new rx.Subject();
    let seen = 0;
    const tick = () => ++seen % TICK === 1 && ticks.next(seen);
    return source.pipe(rx.tap(tick), operator(ticks));
  };
  const notified = (operator) => (input) => ticking(from(input), operator);
  // These operators subscribe to their notifier last, when a synchronous source would have ended.
  const notifiedLate = (operator) => (input) =>
    new rx.Observable((subscriber) => {
      const start = new rx.Subject();
      ticking(rx.concat(start, from(input)), operator).subscribe(subscriber);
      start.complete();
    });
  const now = () => of(0);
  const atTheEnd = (operator) => piped((_, length) => operator((_, i) => i === length - 1));
  const failing = (operator) => (input) => {
    let attempts = 0;
    const failOnce = () => {
      if (attempts++ === 0) throw FAILURE;
    };
    return from(input).pipe(rx.tap({ complete: failOnce }), operator());
  };

  return {
    "from an array": mapped(fromArray),
    "from an iterator": mapped((input) => from(input.values())),
    range: at((length) => range(0, length)),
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
    combineLatestWith: (input) => now().pipe(rx.combineLatestWith(from(input))),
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
    timeout: piped(() => rx.timeout(NEVER_DUE)),
    share: piped(() => rx.share()),
    shareReplay: piped(() => rx.shareReplay(1)),
    "shareReplay as a store": (input) =>
      new rx.Observable((subscriber) => {
        const states = new rx.Subject();
        states.pipe(rx.shareReplay(1)).subscribe(subscriber);
        for (const state of input) states.next(state);
        states.complete();
      }),
    connect: piped((work) => rx.connect((shared) => shared.pipe(map(work.project)))),
    connectable: connected(rx.connectable),
    publish: connected((source) => source.pipe(rx.publish())),
    publishLast: connected((source) => source.pipe(rx.publishLast())),
    groupBy: divided((work) => rx.groupBy(work.key)),
    windowCount: divided(() => rx.windowCount(100)),
    window: notified((ticks) => rx.pipe(rx.window(ticks), rx.mergeAll())),
    takeUntil: piped(() => rx.takeUntil(new rx.Subject())),
    skipUntil: notified(rx.skipUntil),
    withLatestFrom: notified(rx.withLatestFrom),
    sample: notifiedLate(rx.sample),
    distinct: notified((ticks) => rx.distinct(undefined, ticks)),
    buffer: notifiedLate(rx.buffer),
    bufferWhen: notified((ticks) => rx.bufferWhen(() => ticks)),
    bufferToggle: notified((ticks) => rx.bufferToggle(ticks, () => ticks)),
    bufferTime: piped(() => rx.bufferTime(NEVER_DUE, null, TICK)),
    audit: piped(() => rx.audit(now)),
    debounce: piped(() => rx.debounce(now)),
    debounceTime: piped(() => rx.debounceTime(NEVER_DUE)),
    throttle: notified((ticks) => rx.throttle(() => ticks)),
    throttleTime: piped(() => rx.throttleTime(NEVER_DUE)),
    timeInterval: piped(() =>
      rx.pipe(
        rx.timeInterval(),
        map(({ value }) => value),
      ),
    ),
    repeat: piped(() => rx.repeat(2)),
    repeatWhen: piped(() => rx.repeatWhen(rx.takeWhile((_, index) => index === 0))),
    retry: failing(() => rx.retry(1)),
    retryWhen: failing(() => rx.retryWhen(rx.identity)),
    reduce: piped((work) => rx.reduce(work.fold, 0)),
    "reduce in each window": piped((work) =>
      rx.pipe(rx.windowCount(TICK), rx.mergeMap(rx.reduce(work.fold, 0))),
    ),
    toArray: piped(() => rx.toArray()),
    first: atTheEnd(rx.first),
    find: atTheEnd(rx.find),
    single: atTheEnd(rx.single),
    every: piped(() => rx.every((event) => event !== null)),
    last: piped(() => rx.last()),
    takeLast: piped(() => rx.takeLast(2)),
    ignoreElements: piped(() => rx.ignoreElements()),
    sequenceEqual: (input) => from(input).pipe(rx.sequenceEqual(from(input))),
    forkJoin: (input) => rx.forkJoin(halves(from(input))),
    "forkJoin for each event": piped(() => rx.mergeMap((event) => rx.forkJoin([of(event), now()]))),
    firstValueFrom: (input) => rx.firstValueFrom(from(input).pipe(rx.skip(input.length - 1))),
    lastValueFrom: (input) => rx.lastValueFrom(from(input)),
  };
}
