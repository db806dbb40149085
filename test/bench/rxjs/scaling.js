import { deepStrictEqual, ok } from "node:assert";
import { numbers } from "../engine/work.js";
import { rate } from "../measure.js";
import { generated, pauses, task } from "./slow-chains.js";

const EFFORT = 0.4;
const EVENTS_IN_A_GROUP = 40;
/** More than a share may read ahead. */
const SHARED_EVENTS = 1500;

/** The time of one `run`, from `times` in a row, so that samples of either size make as much garbage. */
async function seconds(run, expected, times) {
  async function sample() {
    for (let i = 1; i < times; i++) await run();
    return run();
  }
  return 1 / (await rate(times, sample, expected, EFFORT));
}

/** Counts the events with a plain subscriber, so that no drop-in but those under test is timed. */
const counted = (events) =>
  new Promise((resolve, error) => {
    let count = 0;
    events.subscribe({ next: () => count++, error, complete: () => resolve(count) });
  });

const groups = (inEach) => (rx, size, times) => {
  const input = numbers(size * EVENTS_IN_A_GROUP);
  const events = rx.from(generated(input)).pipe(
    rx.groupBy((n) => n % size),
    rx.mergeMap((group) => group.pipe(inEach(rx), rx.concatMap(task))),
  );
  return seconds(() => counted(events), input.length, times);
};

function slowSubscribers(rx, size, times) {
  const source = rx.from(generated(numbers(SHARED_EVENTS)));
  function run() {
    // A synchronous source would otherwise start before the second subscriber has joined.
    const start = new rx.Subject();
    const shared = rx.concat(start, source).pipe(rx.share());
    const counts = Array.from({ length: size }, () => counted(shared.pipe(rx.concatMap(task))));
    start.complete();
    return Promise.all(counts);
  }
  return seconds(run, Array(size).fill(SHARED_EVENTS), times);
}

async function passingSubscribers(rx, size, times, isStock) {
  const input = numbers(10 * SHARED_EVENTS);
  const end = new rx.Subject();
  const shared = rx.concat(generated(input), end).pipe(rx.share());
  let release, handled;
  const released = new Promise((resolve) => (release = resolve));
  const paused = pauses(() => (handled = counted(shared.pipe(rx.concatMap(() => released)))));
  ok(paused || isStock, "The share did not pause.");

  const passer = shared.pipe(rx.concatMap(task));
  function run() {
    const joined = Array.from({ length: size }, () => passer.subscribe());
    const open = joined.filter((subscription) => !subscription.closed);
    // The last leaves first, since a Subject moves up all those behind one that leaves.
    for (const subscription of open.reverse()) subscription.unsubscribe();
    return open.length;
  }
  const cost = await seconds(run, size, times);
  release();
  end.complete();
  deepStrictEqual(await handled, input.length);
  return cost;
}

/** Only the asking is timed: RxJS's own Subject takes more than linear time to answer. */
async function waitingRequests(rx, size, times) {
  const ids = numbers(size);
  function ask() {
    const server = new rx.Subject();
    const replies = server.pipe(rx.share());
    const request = (id) => rx.firstValueFrom(replies.pipe(rx.map((batch) => batch[id])));
    return { server, answers: ids.map(request) };
  }
  async function answer(asked) {
    for (const { server, answers } of asked) {
      server.next(ids);
      deepStrictEqual(await Promise.all(answers), ids);
    }
  }
  return 1 / (await rate(times, () => Array.from({ length: times }, ask), answer, EFFORT / 2));
}

/**
 * Each case has its smaller size, and gives the seconds that a size costs. The sizes are modest,
 * because RxJS itself takes linear time to remove one subscriber of a Subject, or one teardown.
 */
export const CASES = {
  groups: [50, groups((rx) => rx.identity)],
  "groups with a timeout": [50, groups((rx) => rx.timeout(60_000))],
  "slow subscribers": [20, slowSubscribers],
  "passing subscribers": [50, passingSubscribers],
  "waiting requests": [200, waitingRequests],
};
