// Each function loads a library and gives its shapes: the ways in which the benchmarks use it. The
// warm-up and the timed work share them, and differ only in their inputs and callbacks.
import { Readable } from "node:stream";
import { warmUp } from "./warm-up.js";

const CONCURRENCY = 16;
const FOUR = [1, 2, 3, 4];
/** For libraries that spend microseconds on an event. */
const FEWER_EVENTS = 200;

async function* generate(input) {
  for (let i = 0; i < input.length; i++) yield input[i];
}

export function* iterate(input) {
  for (let i = 0; i < input.length; i++) yield input[i];
}

/** Feeds RxJS fairly: a long queue slows it, so it gets each run of 1000 after the one before. */
export const inRuns = (rx, input, eachRun) =>
  rx.from(input).pipe(rx.bufferCount(1000), rx.concatMap(eachRun));

/** The same five operators of either library. */
const fiveSteps = (lib, { keep, carry, project, key, more }) => [
  lib.filter(keep),
  lib.scan(carry, 0),
  lib.map(project),
  lib.tap(key),
  lib.takeWhile(more),
];

export async function foldAsync(iterable, fold) {
  let result = 0;
  for await (const event of iterable) result = fold(result, event);
  return result;
}

/** `load` gives the shapes. `fresh` hands them over untouched, and `warmed` after the warm-up. */
export function library(load, events) {
  return {
    fresh: load,
    async warmed() {
      const shapes = await load();
      await warmUp(shapes, events);
      return shapes;
    },
  };
}

export async function headgateShapes() {
  const hg = await import("headgate");
  const through = (input, operator, fold) => hg.reduce(hg.from(input).pipe(operator), fold, 0);
  return {
    chain: (input, { project, keep, fold }) =>
      hg.reduce(hg.from(input).pipe(hg.map(project), hg.filter(keep)), fold, 0),
    longChain: (input, workload) =>
      hg.reduce(hg.from(iterate(input)).pipe(...fiveSteps(hg, workload)), workload.fold, 0),
    collect: (input) => hg.toArray(hg.from(input)),
    collectMapped: (input, { project }) => hg.toArray(hg.from(input).pipe(hg.map(project))),
    tasks: (input, { task, fold }) =>
      through(input, hg.asyncMap(task, { concurrency: CONCURRENCY }), fold),
    iterate: (input, { fold }) => foldAsync(hg.from(input), fold),
    generator: (input, { fold }) => hg.reduce(hg.from(generate(input)), fold, 0),
    flatMapArrays: (input, { expand, fold }) => through(input, hg.flatMap(expand), fold),
    flatMapSources: (input, { expand, project, fold }) =>
      through(
        input,
        hg.flatMap((event) => hg.from(expand(event)).pipe(hg.map(project))),
        fold,
      ),
    broadcast(input, { fold }) {
      const hub = hg.broadcast(input);
      return Promise.all(FOUR.map(() => hg.reduce(hub.branch(), fold, 0)));
    },
    others: (input, { key, keep, fold }) =>
      hg.forEach(
        hg.concat(input, hg.merge(input, input)).pipe(
          hg.tap(key),
          hg.takeWhile((event) => keep(event) !== null),
          hg.scan(fold, 0),
          hg.take(input.length * 2),
          hg.batch({ size: 10 }),
        ),
        (events) => events.length,
      ),
  };
}

export async function rxjsShapes() {
  const rx = await import("rxjs");
  const through = (input, operator, fold) =>
    rx.lastValueFrom(rx.from(input).pipe(operator, rx.reduce(fold, 0)));
  return {
    chain: (input, { project, keep, fold }) =>
      rx.lastValueFrom(rx.from(input).pipe(rx.map(project), rx.filter(keep), rx.reduce(fold, 0))),
    longChain: (input, workload) =>
      rx.lastValueFrom(
        rx.from(iterate(input)).pipe(...fiveSteps(rx, workload), rx.reduce(workload.fold, 0)),
      ),
    collect: (input) => rx.lastValueFrom(rx.from(input).pipe(rx.toArray())),
    collectMapped: (input, { project }) =>
      rx.lastValueFrom(rx.from(input).pipe(rx.map(project), rx.toArray())),
    tasks: (input, { task, fold }) => through(input, rx.mergeMap(task, CONCURRENCY), fold),
    generator: (input, { fold }) =>
      rx.lastValueFrom(rx.from(generate(input)).pipe(rx.reduce(fold, 0))),
    flatMapArrays: (input, { expand, fold }) => through(input, rx.mergeMap(expand), fold),
    flatMapSources: (input, { expand, project, fold }) =>
      through(
        input,
        rx.mergeMap((event) => rx.from(expand(event)).pipe(rx.map(project))),
        fold,
      ),
    broadcast(input, { fold }) {
      const shared = rx.connectable(rx.from(input));
      const results = FOUR.map(() => rx.lastValueFrom(shared.pipe(rx.reduce(fold, 0))));
      shared.connect();
      return Promise.all(results);
    },
    others: (input, { key, keep, fold }) =>
      rx
        .concat(input, rx.merge(input, input))
        .pipe(
          rx.tap(key),
          rx.takeWhile((event) => keep(event) !== null),
          rx.scan(fold, 0),
          rx.take(input.length * 2),
          rx.bufferCount(10),
        )
        .forEach((events) => events.length),
  };
}

export const headgate = library(headgateShapes);
export const rxjs = library(rxjsShapes);

