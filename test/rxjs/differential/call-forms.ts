// Every way to call each drop-in, as text for the scope of `run-marbles.ts`. A placeholder is replaced
// by a new random argument wherever it occurs:
//
// $source  an Observable           $input  anything that RxJS takes for one
// $project returns an input        $count  a small number        $time  a short time
//
// `spy(f)` logs the calls of `f` and may throw or feed the Subject. `list` returns its arguments.

const flattening = (name: string) => [`${name}($project)`, `${name}($project, spy(list))`];
const flatteningTo = (name: string) => [`${name}($input)`, `${name}($input, spy(list))`];
const merging = (name: string, inner: string) => [
  `${name}(${inner})`,
  `${name}(${inner}, $count)`,
  `${name}(${inner}, undefined, $count)`,
  `${name}(${inner}, spy(list))`,
  `${name}(${inner}, spy(list), $count)`,
];
const higherOrder = (...calls: string[]) => calls.map((call) => `map($project), ${call}`);
const withInputs = (name: string) => [`${name}()`, `${name}($input)`, `${name}($source, $input)`];
const withList = (name: string) => [
  ...withInputs(name),
  `${name}([$input, $input])`,
  `${name}([])`,
];
const dividing = (...calls: string[]) =>
  calls.flatMap((call) => [
    call,
    `${call}, mergeMap((part) => part.pipe(toArray()))`,
    `${call}, concatMap((part) => part.pipe(take($count), delay($time)))`,
  ]);
const selector = "spy((all) => merge(all, all.pipe(skip(1), take($count)), $input))";

export const CREATORS: Record<string, string[]> = {
  combineLatest: [
    ...withList("combineLatest"),
    "combineLatest({ a: $input, b: $input })",
    "combineLatest({})",
    "combineLatest([$input, $input], spy(list))",
    "combineLatest($source, $input, spy(list))",
    "combineLatest([$input, $input], clock)",
    "combineLatest($source, $input, spy(list), clock)",
  ],
  concat: [...withInputs("concat"), "concat($input, $input, clock)"],
  connectable: [
    "connectSoon(connectable($input))",
    "connectSoon(connectable($input, { connector: spy(() => new ReplaySubject(1)) }))",
    "connectSoon(connectable($input, { connector: () => new Subject(), resetOnDisconnect: false }))",
  ],
  defer: ["defer($project)"],
  from: ["from($input)", "from($input, clock)"],
  generate: [
    "generate(0, spy((n) => n < $count), spy((n) => n + 1))",
    "generate(0, spy((n) => n < $count), spy((n) => n + 1), spy(list))",
    "generate(0, spy((n) => n < $count), spy((n) => n + 1), clock)",
    "generate(0, spy((n) => n < $count), spy((n) => n + 1), spy(list), clock)",
    "generate({ initialState: 0, iterate: spy((n) => n + 1) }).pipe(take($count))",
    "generate({ initialState: 0, condition: spy((n) => n < 3), iterate: (n) => n + 1, resultSelector: spy(list), scheduler: clock })",
  ],
  iif: ["iif(spy(() => $count > 1), $input, $input)"],
  merge: [
    ...withInputs("merge"),
    "merge($input, $input, $input, $count)",
    "merge($input, $input, clock)",
    "merge($input, $input, $input, $count, clock)",
  ],
  onErrorResumeNext: withList("onErrorResumeNext"),
  partition: [
    "merge(...partition($source, spy(parity)))",
    "concat(...partition($input, spy(function (value) { return this.parity(value); }), { parity }))",
  ],
  race: withList("race"),
  range: [
    "range($count)",
    "range($count, $count - 2)",
    "range(0.5, $count / 2)",
    "range($count, undefined, clock)",
    "range(5, $count, clock)",
  ],
  scheduled: ["scheduled($input, clock)", "scheduled($input, queueScheduler)"],
  using: ["using(spy(() => ({ unsubscribe: note('disposed') })), $project)", "using(noop, noop)"],
  zip: [
    ...withList("zip"),
    "zip($input, $input, $input)",
    "zip($input, $input, spy(list))",
    "zip([$input, $input], spy(list))",
  ],
};

