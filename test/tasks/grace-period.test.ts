import { asyncExpand, asyncMap, asyncStream, broadcast, catchError, finalize } from "headgate";
import { forEach, from, run, take } from "headgate";
import * as rx from "headgate/rxjs";
import { beforeEach, expect, test, vi } from "vitest";
import { never } from "../support/events.js";
import { sleep } from "../support/time.js";

beforeEach(() => void vi.useFakeTimers({ now: 0 }));

/** Event 0 fails at 10 ms, and -1 succeeds then. Any other rolls back for that long once aborted. */
async function task(rollback, { signal }) {
  if (rollback <= 0) return sleep(10).then(() => rollback || Promise.reject("failed"));
  await new Promise((resolve) => (signal.onabort = resolve));
  await sleep(rollback);
  throw signal.reason;
}

async function ending(promise) {
  const outcome = promise.then(
    () => ({ at: Date.now() }),
    (reason) => ({ reason, at: Date.now() }),
  );
  await vi.runAllTimersAsync();
  return outcome;
}

const gracePeriod = 5000;
const patient = (events, options?) =>
  from(events).pipe(asyncMap(task, { gracePeriod, ...options }));

test.each([
  [undefined, 10],
  [0, 10],
  [100, 110],
  [5000, 2010],
  [Infinity, 2010],
])("with a gracePeriod of %s, the sink rejects at %i ms", async (gracePeriod, at) => {
  expect(await ending(run(patient([0, 30, 2000], { gracePeriod })))).toEqual({
    reason: "failed",
    at,
  });
});

test.each([
  ["asyncExpand", () => run(from([0, 2000]).pipe(asyncExpand(task, { gracePeriod })))],
  ["RxJS", () => rx.lastValueFrom(rx.of(0, 2000).pipe(rx.asyncMap(task, { gracePeriod })))],
  ["retries", () => run(patient([0, 2000], { retry: { count: 0 } }))],
  ["a sink that throws", () => forEach(patient([-1, 2000]), () => Promise.reject("failed"))],
])("it holds for %s", async (_, start) => {
  expect(await ending(start())).toEqual({ reason: "failed", at: 2010 });
});

test("later steps come after it", async () => {
  const times = [];
  const note = () => (times.push(Date.now()), []);
  await ending(run(patient([0, 2000]).pipe(finalize(note), catchError(note))));
  expect(times).toEqual([2010, 2010]);
});

test("a consumer that has had enough waits for it", async () => {
  expect(await ending(run(patient([-1, 2000]).pipe(take(1))))).toEqual({ at: 2010 });
});

test("a stream that completes waits for tasks that timed out", async () => {
  const outcomes = from([2000]).pipe(asyncStream(task, { timeout: 10, gracePeriod }));
  expect(await ending(run(outcomes))).toEqual({ at: 2010 });
});

test.each([
  ["directly", (source) => source],
  ["behind a hub", (source) => broadcast(source).branch()],
  ["behind an Observable", (source) => rx.toObservable(source).pipe(rx.map(String))],
])("a sink's signal waits for it %s", async (_, wrap) => {
  const stop = new AbortController();
  setTimeout(() => stop.abort("stopped"), 10);
  expect(await ending(run(wrap(patient([2000])), stop))).toEqual({ reason: "stopped", at: 2010 });
});

test("a task that ignores its signal is waited for once", async () => {
  const ignoring = asyncMap((n, work) => (n ? never() : task(n, work)), { gracePeriod });
  expect(await ending(run(from([0, 1]).pipe(ignoring)))).toEqual({ reason: "failed", at: 5010 });
});

test("an Observable has finished once it is unsubscribed", async () => {
  const tasks = rx.asyncMap((n, work) => (n ? rx.NEVER : task(n, work)), { gracePeriod });
  expect(await ending(rx.lastValueFrom(rx.of(0, 1).pipe(tasks)))).toEqual({
    reason: "failed",
    at: 10,
  });
});

test.each([-1, NaN, "1s"])("%s is refused", (gracePeriod) => {
  expect(() => asyncMap(task, { gracePeriod })).toThrow(/gracePeriod must be/);
});
