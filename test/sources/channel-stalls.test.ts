import {
  asyncMap,
  batch,
  channel,
  consume,
  distribute,
  forEach,
  flatMap,
  poll,
  prefetch,
  run,
  take,
} from "headgate";
import { createMessage, startPipeline } from "headgate/pipeline";
import { mergeMap, toObservable } from "headgate/rxjs";
import { TestScheduler } from "rxjs/testing";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { never, range } from "../support/events.js";
import { fullWarnings, warnings } from "../support/large.js";
import { settle } from "../support/time.js";

let signal;

beforeEach(() => {
  vi.useFakeTimers();
  const controller = new AbortController();
  signal = controller.signal;
  onTestFinished(() => controller.abort());
});

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const ignore = () => {};

/** Lets a busy stream run as far as it can, and then moves the time. */
async function elapse(ms) {
  for (let turn = 0; turn < 50; turn++) await settle();
  await vi.advanceTimersByTimeAsync(ms);
}

async function sendEach(jobs, events) {
  for (const event of events) await jobs.send(event);
}

const drain = (source) => void run(source, { signal }).catch(ignore);
const each = (source, work) => void forEach(source, work, { signal }).catch(ignore);

function pipeline(source, handlers) {
  const transform = (n) => createMessage(n);
  startPipeline({ source, transform, signal, shutdownTimeout: 0, ...handlers }).on("error", ignore);
}

const CONSUMERS = {
  asyncMap: (jobs, work) => drain(jobs.pipe(asyncMap(work, { ordered: false }))),
  forEach: each,
  "forEach after prefetch": (jobs, work) => each(jobs.pipe(prefetch()), work),
  "forEach after batch": (jobs, work) => each(jobs.pipe(batch({ size: 2, timeout: 1 })), work),
  "forEach after flatMap": (jobs, work) => each(jobs.pipe(flatMap(() => range(50))), work),
  "for await"(jobs, work) {
    const loop = async () => {
      for await (const job of jobs) await work(job);
    };
    loop().catch(ignore);
  },
  consume: (jobs, work) => void consume(jobs, work, { signal }).catch(ignore),
  "a worker of distribute": (jobs, work) => each(distribute(jobs).branch(), work),
  "a pipeline": (source, handleMessage) => pipeline(source, { handleMessage }),
  "a pipeline's batcher": (source, handleBatch) =>
    pipeline(source, { batchers: { default: { size: 1, handleBatch } } }),
  mergeMap(jobs, work) {
    const subscription = toObservable(jobs).pipe(mergeMap(work, 4)).subscribe();
    onTestFinished(() => subscription.unsubscribe());
  },
};

describe("a consumer that awaits send into its own channel", () => {
  async function expectOneWarning(start, options = {}, event: unknown = 0) {
    const all = fullWarnings();
    // The hub inside a pipeline with batchers reports the same deadlock.
    const own = () => all.filter(({ message }) => !message.startsWith("a hub"));
    const jobs = channel(options);
    start(jobs, () => sendEach(jobs, Array(5000).fill(event)).catch(ignore));
    jobs.push(event);
    await elapse(9999);
    expect(all).toEqual([]);
    await elapse(1002);
    const message = /^a channel .* 10 s.*only slow.*asyncExpand.*push\.\n.*channel-stalls\.test/s;
    expect(own()).toEqual([{ code: "STALLED", message: expect.stringMatching(message) }]);
    await elapse(40_000);
    expect(own()).toHaveLength(1);
  }

  test.each(Object.entries(CONSUMERS))("is reported after 10 s in %s", (_, start) =>
    expectOneWarning(start),
  );

  test.each([
    [{ capacity: 0 }, 0],
    [{ capacity: Infinity, maxBytes: 100 }, "x".repeat(30)],
    [{ capacity: Infinity }, new Uint8Array(100_000)],
  ])("is reported under %o", (options, event) => expectOneWarning(each, options, event));

  test("is reported while another stream moves", () => {
    each(
      poll(() => [0], { interval: 300 }),
      ignore,
    );
    return expectOneWarning(each);
  });

  test("is reported for both channels of a circle", async () => {
    const codes = warnings();
    const [pages, links] = [channel({ capacity: 2 }), channel({ capacity: 2 })];
    each(pages, () => sendEach(links, range(20)));
    each(links, (link) => pages.send(link));
    pages.push(0);
    await elapse(11_000);
    expect(codes).toEqual(["STALLED", "STALLED"]);
  });
});

