// One use of each operator and creation function, for kinds.test.ts to measure.
import * as rx from "headgate/rxjs";

/** How many events an input has: well past a head start. */
export const LENGTH = 1500;

const { EMPTY, identity, NEVER, noop, of } = rx;
const numbers = Array.from({ length: LENGTH }, (_, n) => n);
const isLast = (n) => n === LENGTH - 1;
const always = () => true;
const stuck = () => NEVER;
const soon = () => rx.timer(2);
const ticks = rx.interval(2);
const failing = rx.throwError(() => new Error("Expected"));

/** Exports that are functions, but neither operators nor creation functions. */
export const OTHER_FUNCTIONS = `
  Observable ConnectableObservable Subject AsyncSubject BehaviorSubject ReplaySubject
  Subscriber Subscription Notification Scheduler VirtualTimeScheduler VirtualAction
  ArgumentOutOfRangeError EmptyError NotFoundError ObjectUnsubscribedError SequenceError
  TimeoutError UnsubscriptionError
  firstValueFrom lastValueFrom identity isObservable noop pipe
`
  .trim()
  .split(/\s+/);

/** The arguments of each operator that is simply applied to the input. */
const operatorArguments = {
  meter: ["kind"],
  audit: [soon],
  auditTime: [2],
  buffer: [ticks],
  bufferCount: [2],
  bufferTime: [2],
  bufferToggle: [ticks, soon],
  bufferWhen: [soon],
  concatMap: [stuck],
  concatMapTo: [NEVER],
  connect: [identity],
  count: [],
  debounce: [() => of(0)],
  debounceTime: [1],
  defaultIfEmpty: [0],
  delay: [1],
  delayWhen: [soon],
  distinct: [],
  distinctUntilChanged: [],
  elementAt: [LENGTH - 1],
  endWith: [0],
  every: [always],
  expand: [stuck, 1],
  filter: [always],
  finalize: [noop],
  find: [isLast],
  findIndex: [isLast],
  first: [isLast],
  flatMap: [stuck, 2],
  ignoreElements: [],
  isEmpty: [],
  last: [],
  map: [identity],
  mapTo: [0],
  materialize: [],
  max: [],
  mergeMap: [stuck, 2],
  mergeMapTo: [NEVER, 2],
  mergeScan: [stuck, 0, 2],
  min: [],
  observeOn: [rx.asapScheduler],
  pairwise: [],
  pluck: ["toFixed"],
  reduce: [identity],
  repeat: [1],
  repeatWhen: [stuck],
  retry: [1],
  retryWhen: [stuck],
  sample: [ticks],
  sampleTime: [2],
  scan: [identity],
  sequenceEqual: [rx.from(numbers)],
  share: [],
  shareReplay: [1],
  single: [isLast],
  skip: [2],
  skipLast: [2],
  skipUntil: [soon()],
  skipWhile: [(n) => n < 2],
  startWith: [0],
  subscribeOn: [rx.asyncScheduler],
  take: [LENGTH],
  takeLast: [1],
  takeUntil: [NEVER],
  takeWhile: [always],
  tap: [noop],
  throttle: [soon],
  throttleTime: [2],
  throwIfEmpty: [],
  timeInterval: [],
  timeout: [10],
  timeoutWith: [10, failing],
  timestamp: [],
  toArray: [],
  withLatestFrom: [of(0)],
};

const applied =
  (...operators) =>
  (input) =>
    rx.from(input).pipe(...operators);