export const headgateWithHubs = library(async () => {
  const hg = await import("headgate");
  return {
    ...(await headgateShapes()),
    partition(input, { key, task, branches = 4 }) {
      const hub = hg.partition(input, { partitions: branches, key });
      const work = (_, partition) => hg.forEach(hub.branch({ partition }), task);
      return Promise.all(Array.from({ length: branches }, work));
    },
    distribute(input, { task, branches = 4 }) {
      const hub = hg.distribute(input);
      return Promise.all(Array.from({ length: branches }, () => hg.forEach(hub.branch(), task)));
    },
  };
});

export const headgateWithFlow = library(async () => {
  const { Flow } = await import("headgate/flow");
  const group = (flow, key, fold) =>
    flow
      .partition({ stages: 4, key })
      .reduce(() => 0, fold)
      .toArray();
  return {
    ...(await headgateShapes()),
    group: (input, { key, fold }) => group(Flow.from(input), key, fold),
    groupExpanded: (input, { expand, key, fold }) =>
      group(Flow.from(input).flatMap(expand), key, fold),
  };
});

/** Which of four partitions a key belongs to, by its hash. */
export function quarterOf(key) {
  const text = String(key);
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return hash & 3;
}

export const rxjsWithGroups = library(async () => {
  const rx = await import("rxjs");
  const group = (events, key, fold) =>
    rx.lastValueFrom(
      events.pipe(
        rx.groupBy((event) => quarterOf(key(event))),
        rx.mergeMap((members) => members.pipe(rx.reduce(fold, 0))),
        rx.toArray(),
      ),
    );
  return {
    ...(await rxjsShapes()),
    group: (input, { key, fold }) => group(rx.from(input), key, fold),
    groupExpanded: (input, { expand, key, fold }) =>
      group(rx.from(input).pipe(rx.mergeMap(expand)), key, fold),
  };
});

/** Stock RxJS and the drop-in `mergeMap`, as an application that uses both has them. */
export const rxjsWithDropIn = library(async () => {
  const [rx, { toObservable, mergeMap }] = await Promise.all([
    import("rxjs"),
    import("headgate/rxjs"),
  ]);
  const dropIn = (events, { task, fold }) =>
    rx.lastValueFrom(events.pipe(mergeMap(task, CONCURRENCY), rx.reduce(fold, 0)));
  return {
    ...(await rxjsShapes()),
    dropIn: (input, workload) => dropIn(toObservable(input), workload),
    dropInAfterFrom: (input, workload) => dropIn(rx.from(input), workload),
    tasksInRuns: (input, { task, fold }) =>
      rx.lastValueFrom(
        inRuns(rx, input, (run) => rx.from(run).pipe(rx.mergeMap(task, CONCURRENCY))).pipe(
          rx.reduce(fold, 0),
        ),
      ),
  };
});

/** @most/core has no array source and no `reduce`. These follow those of most 1. */
export const most = library(async () => {
  const { filter, map, newStream, propagateTask, run } = await import("@most/core");
  const { asap, newDefaultScheduler } = await import("@most/scheduler");
  const scheduler = newDefaultScheduler();

  function emitAll(time, array, sink) {
    for (let i = 0; i < array.length; i++) sink.event(time, array[i]);
    sink.end(time);
  }
  const fromArray = (array) =>
    newStream((sink, scheduler) => asap(propagateTask(emitAll, array, sink), scheduler));

  class ReduceSink {
    constructor(fold, resolve, reject) {
      this.fold = fold;
      this.result = 0;
      this.resolve = resolve;
      this.reject = reject;
    }
    event(_time, event) {
      this.result = this.fold(this.result, event);
    }
    end() {
      this.resolve(this.result);
    }
    error(_time, reason) {
      this.reject(reason);
    }
  }

  return {
    chain: (input, { project, keep, fold }) =>
      new Promise((resolve, reject) => {
        const events = filter(keep, map(project, fromArray(input)));
        run(new ReduceSink(fold, resolve, reject), scheduler, events);
      }),
  };
});

export const effect = library(async () => {
  const { Effect, Stream } = await import("effect");
  return {
    chain: (input, { project, keep, fold }) =>
      Effect.runPromise(
        Stream.fromIterable(input).pipe(
          Stream.map(project),
          Stream.filter(keep),
          Stream.runFold(0, fold),
        ),
      ),
  };
});

export const ix = library(async () => {
  const { from, reduce } = await import("ix/asynciterable");
  const { filter, map } = await import("ix/asynciterable/operators");
  return {
    chain: (input, { project, keep, fold }) =>
      reduce(from(input).pipe(map(project), filter(keep)), { callback: fold, seed: 0 }),
  };
}, FEWER_EVENTS);

export const nodeStreams = library(
  () => ({
    chain: (input, { project, keep, fold }) =>
      Readable.from(input).map(project).filter(keep).reduce(fold, 0),
  }),
  FEWER_EVENTS,
);

export const webStreams = library(() => {
  const step = (transform) => new TransformStream({ transform });
  return {
    chain: (input, { project, keep, fold }) =>
      foldAsync(
        ReadableStream.from(input)
          .pipeThrough(step((event, output) => output.enqueue(project(event))))
          .pipeThrough(step((event, output) => void (keep(event) && output.enqueue(event)))),
        fold,
      ),
  };
}, FEWER_EVENTS);

export const pMap = library(async () => {
  const { default: mapAll, pMapIterable } = await import("p-map");
  const options = { concurrency: CONCURRENCY };
  return {
    tasks: async (input, { task, fold }) => (await mapAll(input, task, options)).reduce(fold, 0),
    tasksIterable: (input, { task, fold }) => foldAsync(pMapIterable(input, task, options), fold),
  };
});

export const asyncGenerator = library(() => ({
  iterate: (input, { fold }) => foldAsync(generate(input), fold),
}));