describe("no stall is reported", () => {
  test.each(Object.entries(CONSUMERS))("if %s takes 8 s for each call", async (_, start) => {
    const [codes, jobs] = [warnings(), channel({ capacity: 5 })];
    let calls = 0;
    start(jobs, () => sleep(8000).then(() => calls++));
    const sending = vi.fn();
    sendEach(jobs, range(100_000)).then(sending, ignore);
    await elapse(100_000);
    expect([codes, calls >= 12, sending.mock.calls]).toEqual([[], true, []]);
  });

  test("if no sender waits, and then no timer is left", async () => {
    const [codes, jobs] = [warnings(), channel({ capacity: 0 })];
    void jobs.send(0);
    each(jobs, never);
    jobs.push(1);
    await elapse(60_000);
    expect([codes, vi.getTimerCount()]).toEqual([[], 0]);
  });

  test("before there is a consumer, whose time starts when it connects", async () => {
    const [codes, jobs] = [warnings(), channel({ capacity: 0 })];
    jobs.send(0).catch(ignore);
    await elapse(60_000);
    expect([codes, vi.getTimerCount()]).toEqual([[], 0]);
    const subscription = jobs.connect({ next: ignore, complete: ignore, error: ignore });
    await elapse(10_000);
    expect(codes).toEqual(["STALLED"]);
    subscription.cancel();
  });

  test("if the default limit in bytes grows and ends the wait", async () => {
    const [codes, jobs] = [warnings(), channel()];
    const large = "x".repeat(1_000_000);
    each(jobs, (event) => event === "first" && sendEach(jobs, Array(20).fill(large)));
    jobs.push("first");
    await elapse(60_000);
    expect(codes).toEqual(["BUFFER_GROWN"]);
  });

  test("in virtual time, which gains no frames", () => {
    const [codes, jobs] = [warnings(), channel({ capacity: 0 })];
    const scheduler = new TestScheduler((actual, expected) => expect(actual).toEqual(expected));
    scheduler.run(({ cold, expectObservable }) => {
      for (const name of "abc") void jobs.send(name);
      jobs.close();
      const slowly = toObservable(jobs).pipe(mergeMap((x) => cold("20s (x|)", { x }), 1));
      expectObservable(slowly).toBe("20s a 19999ms b 19999ms (c|)");
    });
    expect([codes, scheduler.frame, vi.getTimerCount()]).toEqual([[], 60_000, 0]);
  });
});

test("a channel that stalls twice warns once", async () => {
  const [codes, jobs] = [warnings(), channel({ capacity: 0 })];
  each(jobs, () => sleep(15_000));
  sendEach(jobs, range(10)).catch(ignore);
  await elapse(60_000);
  expect(codes).toEqual(["STALLED"]);
});

test("many short waits share one timer, which goes with the consumer", async () => {
  const jobs = channel({ capacity: 0 });
  const [timers, listeners] = [
    vi.spyOn(globalThis, "setInterval"),
    process.listeners("beforeExit"),
  ];
  const done = forEach(jobs.pipe(take(50)), () => sleep(10));
  sendEach(jobs, range(100)).catch(ignore);
  await elapse(500);
  await done;
  expect([timers.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
  expect(process.listeners("beforeExit")).toEqual(listeners);
  timers.mockRestore();
});