/** Each builds a chain that reads `input`, an iterable or an async iterable. */
export const readers = {
  ...Object.fromEntries(
    Object.entries(operatorArguments).map(([name, args]) => [name, applied(rx[name](...args))]),
  ),
  catchError: (input) => failing.pipe(rx.catchError(() => input)),
  combineAll: (input) => of(of(0), input).pipe(rx.combineAll()),
  combineLatest: (input) => rx.combineLatest([of(0), input]),
  combineLatestAll: (input) => of(of(0), input).pipe(rx.combineLatestAll()),
  combineLatestWith: (input) => of(0).pipe(rx.combineLatestWith(input)),
  concat: (input) => rx.concat(EMPTY, input),
  concatAll: applied(rx.map(stuck), rx.concatAll()),
  concatWith: (input) => EMPTY.pipe(rx.concatWith(input)),
  connectable(input) {
    const shared = rx.connectable(input);
    return new rx.Observable((subscriber) => {
      shared.subscribe(subscriber);
      return shared.connect();
    });
  },
  defer: (input) => rx.defer(() => input),
  dematerialize: applied(rx.materialize(), rx.dematerialize()),
  distinctUntilKeyChanged: applied(
    rx.map((n) => ({ n })),
    rx.distinctUntilKeyChanged("n"),
  ),
  exhaust: (input) => of(input).pipe(rx.exhaust()),
  exhaustAll: (input) => of(input).pipe(rx.exhaustAll()),
  exhaustMap: (input) => of(0).pipe(rx.exhaustMap(() => input)),
  forkJoin: (input) => rx.forkJoin([rx.from(input), of(0)]),
  from: (input) => rx.from(input),
  groupBy: applied(
    rx.groupBy((n) => n % 3),
    rx.mergeAll(),
  ),
  iif: (input) => rx.iif(always, input, EMPTY),
  merge: (input) => rx.merge(NEVER, input),
  mergeAll: applied(rx.map(stuck), rx.mergeAll(2)),
  mergeWith: (input) => NEVER.pipe(rx.mergeWith(input)),
  multicast: applied(
    rx.multicast(() => new rx.Subject()),
    rx.refCount(),
  ),
  onErrorResumeNext: (input) => rx.onErrorResumeNext(failing, input),
  onErrorResumeNextWith: (input) => failing.pipe(rx.onErrorResumeNextWith(input)),
  partition: (input) => rx.partition(input, always)[0],
  publish: applied(rx.publish(identity)),
  publishBehavior: applied(rx.publishBehavior(0), rx.refCount()),
  publishLast: applied(rx.publishLast(), rx.refCount()),
  publishReplay: applied(rx.publishReplay(1), rx.refCount()),
  race: (input) => rx.race(NEVER, input),
  raceWith: (input) => NEVER.pipe(rx.raceWith(input)),
  refCount: applied(rx.publish(), rx.refCount()),
  switchAll: (input) => of(input).pipe(rx.switchAll()),
  switchMap: (input) => of(0).pipe(rx.switchMap(() => input)),
  switchMapTo: (input) => of(0).pipe(rx.switchMapTo(input)),
  switchScan: (input) => of(0).pipe(rx.switchScan(() => input, 0)),
  using: (input) => rx.using(noop, () => input),
  window: applied(rx.window(ticks), rx.mergeAll()),
  windowCount: applied(rx.windowCount(10), rx.mergeAll()),
  windowTime: applied(rx.windowTime(2), rx.mergeAll()),
  windowToggle: applied(rx.windowToggle(ticks, soon), rx.mergeAll()),
  windowWhen: applied(rx.windowWhen(soon), rx.mergeAll()),
  zip: (input) => rx.zip(input, NEVER),
  zipAll: (input) => of(input, NEVER).pipe(rx.zipAll()),
  zipWith: applied(rx.zipWith(NEVER)),
};

/** Each builds an Observable that makes its own events. */
export const sources = {
  animationFrames: () => rx.animationFrames(),
  bindCallback: () => rx.bindCallback((done) => setTimeout(done, 1, 0))(),
  bindNodeCallback: () => rx.bindNodeCallback((done) => setTimeout(done, 1, null, 0))(),
  empty: () => rx.empty(),
  fromEvent() {
    const target = new EventTarget();
    setInterval(() => target.dispatchEvent(new Event("tick")), 2);
    return rx.fromEvent(target, "tick");
  },
  fromEventPattern: () => rx.fromEventPattern((handler) => setInterval(handler, 2)),
  generate: () => rx.generate({ initialState: 0, condition: (n) => n < 9, iterate: (n) => n + 1 }),
  interval: () => rx.interval(2),
  never: () => rx.never(),
  of: () => of(...numbers),
  pairs: () => rx.pairs(numbers),
  range: () => rx.range(0, LENGTH),
  scheduled: () => rx.scheduled([1, 2, 3], rx.asapScheduler),
  throwError: () => failing,
  timer: () => rx.timer(1, 2),
};
