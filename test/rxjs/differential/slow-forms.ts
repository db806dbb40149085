// The parts of the programs of `slow-programs.ts`, as text for the scope of `run-slow.ts`. A
// placeholder is replaced by a new random argument wherever it occurs:
//
// $iterable such as an array          $input     anything that RxJS takes for an Observable
// $project  returns an input          $atOnce    returns an input that ends synchronously
// $signal   an input, often a timer   $later     a timer, or the next pulse
// $items    an array of numbers       $size      a number of events
// $count    a small number            $time      a short time
// $hot      a Subject                 $main      the stream that is being built upon
// $divide   makes groups or windows   $inPart    an operator for a group or a window
// $job      returns slow work         $bounded   an operator that may end an endless stream
//
// `num` turns any value into a number, and `mix` any arguments.

/** Synchronous inputs that are not Observables. */
export const ITERABLES = [
  "$items",
  "$items",
  "Uint16Array.from($items)",
  "arrayLike($items)",
  "letters($size)",
  "new Set($items)",
  "new Map($items.entries())",
  "$items.values()",
  "new Set($items).values()",
  "new Map($items.entries()).keys()",
  "generator($items)",
  "generator($items, 'broken')",
];

/** Collections that a program names, with the ways to read them and to change them. */
export const COLLECTIONS = [
  {
    create: "$items",
    reads: ["bag", "bag", "bag.values()", "bag.entries()"],
    changes: ["bag.length = 0", "bag.push(77)", "bag.splice(1, 1)", "bag.shift()", "bag.reverse()"],
  },
  {
    create: "new Set($items)",
    reads: ["bag", "bag", "bag.values()"],
    changes: ["bag.clear()", "bag.add(bag.size + 7000)", "bag.delete([...bag].pop())"],
  },
  {
    create: "new Map($items.entries())",
    reads: ["bag", "bag.keys()", "bag.values()", "bag.entries()"],
    changes: ["bag.clear()", "bag.set(2, 77)", "bag.delete(1)", "bag.delete(0), bag.set(0, 77)"],
  },
  {
    create: "Uint16Array.from($items)",
    reads: ["bag", "bag", "bag.values()"],
    changes: ["bag.fill(77)", "bag.reverse()"],
  },
  { create: "arrayLike($items)", reads: ["bag"], changes: ["bag.length = 0", "bag[2] = 77"] },
];

/** Synchronous sources that can pause, besides `from` of an iterable. */
export const GENERATED = [
  "range($count, $size)",
  "range(0, $size)",
  "generate(0, (n) => n < $size, (n) => n + 1)",
  "generate({ initialState: 0, condition: (n) => n < $size, iterate: (n) => n + 1, resultSelector: (n) => n * 2 })",
];

/** These are synchronous too, but wait their turn when another task of the scheduler is running. */
export const TRAMPOLINED = [
  "range(0, $size, queueScheduler)",
  "generate(0, (n) => n < $size, (n) => n + 1, queueScheduler)",
  "from($items, queueScheduler)",
  "from($iterable, queueScheduler)",
  "scheduled($iterable, queueScheduler)",
];

/** Synchronous sources that cannot pause. */
export const GIVEN = ["of(...$items)", "of(...$items)", "pairs({ ...$items })"];

export const TRIVIAL = [
  "EMPTY",
  "empty()",
  "of(5)",
  "throwError(() => 'thrown')",
  "bindCallback((done) => done(1, 2))()",
];

/** Sources that take time, and cannot pause. */
export const LIVE = [
  "$hot",
  "$hot",
  "$hot",
  "$hot",
  "$hot.asObservable()",
  "timer($time, clock)",
  "timer($time, $count, clock).pipe(take($count + 2))",
  "interval($count, clock).pipe($bounded)",
  "interval($count, clock).pipe($bounded)",
  "fromEvent(emitter, 'pulse').pipe($bounded)",
  "fromEventPattern((handler) => pulse.subscribe(handler), (_, link) => link.unsubscribe()).pipe($bounded)",
  "animationFrames(clock).pipe(take($count))",
  "bindNodeCallback((done) => clock.schedule(() => done(null, 4), $time))()",
  "never()",
];

