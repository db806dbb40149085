import * as engine from "headgate";
import { gorillaDecode, gorillaEncode } from "headgate/gorilla";
import * as headgate from "headgate/rxjs";
import { deflate, inflate } from "headgate/zlib";
import * as rx from "rxjs";
import { expect, test } from "vitest";
import { drain } from "../support/chains.js";

const same = (event) => event;
const wrap = (event) => [event];

const refusal = (advice) =>
  expect.objectContaining({ code: "INVALID_OPERATOR", message: expect.stringContaining(advice) });

const engineOperators = {
  asyncMap: engine.asyncMap(same),
  asyncStream: engine.asyncStream(same),
  batch: engine.batch({ size: 2 }),
  filter: engine.filter(Boolean),
  flatMap: engine.flatMap(wrap),
  jsonItems: engine.jsonItems(),
  lines: engine.lines(),
  map: engine.map(same),
  meter: engine.meter("m"),
  ndjson: engine.ndjson(),
  prefetch: engine.prefetch(),
  rateLimit: engine.rateLimit({ limit: 1, interval: 1 }),
  retry: engine.retry(),
  scan: engine.scan(same, 0),
  stage: engine.stage({ handle: same }),
  take: engine.take(1),
  "take(0)": engine.take(0),
  takeWhile: engine.takeWhile(Boolean),
  tap: engine.tap(same),
  through: engine.through(() => new TransformStream()),
  deflate: deflate(),
  inflate: inflate(),
  gorillaEncode: gorillaEncode(),
  gorillaDecode: gorillaDecode(),
  fromOperator: headgate.fromOperator(rx.map(same)),
};

test.each(Object.entries(engineOperators))("%s in an RxJS pipe names headgate/rxjs", (_, it) => {
  expect(() => rx.of(1).pipe(it)).toThrow(refusal('Import the operator from "headgate/rxjs"'));
});

/** The arguments with which each operator is called. */
const dropIns = {
  asyncMap: [same],
  asyncStream: [same],
  batch: [{ size: 2 }],
  catchError: [wrap],
  combineLatestAll: [],
  combineLatestWith: [[1]],
  concatAll: [],
  concatMap: [wrap],
  concatWith: [[1]],
  connect: [same],
  delay: [1],
  exhaustMap: [wrap],
  expand: [wrap],
  groupBy: [same],
  mergeMap: [wrap],
  mergeScan: [wrap, 0],
  mergeWith: [[1]],
  multicast: [new rx.Subject()],
  observeOn: [rx.asyncScheduler],
  onErrorResumeNextWith: [[]],
  publish: [],
  publishBehavior: [0],
  publishReplay: [1],
  raceWith: [[1]],
  rateLimit: [{ limit: 1, interval: 1 }],
  share: [],
  shareReplay: [1],
  switchMap: [wrap],
  switchScan: [wrap, 0],
  timeout: [1],
  toOperator: [engine.map(same)],
  windowCount: [2],
  zipAll: [],
  zipWith: [[1]],
};

const stockOperators = {
  bufferCount: [2],
  concatMap: [wrap],
  debounceTime: [1],
  filter: [Boolean],
  first: [],
  map: [same],
  reduce: [same],
  retry: [1],
  share: [],
  startWith: [0],
  take: [1],
  tap: [same],
  toArray: [],
};

test.each([
  ...Object.entries(dropIns).map(([name, args]) => [
    name,
    "headgate/rxjs",
    headgate[name](...args),
  ]),
  ...Object.entries(stockOperators).map(([name, args]) => [name, "rxjs", rx[name](...args)]),
])("%s of %s in the pipe of a Source names headgate", (_, __, operator) => {
  expect(() => engine.from([1]).pipe(operator)).toThrow(
    refusal('Import the operator from "headgate" '),
  );
});

test("an RxJS operator given to toOperator is refused too", () => {
  expect(() => rx.of(1).pipe(headgate.toOperator(rx.map(same)))).toThrow(refusal("fromOperator"));
});

test("another TypeError of an operator is left as it is", () => {
  const error = new TypeError("mine");
  const throwing = () => {
    throw error;
  };
  expect(() => engine.from([1]).pipe(throwing)).toThrow(error);
});

test("the wrappers that the errors advise work", async () => {
  const double = (n) => n * 2;
  const inRxjs = rx.of(1).pipe(headgate.toOperator(engine.map(double)));
  const inEngine = engine.from([1]).pipe(headgate.fromOperator(rx.map(double)));
  expect([await drain(inRxjs), await engine.toArray(inEngine)]).toEqual([[2], [2]]);
});
