// Parts of an RxJS chain, made of drop-ins that are arranged to pass every event on in order.
import * as rx from "rxjs";
import { hg, hgRx, hgRxFetch, hgRxOperators } from "./api.js";
import { choose, planOutputs } from "./choices.js";
import { idOf } from "./events.js";
import { lossy, unordered } from "./expectation.js";
import { piped } from "./operators.js";

const once = (operator) => rx.of(0).pipe(operator);
const failing = rx.throwError(() => "replaced");
const first = rx.map(([event]) => event);
const ticks = () => hgRx.range(0, Infinity);

/** Each puts the stream where a drop-in takes an input. */
const positions = {
  from: (input) => hgRx.from(input),
  defer: (input) => hgRx.defer(() => input),
  iif: (input) => hgRx.iif(() => true, input, rx.EMPTY),
  using: (input) => hgRx.using(rx.noop, () => input),
  concat: (input) => hgRx.concat([], input),
  concatWith: (input) => rx.EMPTY.pipe(hgRx.concatWith(input)),
  merge: (input) => hgRx.merge(input, []),
  mergeWith: (input) => rx.EMPTY.pipe(hgRx.mergeWith(input)),
  race: (input) => hgRx.race(rx.NEVER, input),
  raceWith: (input) => rx.NEVER.pipe(hgRx.raceWith(input)),
  catchError: (input) => failing.pipe(hgRx.catchError(() => input)),
  switchMap: (input) => once(hgRx.switchMap(() => input)),
  switchMapTo: (input) => once(hgRx.switchMapTo(input)),
  switchScan: (input) => once(hgRx.switchScan(() => input, 0)),
  switchAll: (input) => rx.of(input).pipe(hgRx.switchAll()),
  exhaustMap: (input) => once(hgRx.exhaustMap(() => input)),
  exhaustAll: (input) => rx.of(input).pipe(hgRx.exhaustAll()),
  exhaust: (input) => rx.of(input).pipe(hgRx.exhaust()),
  concatMapTo: (input) => once(hgRx.concatMapTo(input)),
  mergeMapTo: (input) => once(hgRx.mergeMapTo(input, 2)),
  combineLatest: (input) => hgRx.combineLatest([[0], input], (_, event) => event),
  combineLatestWith: (input) => once(hgRx.combineLatestWith(input)).pipe(rx.map(([, it]) => it)),
  combineLatestAll: (input) => rx.of(input).pipe(hgRx.combineLatestAll(), first),
  combineAll: (input) => rx.of(input).pipe(hgRx.combineAll(), first),
};

/** The operators of `headgate/rxjs/operators` that are named as creation functions are. */
const namesakes = {
  combineLatest: (input) => once(hgRxOperators.combineLatest([input], (_, event) => event)),
  concat: (input) => rx.EMPTY.pipe(hgRxOperators.concat(input)),
  merge: (input) => rx.EMPTY.pipe(hgRxOperators.merge(input, [], 2)),
  partition: (input) => hgRxOperators.partition(() => false)(input)[1],
  race: (input) => rx.NEVER.pipe(hgRxOperators.race([input])),
};

/** Each hides its consumer from its source, as operators from other packages do. */
const hiders = {
  plainObserver: (source) => new rx.Observable((out) => source.subscribe(observerOf(out))),
  stockShare: (source) => source.pipe(rx.share()),
  lateSubscriber: (source) =>
    new rx.Observable((out) =>
      rx.timer(2).subscribe(() => out.add(source.subscribe(observerOf(out)))),
    ),
};

const observerOf = (subscriber) => ({
  next: (event) => subscriber.next(event),
  error: (reason) => subscriber.error(reason),
  complete: () => subscriber.complete(),
});

/** Reads the stream as the body of a response. `fromFetch` takes no `fetch` but the global one. */
const fetched = (source) =>
  new rx.Observable((subscriber) => {
    const { fetch } = globalThis;
    globalThis.fetch = async () => ({ body: hg.from(source) });
    try {
      return hgRxFetch.fromFetch("/", { selector: ({ body }) => body }).subscribe(subscriber);
    } finally {
      globalThis.fetch = fetch;
    }
  });

const resumptions = {
  onErrorResumeNextOperator: (input) => failing.pipe(hgRxOperators.onErrorResumeNext(input)),
  onErrorResumeNext: (input) => hgRx.onErrorResumeNext(failing, input),
  onErrorResumeNextWith: (input) => failing.pipe(hgRx.onErrorResumeNextWith(input)),
};