/** Creation functions that leave a chain straight. */
export const STRAIGHT_CREATORS = [
  "defer(() => $main)",
  "defer(() => $main)",
  "iif(() => true, $main, $input)",
  "iif(() => false, $input, $main)",
  "using(() => new Subscription(), () => $main)",
  "partition($main, odd)[0]",
];

export const CREATORS = [
  "concat($main, $input)",
  "concat($main, $hot)",
  "concat($input, $main, $input)",
  "merge($main, $input)",
  "merge($input, $main, $input)",
  "merge($main, $input, $input, $count)",
  "merge(...partition($main, odd))",
  "combineLatest([$main, $input])",
  "combineLatest({ a: $input, b: $main })",
  "forkJoin([$main, $input])",
  "forkJoin({ a: $input, b: $main })",
  "zip($main, $input)",
  "zip([$input, $main], mix)",
  "race($main, $input)",
  "race($input, $main)",
  "onErrorResumeNext($main, $input)",
  "defer(inTurn(() => concat($main, throwError(() => 'once')), () => $input)).pipe(retry(2))",
  "of(1, 2).pipe(switchMap(() => $main))",
  "timer($time, clock).pipe(mergeMap(() => $main))",
];

/** Operators whose results do not depend on when their source emits or ends, and take no time. */
export const STRAIGHT_AT_ONCE = [
  "map(mix)",
  "map(failAt($count))",
  "mapTo(7)",
  "filter(odd)",
  "scan(mix, 0)",
  "take($count)",
  "take($size)",
  "takeWhile((_, index) => index < $size, true)",
  "skip($count)",
  "skipLast($count)",
  "skipWhile(odd)",
  "bufferCount($count)",
  "bufferCount(3, $count)",
  "pairwise()",
  "tap(noop)",
  "finalize(noop)",
  "startWith(8, 9)",
  "endWith(8, 9)",
  "defaultIfEmpty(0)",
  "throwIfEmpty()",
  "materialize()",
  "materialize(), dematerialize()",
  "distinct((value) => num(value) % 5)",
  "distinctUntilChanged((a, b) => odd(a) === odd(b))",
  "map((value) => ({ key: odd(value), value })), distinctUntilKeyChanged('key'), pluck('value')",
];

export const STRAIGHT = [
  ...STRAIGHT_AT_ONCE,
  "map(failAt($count))",
  "timestamp(clock)",
  "timestamp(clock)",
  "subscribeOn(clock, $time)",
  "timeout($time + 1, clock)",
  "timeout({ first: $time + 1, scheduler: clock })",
  "timeout({ each: $time + 1, with: () => $input, scheduler: clock })",
  "timeoutWith($time + 1, from($input), clock)",
];

/** Operators that read everything, or until they have their answer. */
export const REDUCING = [
  "count()",
  "elementAt($count, 0)",
  "every((_, index) => index < $size)",
  "find(odd)",
  "findIndex(odd)",
  "first()",
  "first(odd, 0)",
  "ignoreElements()",
  "isEmpty()",
  "last(null, 0)",
  "map(num), max()",
  "map(num), min()",
  "reduce(mix, 0)",
  "single((_, index) => index === 1)",
  "takeLast($size)",
  "toArray()",
  "toArray(), mergeAll()",
];

/** A limited consumer before the last one must take no time, or it would be a second slow step. */
export const FLATTENING_AT_ONCE = [
  "concatMap($atOnce)",
  "concatMap($atOnce, mix)",
  "concatMapTo(from([1, 2]))",
  "map($atOnce), concatAll()",
  "mergeMap($atOnce, $count)",
  "map($atOnce), mergeAll($count)",
  "mergeScan($atOnce, 0, $count)",
  "expand(firstTimes($atOnce, EMPTY))",
  "expand(firstTimes($atOnce, EMPTY), $count)",
];

