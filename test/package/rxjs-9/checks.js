// How RxJS 9's Observables go in to headgate and out of it.
/* global Observable */
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { asyncMap, forEach, from, take, toArray } from "headgate";
import { ColdObservable, Subject } from "rxjs";
import { map } from "rxjs/map";
import { mergeMap } from "rxjs/merge-map";

const failure = new Error("refused");
const isFailure = (reason) => reason === failure;
const never = () => new Promise(() => {});

function rows(length) {
  const probe = { read: 0, isClosed: false, [Symbol.iterator]: events };
  function* events() {
    try {
      while (probe.read < length) yield probe.read++;
    } finally {
      probe.isClosed = true;
    }
  }
  return probe;
}

async function until(isDone) {
  for (let waited = 0; !isDone(); waited += 5) {
    assert.ok(waited < 10_000, `Never true: ${isDone}`);
    await sleep(5);
  }
}

const goingIn = (Kind) => ({
  async values() {
    const numbers = new Kind((subscriber) => {
      subscriber.next(1);
      setTimeout(() => {
        subscriber.next(2);
        subscriber.complete();
      });
    })[map]((n) => n * 10);
    assert.deepEqual(await toArray(numbers), [10, 20]);
    assert.deepEqual(await toArray(from(numbers).pipe(asyncMap(async (n) => n + 1))), [11, 21]);
  },

  async "an error, after the values"() {
    const seen = [];
    const failing = new Kind((subscriber) => {
      subscriber.next(1);
      subscriber.next(2);
      subscriber.error(failure);
    });
    await assert.rejects(
      forEach(failing, async (n) => seen.push(n)),
      isFailure,
    );
    assert.deepEqual(seen, [1, 2]);
  },

  async "take stops a synchronous producer"() {
    let sent = 0;
    const numbers = new Kind((subscriber) => {
      while (subscriber.active && sent < 1000) subscriber.next(sent++);
    });
    assert.deepEqual(await toArray(from(numbers).pipe(take(2))), [0, 1]);
    assert.equal(sent, 2);
  },

  async "a sink's signal aborts the subscriber's"() {
    const controller = new AbortController();
    let signal;
    let teardowns = 0;
    const silent = new Kind((subscriber) => {
      signal = subscriber.signal;
      subscriber.addTeardown(() => teardowns++);
    });
    const done = toArray(silent, { signal: controller.signal });
    await until(() => signal);
    controller.abort(failure);
    await assert.rejects(done, isFailure);
    assert.deepEqual([signal.reason, teardowns], [failure, 1]);
  },

  async "it does not pause, and fills the buffer"() {
    const numbers = new Kind((subscriber) => {
      for (const n of rows(100)) subscriber.next(n);
      subscriber.complete();
    });
    const seen = [];
    const buffer = { size: 1, overflow: "keep-last" };
    for await (const n of from(numbers, { buffer })) seen.push(n);
    assert.deepEqual(seen, [0, 99]);
  },
});

const subject = {
  async "its values go in"() {
    const events = new Subject();
    const all = toArray(events);
    events.next(1);
    events.next(2);
    events.complete();
    assert.deepEqual(await all, [1, 2]);
  },
};

const goingOut = {
  async values() {
    const numbers = Observable.from(from([1, 2]))[map]((n) => n * 10);
    assert.deepEqual(await numbers.toArray(), [10, 20]);
  },

  async "an error, after the values"() {
    const seen = [];
    const failing = from([1, 2]).pipe(asyncMap(async (n) => (n < 2 ? n : Promise.reject(failure))));
    await assert.rejects(
      Observable.from(failing).forEach((n) => seen.push(n)),
      isFailure,
    );
    assert.deepEqual(seen, [1]);
  },

  async "take closes the source"() {
    const probe = rows(1000);
    assert.deepEqual(await Observable.from(from(probe)).take(2).toArray(), [0, 1]);
    await until(() => probe.isClosed);
    assert.equal(probe.read, 2);
  },

  async "the signal aborts a running task, with its reason"() {
    const controller = new AbortController();
    const probe = rows(1000);
    let signal;
    const task = (_, context) => ((signal = context.signal), never());
    const tasks = from(probe).pipe(asyncMap(task, { concurrency: 1 }));
    Observable.from(tasks).subscribe({}, { signal: controller.signal });
    await until(() => signal);
    controller.abort(failure);
    await until(() => probe.isClosed);
    assert.equal(signal.reason, failure);
  },

  async "a slow step in RxJS does not pause the source"() {
    const probe = rows(5000);
    Observable.from(from(probe))[mergeMap](never, { concurrent: 1 }).subscribe({});
    await until(() => probe.isClosed);
    assert.equal(probe.read, 5000);
  },

  async "a slow step in Headgate pauses the source"() {
    const probe = rows(5000);
    Observable.from(from(probe).pipe(asyncMap(never, { concurrency: 2 }))).subscribe({});
    await sleep(50);
    assert.equal(probe.read, 2);
  },
};

const groups = {
  "An Observable goes in": goingIn(Observable),
  "A ColdObservable goes in": goingIn(ColdObservable),
  "A Subject": subject,
  "A Source goes out": goingOut,
};
for (const [group, checks] of Object.entries(groups)) {
  for (const [name, check] of Object.entries(checks)) {
    // Printed first, so that the last line names a check that fails or hangs.
    console.log(`${group}: ${name}`);
    await check();
  }
}
console.log("All checks passed");
