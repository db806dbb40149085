import { Readable } from "node:stream";
import * as hg from "headgate";
import { count, faster, flatMemory, peakMemory, rate } from "../measure.js";

const MILLION = 1_000_000;
const numbers = (length) => Array.from({ length }, (_, i) => i);
const sumBelow = (length) => (length * (length - 1)) / 2;

const addOne = (n) => n + 1;
const isEven = (n) => n % 2 === 0;
const add = (sum, n) => sum + n;
const noOp = async (n) => n;
const chainResult = (length) => (length / 2) * (length / 2 + 1);

async function sumOf(iterable) {
  let sum = 0;
  for await (const n of iterable) sum += n;
  return sum;
}

/** Loads a contestant's library, then times it on an array. */
const contest = (length, expected) => (load) => async () => {
  const run = await load();
  const input = numbers(length);
  return rate(length, () => run(input), expected);
};
const withRxjs = (build) => async () => {
  const [rx, adapters] = await Promise.all([import("rxjs"), import("headgate/rxjs")]);
  return (input) => rx.lastValueFrom(build(rx, input, adapters));
};

const chain = (input) => hg.reduce(hg.from(input).pipe(hg.map(addOne), hg.filter(isEven)), add, 0);
const tasks = (input) =>
  hg.reduce(hg.from(input).pipe(hg.asyncMap(noOp, { concurrency: 16 })), add, 0);
const dropIn = withRxjs((rx, input, { toObservable, mergeMap }) =>
  toObservable(input).pipe(mergeMap(noOp, 16), rx.reduce(add, 0)),
);
function fanOut(input) {
  const hub = hg.broadcast(input);
  return Promise.all([1, 2, 3, 4].map(() => hg.reduce(hub.branch(), add, 0)));
}

const chainContest = contest(MILLION, chainResult(MILLION));
const taskContest = contest(200_000, sumBelow(200_000));
const fanOutContest = (length) => contest(length, Array(4).fill(sumBelow(length)));

export default {
  chain: {
    title: "map, filter, reduce",
    rounds: 7,
    method: "An array of 1M numbers through `n + 1`, an even filter and a sum.",
    unit: "events/s",
    contestants: {
      Headgate: chainContest(() => chain),
      RxJS: chainContest(
        withRxjs((rx, input) =>
          rx.from(input).pipe(rx.map(addOne), rx.filter(isEven), rx.reduce(add, 0)),
        ),
      ),
      Effect: chainContest(async () => {
        const { Effect, Stream } = await import("effect");
        return (input) =>
          Effect.runPromise(
            Stream.fromIterable(input).pipe(
              Stream.map(addOne),
              Stream.filter(isEven),
              Stream.runFold(0, add),
            ),
          );
      }),
      "Ix (async)": chainContest(async () => {
        const { from, reduce } = await import("ix/asynciterable");
        const { filter, map } = await import("ix/asynciterable/operators");
        return (input) =>
          reduce(from(input).pipe(map(addOne), filter(isEven)), { callback: add, seed: 0 });
      }),
      "Node streams": chainContest(
        () => (input) => Readable.from(input).map(addOne).filter(isEven).reduce(add, 0),
      ),
      "Web Streams": chainContest(
        () => (input) =>
          sumOf(
            ReadableStream.from(input)
              .pipeThrough(new TransformStream({ transform: (n, out) => out.enqueue(addOne(n)) }))
              .pipeThrough(
                new TransformStream({ transform: (n, out) => void (isEven(n) && out.enqueue(n)) }),
              ),
          ),
      ),
    },
    targets: (figures) => [faster(figures, "Headgate", "RxJS", 2)],
  },
  asyncMap: {
    title: "Ordered asyncMap",
    rounds: 7,
    method: "200,000 numbers through an async no-op with concurrency 16, then a sum.",
    unit: "tasks/s",
    contestants: {
      Headgate: taskContest(() => tasks),
      pMap: taskContest(async () => {
        const { default: pMap } = await import("p-map");
        return async (input) => (await pMap(input, noOp, { concurrency: 16 })).reduce(add, 0);
      }),
      pMapIterable: taskContest(async () => {
        const { pMapIterable } = await import("p-map");
        return (input) => sumOf(pMapIterable(input, noOp, { concurrency: 16 }));
      }),
    },
    targets: (figures) => [faster(figures, "Headgate", ["pMap", "pMapIterable"], 3)],
  },
  mergeMap: {
    title: "Drop-in mergeMap",
    method:
      "The same work in RxJS. Stock `mergeMap` queues its whole source and is slowed by that queue, " +
      "so it is also given the numbers in runs of 1000.",
    unit: "tasks/s",
    contestants: {
      "Headgate, from toObservable": taskContest(dropIn),
      "Headgate, from RxJS's from": taskContest(
        withRxjs((rx, input, { mergeMap }) =>
          rx.from(input).pipe(mergeMap(noOp, 16), rx.reduce(add, 0)),
        ),
      ),
      RxJS: taskContest(
        withRxjs((rx, input) => rx.from(input).pipe(rx.mergeMap(noOp, 16), rx.reduce(add, 0))),
      ),
      "RxJS, in runs of 1000": taskContest(
        withRxjs((rx, input) =>
          rx.from(input).pipe(
            rx.bufferCount(1000),
            rx.concatMap((run) => rx.from(run).pipe(rx.mergeMap(noOp, 16))),
            rx.reduce(add, 0),
          ),
        ),
      ),
    },
    targets: (figures) =>
      ["Headgate, from toObservable", "Headgate, from RxJS's from"].map((name) =>
        faster(figures, name, ["RxJS", "RxJS, in runs of 1000"], 2),
      ),
  },
  broadcast: {
    title: "Broadcast to four branches",
    method: "An array of 1M numbers, summed by each of four branches.",
    unit: "events/s",
    contestants: {
      Headgate: fanOutContest(MILLION)(() => fanOut),
      "RxJS connectable": fanOutContest(MILLION)(
        withRxjs((rx, input) => {
          const shared = rx.connectable(rx.from(input));
          const sums = rx.forkJoin([1, 2, 3, 4].map(() => shared.pipe(rx.reduce(add, 0))));
          return rx.merge(
            sums,
            rx.defer(() => (shared.connect(), rx.EMPTY)),
          );
        }),
      ),
      "tee()": fanOutContest(MILLION)(
        () => (input) =>
          Promise.all(
            ReadableStream.from(input)
              .tee()
              .flatMap((half) => half.tee())
              .map(sumOf),
          ),
      ),
    },
    targets: (figures) => [
      faster(figures, "Headgate", "RxJS connectable", 2),
      faster(figures, "Headgate", "tee()", 50),
    ],
  },
  memory: flatMemory(
    "Memory on a longer source",
    "The work above on a generator of 1M numbers, and of 10M.",
    {
      "map, filter, reduce": (times) =>
        peakMemory(() => chain(count(times * MILLION)), chainResult(times * MILLION)),
      asyncMap: (times) =>
        peakMemory(() => tasks(count(times * MILLION)), sumBelow(times * MILLION)),
      mergeMap: (times) =>
        peakMemory(async () => (await dropIn())(count(times * MILLION)), sumBelow(times * MILLION)),
      broadcast: (times) =>
        peakMemory(() => fanOut(count(times * MILLION)), Array(4).fill(sumBelow(times * MILLION))),
    },
  ),
};
