import { from, map } from "headgate";
import * as headgate from "headgate/rxjs";
import * as rx from "rxjs";
import { advanceTime, describeConformance } from "../support/conformance.js";

const { fromOperator, toObservable } = headgate;

describeConformance("toObservable", { operator: () => (source) => from(toObservable(source)) });

describeConformance("fromOperator", {
  operator: () => fromOperator(rx.filter((n) => n % 2 === 0)),
  withCallback: (see) => fromOperator(rx.filter((n) => (see(n), n % 2 === 0))),
  expected: (inputs) => inputs.filter((n) => n % 2 === 0),
});

describeConformance("toOperator", {
  operator: () => fromOperator(headgate.toOperator(map((event) => event))),
  withCallback: (see) => fromOperator(headgate.toOperator(map((event) => (see(event), event)))),
});

describeConformance("RxJS asyncMap", {
  operator: () => fromOperator(headgate.asyncMap((event) => rx.of(event), { concurrency: 2 })),
  withCallback: (see) =>
    fromOperator(headgate.asyncMap((event) => (see(event), rx.of(event)), { concurrency: 2 })),
  readAhead: 12,
});

describeConformance("RxJS asyncExpand", {
  operator: () => fromOperator(headgate.asyncExpand((event) => rx.of(event), { concurrency: 2 })),
  withCallback: (see) =>
    fromOperator(headgate.asyncExpand((event) => (see(event), rx.of(event)), { concurrency: 2 })),
  ordered: false,
  limitsJobs: false,
  readAhead: 12,
});

describeConformance("RxJS asyncStream", {
  operator: () => fromOperator(headgate.asyncStream(async (n) => n, { concurrency: 2 })),
  withCallback: (see) =>
    fromOperator(headgate.asyncStream(async (n) => (see(n), n), { concurrency: 2 })),
  expected: (inputs) => inputs.map((n) => ({ status: "fulfilled", value: n, input: n })),
  readAhead: 12,
});

describeConformance("RxJS batch", {
  operator: () => fromOperator(rx.pipe(headgate.batch({ size: 3 }), rx.mergeAll())),
  holdsEvents: true,
  readAhead: 36,
});

describeConformance("RxJS rateLimit", {
  operator: () => fromOperator(headgate.rateLimit({ limit: 1_000_000, interval: 1 })),
});

describeConformance("RxJS rateLimit by the second", {
  operator: () => fromOperator(headgate.rateLimit({ limit: 3, interval: 1000 })),
  advanceTime,
});

describeConformance("RxJS meter", { operator: () => fromOperator(headgate.meter("conformance")) });

describeConformance("RxJS concatMap", {
  operator: () => fromOperator(headgate.concatMap((event) => rx.of(event))),
  withCallback: (see) => fromOperator(headgate.concatMap((event) => (see(event), rx.of(event)))),
});

describeConformance("RxJS mergeMap", {
  operator: () => fromOperator(headgate.mergeMap(async (n) => n, 3)),
  event: (index) => index,
  readAhead: 3,
  // As RxJS's own does.
  dropsOnError: true,
});

describeConformance("RxJS broadcast", {
  operator: () => (source) => from(headgate.broadcast(source).branch({ maxDemand: 4 })),
  readAhead: 4,
});

describeConformance("RxJS partition", {
  operator: () => (source) =>
    from(
      headgate
        .partition(source, { partitions: 1, key: () => 0 })
        .branch({ partition: 0, maxDemand: 4 }),
    ),
  readAhead: 4,
});

describeConformance("RxJS distribute", {
  operator: () => (source) => from(headgate.distribute(source).branch({ maxDemand: 4 })),
  readAhead: 4,
});

const withTicks = (source) => headgate.zip(source, headgate.range(0, Infinity), (event) => event);
const flattened = (divide) => rx.pipe(divide, headgate.mergeAll());
/** These give any source a head start, which ends once more than 1000 events wait. */
const headStart = { readAhead: 1001 };
const hiding = (source) => new rx.Observable((out) => source.subscribe(observerOf(out)));
const observerOf = (out) => ({
  next: (event) => out.next(event),
  error: (reason) => out.error(reason),
  complete: () => out.complete(),
});

const dropIns = {
  concatAll: [
    () =>
      rx.pipe(
        rx.map((event) => [event]),
        headgate.concatAll(),
      ),
  ],
  mergeScan: [() => headgate.mergeScan((_, event) => [event], undefined, 1)],
  expand: [() => headgate.expand(() => rx.EMPTY)],
  switchMap: [() => (source) => rx.of(0).pipe(headgate.switchMap(() => source))],
  timeout: [() => headgate.timeout(60_000)],
  takeUntil: [() => headgate.takeUntil(rx.NEVER)],
  retry: [() => headgate.retry({ delay: (reason) => rx.throwError(() => reason) })],
  repeat: [() => headgate.repeat(1)],
  skipUntil: [() => headgate.skipUntil(rx.of(0))],
  withLatestFrom: [() => headgate.withLatestFrom([0], (event) => event)],
  "withDemand of a plain observer": [() => headgate.withDemand(hiding)],
  "withDemand of a stock share": [() => headgate.withDemand(rx.share())],
  zip: [() => withTicks],
  observeOn: [() => headgate.observeOn(rx.queueScheduler), headStart],
  delayWhen: [() => headgate.delayWhen(async () => {}), { ...headStart, dropsOnError: true }],
  delay: [() => headgate.delay(500), { ...headStart, dropsOnError: true, advanceTime }],
  debounceTime: [
    () => headgate.debounceTime(500),
    {
      accepts: (outputs, inputs) => outputs.at(-1) === inputs.at(-1),
      readAhead: Infinity,
      dropsOnError: true,
      advanceTime,
    },
  ],
  share: [() => headgate.share(), headStart],
  connect: [() => headgate.connect(rx.identity), headStart],
  groupBy: [() => flattened(headgate.groupBy((event) => typeof event)), headStart],
  windowCount: [() => flattened(headgate.windowCount(3)), headStart],
};

for (const [name, [create, promises]] of Object.entries(dropIns)) {
  describeConformance(`RxJS ${name}`, { operator: () => fromOperator(create()), ...promises });
}