const FLATTENING = [
  "mergeMap($project)",
  "mergeMap($project)",
  "flatMap($project, mix)",
  "mergeMapTo($input)",
  "mergeScan($project, 0)",
  "switchMap($project)",
  "switchMap($project)",
  "switchMapTo($input)",
  "switchScan($project, 0)",
  "exhaustMap($project)",
  "exhaustMap($project)",
  ...["mergeAll", "switchAll", "exhaust", "exhaustAll"].map((name) => `map($project), ${name}()`),
  ...["combineAll", "combineLatestAll", "zipAll"].map(
    (name) => `take(3), map($project), ${name}()`,
  ),
];

const JOINING = [
  "concatWith($input)",
  "mergeWith($input)",
  "raceWith($input)",
  "zipWith($input)",
  "combineLatestWith(from($input))",
  "withLatestFrom($input)",
  "withLatestFrom($input, $input, mix)",
  "sequenceEqual($input, (a, b) => odd(a) === odd(b))",
];

const TIMING = [
  "audit(() => $signal)",
  "auditTime($time, clock)",
  "debounce(() => $signal)",
  "debounceTime($time, clock)",
  "sample($signal)",
  "sampleTime($time + 1, clock)",
  "throttle(() => $signal)",
  "throttle(() => $signal, { leading: true, trailing: true })",
  "throttleTime($time, clock)",
  "throttleTime($time, clock, { leading: false, trailing: true })",
  "timeInterval(clock)",
  "takeUntil($signal)",
  "skipUntil($signal)",
  "distinct((value) => num(value) % 3, $signal)",
  "buffer($signal)",
  "bufferTime($time + 2, clock)",
  "bufferTime($time + 2, $time + 2, $count, clock)",
  "bufferToggle($signal, () => $signal)",
  "bufferWhen(() => $later)",
  "bufferWhen(firstTimes(() => $signal, NEVER))",
  "delay($time, clock)",
  "delayWhen(() => $signal)",
  "observeOn(clock, $time)",
  "observeOn(queueScheduler)",
];

const RECOVERING = [
  "catchError($project)",
  "map(failAt($count)), catchError($project)",
  "onErrorResumeNextWith([$input])",
  "repeat(2)",
  "repeat({ count: 2, delay: () => $signal })",
  "repeatWhen((ends) => ends.pipe(take(2), delay($time, clock)))",
  "repeatWhen(() => from($signal).pipe(take(2)))",
  "retry(1)",
  "map(failAt($count)), retry({ count: 2, delay: () => $signal })",
  "map(failAt($count)), retryWhen((errors) => errors.pipe(take(2), delay($time, clock)))",
];

export const DIVIDING = [
  "groupBy(odd)",
  "groupBy((value) => num(value) % 5, { element: mix })",
  "groupBy(odd, { duration: () => $later })",
  "groupBy(odd, { duration: (group) => group.pipe(skip($count)) })",
  "groupBy(odd, { connector: () => new ReplaySubject() })",
  "window($signal)",
  "windowCount($count)",
  "windowCount($count, $count)",
  "windowTime($time + 2, clock)",
  "windowTime($time + 2, $time + 2, $count, clock)",
  "windowToggle($signal, () => $signal)",
  "windowWhen(() => $later)",
];

const IN_PARTS = [
  "$divide, mergeAll()",
  "$divide, mergeMap((part) => part.pipe(toArray()))",
  "$divide, mergeMap((part) => part.pipe($inPart))",
  "$divide, mergeMap((part) => part.pipe($inPart))",
  "$divide, switchMap((part) => part.pipe($inPart))",
];