export const OPERATORS: Record<string, string[]> = {
  catchError: ["catchError($project)", "catchError((_, caught) => (once() ? caught : $input))"],
  combineAll: higherOrder("combineAll()", "combineAll(spy(list))"),
  combineLatestAll: higherOrder("combineLatestAll()", "combineLatestAll(spy(list))"),
  combineLatestWith: [...withList("combineLatestWith"), "combineLatestWith($source, spy(list))"],
  concatAll: higherOrder("concatAll()"),
  concatMap: [...flattening("concatMap"), "concatMap($project, undefined)"],
  concatMapTo: flatteningTo("concatMapTo"),
  concatWith: [...withInputs("concatWith"), "concatWith($input, clock)"],
  connect: [
    `connect(${selector})`,
    "connect($project)",
    `connect(${selector}, { connector: spy(() => new BehaviorSubject("first")) })`,
  ],
  delay: ["delay($time)", "delay($time, clock)", "delay(new Date($time))"],
  delayWhen: ["delayWhen($project)", "delayWhen($project, $source)"],
  exhaust: higherOrder("exhaust()"),
  exhaustAll: higherOrder("exhaustAll()"),
  exhaustMap: flattening("exhaustMap"),
  expand: [
    "expand(atFirst($project))",
    "expand(atFirst($project), $count - 1)",
    "expand(atFirst($project), undefined, clock)",
    "expand(atFirst($project), $count, clock)",
  ],
  flatMap: merging("flatMap", "$project"),
  groupBy: dividing(
    "groupBy(spy(parity))",
    "groupBy(spy(parity), spy(list))",
    "groupBy(parity, undefined, $project)",
    "groupBy(parity, list, spy((group) => group.pipe(skip(1))), spy(() => new ReplaySubject(1)))",
    "groupBy(parity, { element: spy(list), duration: $project })",
    "groupBy(parity, { connector: spy(() => new ReplaySubject()) })",
  ),
  mergeAll: higherOrder("mergeAll()", "mergeAll($count)"),
  mergeMap: merging("mergeMap", "$project"),
  mergeMapTo: merging("mergeMapTo", "$input"),
  mergeScan: ["mergeScan($project, 0)", "mergeScan($project, 0, $count)"],
  mergeWith: [...withInputs("mergeWith"), "mergeWith($input, $input, $count, clock)"],
  multicast: [
    "multicast(new Subject()), refCount()",
    "multicast(spy(() => new ReplaySubject(1))), refCount()",
    "multicast(() => new Subject()), connectSoon",
    `multicast(new Subject(), ${selector})`,
    `multicast(spy(() => new Subject()), ${selector})`,
  ],
  observeOn: ["observeOn(clock)", "observeOn(clock, $time)", "observeOn(queueScheduler)"],
  onErrorResumeNextWith: withList("onErrorResumeNextWith"),
  publish: ["publish(), refCount()", "publish(), connectSoon", `publish(${selector})`],
  publishBehavior: ["publishBehavior(0), refCount()", "publishBehavior(0), connectSoon"],
  publishReplay: [
    "publishReplay(), refCount()",
    "publishReplay($count), connectSoon",
    "publishReplay($count, $time, clock), refCount()",
    "publishReplay($count, $time, undefined, clock), refCount()",
    `publishReplay($count, $time, ${selector}, clock)`,
  ],
  raceWith: withInputs("raceWith"),
  share: [
    "share()",
    "share({ connector: spy(() => new ReplaySubject(1)) })",
    "share({ resetOnError: false, resetOnComplete: false, resetOnRefCountZero: false })",
    "share({ resetOnError: $project, resetOnComplete: $project, resetOnRefCountZero: $project })",
  ],
  shareReplay: [
    "shareReplay()",
    "shareReplay($count, $time, clock)",
    "shareReplay({ bufferSize: $count, refCount: true })",
    "shareReplay({ windowTime: $time, refCount: false, scheduler: clock })",
  ],
  bufferTime: [
    "bufferTime($time + 2)",
    "bufferTime($time, $time + 2, clock)",
    "bufferTime($time + 2, null, $count, clock)",
  ],
  switchAll: higherOrder("switchAll()"),
  switchMap: flattening("switchMap"),
  switchMapTo: flatteningTo("switchMapTo"),
  switchScan: ["switchScan($project, 0)"],
  timeout: [
    "timeout($time)",
    "timeout($time, clock)",
    "timeout(new Date($time))",
    "timeout({ first: $time })",
    "timeout({ each: $time, with: $project, meta: 'meta' })",
    "timeout({ first: new Date($time), each: $time, scheduler: clock })",
    "timeout({})",
  ],
  timeoutWith: [
    "timeoutWith($time, $input)",
    "timeoutWith(new Date($time), $input, clock)",
    "timeoutWith($time)",
  ],
  window: dividing("window($input)"),
  windowCount: dividing("windowCount($count)", "windowCount($count, $count)"),
  windowTime: dividing(
    "windowTime($time + 2)",
    "windowTime($time + 2, clock)",
    "windowTime($time, $time + 2)",
    "windowTime($time + 2, null, $count, clock)",
  ),
  windowToggle: dividing("windowToggle($input, $project)"),
  windowWhen: dividing("windowWhen(atFirst($project, NEVER))"),
  zipAll: higherOrder("zipAll()", "zipAll(spy(list))"),
  zipWith: [...withInputs("zipWith"), "zipWith($input, spy(list))"],
};

/** Operators that are RxJS's own on both sides, to mix into chains. */
export const STOCK_OPERATORS = [
  "map(spy(identity))",
  "filter(spy(parity))",
  "take($count)",
  "skip(1)",
  "takeUntil($source)",
  "startWith(0)",
  "retry(1)",
  "repeat(2)",
  "finalize(note('finalized'))",
  "bufferCount(2)",
  "debounceTime($time)",
  "withLatestFrom($source)",
  "subscribeOn(clock)",
  "stock.share()",
  "stock.concatMap($project)",
  "stock.zipWith($source)",
  "stock.groupBy(parity), mergeAll($count)",
  "stock.windowCount(2), concatAll()",
];