/** Each runs `inner` for one event at a time. */
const queues = {
  flatMap: (inner) => hgRx.flatMap(inner, 1),
  concatAll: (inner) => piped(rx.map(inner), hgRx.concatAll()),
  mergeAll: (inner) => piped(rx.map(inner), hgRx.mergeAll(1)),
  mergeScan: (inner) => hgRx.mergeScan((_, event) => inner(event), 0, 1),
  expand: (inner) =>
    piped(
      rx.map((event) => ({ event })),
      hgRx.expand(
        ({ event, isDone }) =>
          isDone ? [] : inner(event).pipe(rx.map((event) => ({ event, isDone: true }))),
        1,
      ),
      rx.filter(({ isDone }) => isDone),
      rx.map(({ event }) => event),
    ),
};

const timings = {
  bufferTime: () => piped(hgRx.bufferTime(5, null, 4), hgRx.concatAll()),
  firstValueFrom: () => hgRx.concatMap((event) => hgRx.firstValueFrom(rx.of(event))),
  lastValueFrom: () => hgRx.concatMap((event) => hgRx.lastValueFrom(rx.of(event))),
  meter: () => hgRx.meter("model"),
  delay: () => hgRx.delay(3),
  delayWhen: () => hgRx.delayWhen(() => rx.timer(3)),
  observeOn: () => hgRx.observeOn(rx.asyncScheduler),
  scheduled: () => (source) => hgRx.scheduled(source, rx.asyncScheduler),
  timeout: () => hgRx.timeout(1e9),
  timeoutWith: () => hgRx.timeoutWith(1e9, failing),
};

const zips = {
  zip: (source) => hgRx.zip(source, ticks()),
  zipWith: (source) => source.pipe(hgRx.zipWith(hgRx.generate(0, Number.isFinite, (n) => n + 1))),
  zipAll: (source) => rx.of(source, ticks()).pipe(hgRx.zipAll()),
  zipOperator: (source) => source.pipe(hgRxOperators.zip(ticks())),
  zipWithItself: (source) => source.pipe(hgRx.connect((shared) => hgRx.zip(shared, shared))),
};

const sharings = {
  share: () => hgRx.share(),
  shareReplay: () => hgRx.shareReplay({ bufferSize: 1, refCount: true }),
  connect: () => hgRx.connect((shared) => rx.merge(shared.pipe(rx.ignoreElements()), shared)),
  connectable: () => (source) =>
    new rx.Observable((subscriber) => {
      const shared = hgRx.connectable(source);
      shared.subscribe(subscriber);
      return shared.connect();
    }),
  multicast: () => piped(hgRx.multicast(new rx.Subject()), rx.refCount()),
  publish: () => piped(hgRx.publish(), rx.refCount()),
  publishBehavior: () => piped(hgRx.publishBehavior(0), rx.refCount(), rx.skip(1)),
  publishReplay: () => piped(hgRx.publishReplay(1), rx.refCount()),
};

const divisions = {
  groupBy: () => hgRx.groupBy((event) => idOf(event) % 3),
  window: () => hgRx.window(rx.timer(15)),
  windowCount: () => hgRx.windowCount(4),
  windowTime: () => hgRx.windowTime(1e9),
  windowToggle: () => hgRx.windowToggle(rx.of(0), () => rx.NEVER),
  windowWhen: () => hgRx.windowWhen(() => rx.NEVER),
};

/** An Observable of one event, which comes at a random pace. */
function planWork(world) {
  const pace = world.planPace();
  return (event) =>
    rx.defer(() => {
      const result = pace(() => event);
      return result instanceof Promise ? result : [result];
    });
}

export const dropIns = {
  rxInputPosition: (world, expected) => ({ expected, apply: choose(world, positions) }),

  rxNamesake: (world, expected) => ({ expected, apply: choose(world, namesakes) }),

  withDemand: (world, expected) => ({ expected, apply: hgRx.withDemand(choose(world, hiders)) }),

  fromFetch: (world, expected) => (world.chance(0.3) ? { expected, apply: fetched } : undefined),

  rxResumption(world, expected) {
    const resume = choose(world, resumptions);
    // They would swallow an error of the stream, which therefore crosses them as a value.
    return { expected, apply: piped(rx.materialize(), resume, rx.dematerialize()) };
  },

  rxQueue(world, input) {
    const queue = choose(world, queues);
    const work = planWork(world);
    const { expected, one } = planOutputs(world, lossy(input));
    return { expected: lossy(expected), apply: queue((event) => work(event).pipe(rx.map(one))) };
  },

  rxTiming: (world, expected) => ({ expected: lossy(expected), apply: choose(world, timings)() }),

  rxZip: (world, expected) => ({
    expected: lossy(expected),
    apply: piped(choose(world, zips), first),
  }),

  rxSharing(world, expected) {
    const share = choose(world, sharings);
    return { expected, apply: (source) => rx.defer(() => source.pipe(share())) };
  },

  rxDivision(world, expected) {
    const divide = choose(world, divisions);
    const work = planWork(world);
    const flatten = hgRx.mergeMap((group) => group.pipe(hgRx.concatMap(work)));
    return { expected: lossy(unordered(expected)), apply: piped(divide(), flatten) };
  },
};