export const SHARING = [
  "share()",
  "share()",
  "share({ resetOnError: false, resetOnComplete: false, resetOnRefCountZero: false })",
  "share({ connector: () => new ReplaySubject(2), resetOnRefCountZero: () => $later })",
  "share({ resetOnComplete: () => $later, resetOnError: () => $later })",
  "shareReplay()",
  "shareReplay($count)",
  "shareReplay({ bufferSize: $count, refCount: true })",
  "shareReplay(Infinity, $time + 1, clock)",
  "publish(), refCount()",
  "publishBehavior(0), refCount()",
  "publishLast(), refCount()",
  "publishReplay($count), refCount()",
  "multicast(() => new Subject()), refCount()",
];

export const CONNECTABLES = [
  "connectable($main)",
  "connectable($main, { connector: () => new ReplaySubject($count), resetOnDisconnect: false })",
  "from($main).pipe(publish())",
  "from($main).pipe(publishBehavior(0))",
  "from($main).pipe(publishLast())",
  "from($main).pipe(publishReplay())",
  "from($main).pipe(multicast(new Subject()))",
];

const SELECTORS = [
  "(all) => merge(all.pipe($inPart), all.pipe($inPart))",
  "(all) => zip(all, all.pipe(skip($count)))",
  "(all) => concat(all.pipe(take($count)), all)",
  "(all) => combineLatest([all, all.pipe($inPart)])",
  "(all) => all.pipe(takeUntil(all.pipe(skip($size))))",
  "(all) => all.pipe(buffer(all.pipe(debounceTime($time, clock))))",
  "(all) => all.pipe(withLatestFrom(all.pipe($inPart)))",
];

const SELECTING = SELECTORS.flatMap((selector) => [
  `connect(${selector})`,
  `publish(${selector})`,
  `multicast(() => new ReplaySubject(1), ${selector})`,
]);

/** The families of operators through which a synchronous source has a head start. */
export const FAMILIES = [
  FLATTENING,
  FLATTENING,
  FLATTENING_AT_ONCE,
  JOINING,
  TIMING,
  TIMING,
  RECOVERING,
  REDUCING,
  IN_PARTS,
  SHARING,
  SELECTING,
];

/** Operators for a group, a window or a branch. */
export const PART_OPERATORS = [STRAIGHT_AT_ONCE, REDUCING, TIMING, FLATTENING_AT_ONCE, JOINING];

/** Work on `value` that neither emits nor ends at once. */
export const WORK = [
  "after($count, value)",
  "after($count, value)",
  "after(1, value)",
  "after(num(value) % 4, value)",
  "timer($time, clock).pipe(map(() => value))",
  "from([value, 0]).pipe(delay($count, clock))",
  "concat(after(1, value), from([1, 2]))",
  "after($count, value).pipe(map(failOn(11)))",
  "pulse.pipe(take(1), map(() => value))",
  "nextOf($hot).pipe(map((event) => [value, event]))",
];

/** Work that may emit, or end, at once. */
export const HASTY_WORK = [
  "after($count, value).pipe(startWith('begun'))",
  "num(value) % 3 ? after($count, value) : [value]",
];

export const SLOW_STEPS = [
  "concatMap($job)",
  "concatMap($job)",
  "concatMap($job)",
  "concatMap($job, mix)",
  "mergeMap($job, $count)",
  "mergeMap($job, 2)",
  "map($job), concatAll()",
  "map($job), mergeAll($count)",
  "mergeScan((sum, value) => from($job(value)).pipe(map((result) => mix(sum, result))), 0, $count)",
];

/** It also emits its source's events, and on RxJS a long queue of them overflows the stack. */
export const SLOW_EXPANSION = "expand(firstTimes($job, EMPTY), $count)";

export const SLOW_IN_PARTS = "$divide, mergeMap((part) => part.pipe(concatMap($job)))";

/** A part that waits for a slot loses events, on RxJS too. */
export const PARTS_IN_TURN = [
  "$divide, concatMap((part) => part.pipe(toArray(), delay($time, clock)))",
  "$divide, mergeMap((part) => part.pipe(take($count), delay($time, clock)), 2)",
  "$divide, concatAll()",
];
