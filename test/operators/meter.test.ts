import { asyncMap, batch, channel, consume, distribute, flatMap, forEach, from } from "headgate";
import { map, merge, meter, meters, prefetch, producer, retry, run, Source, take } from "headgate";
import { toArray } from "headgate";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { onMeterEnd } from "../../src/core/diagnostics/meter.js";
import { iterable } from "../support/chains.js";
import { block, blocking, useMeterClock, verdicts } from "../support/meters.js";
import { sleep } from "../support/time.js";

useMeterClock();

const endless = (make?) => from(iterable(Infinity, make).input);
const never = () => new Promise(() => {});
const slow = () => asyncMap((event) => sleep(10, event), { concurrency: 1 });
const brief = () => sleep(1);

async function* every(ms) {
  for (;;) yield await sleep(ms, 0);
}

/** Runs `source` into `action` for `ms`, and returns what `look` sees before it is cancelled. */
async function watchFor(ms, source, action, look = verdicts, sink = forEach) {
  const controller = new AbortController();
  const done = sink(source, action, { signal: controller.signal }).catch(() => {});
  await vi.advanceTimersByTimeAsync(ms);
  const seen = look();
  controller.abort();
  await vi.advanceTimersByTimeAsync(1000);
  await done;
  return seen;
}

describe("the slow step lies after the last meter that waits for its consumer", () => {
  const between = ["a: consumer", "b: source"];
  const afterBoth = ["a: consumer", "b: consumer"];
  const beforeBoth = ["a: source", "b: source"];
  const [a, b] = [meter("a"), meter("b")];
  const buffer = prefetch({ maxDemand: 20 });
  const busy = map(blocking(10));

  test.for([
    ["an async step", () => endless().pipe(a, slow(), b), brief, between],
    [
      "an async step between buffers",
      () => endless().pipe(a, buffer, slow(), buffer, b),
      brief,
      between,
    ],
    ["a synchronous step", () => endless().pipe(a, busy, b), brief, between],
    [
      "a synchronous step before a buffer",
      () => endless().pipe(a, busy, buffer, b),
      brief,
      between,
    ],
    [
      "a synchronous step that a timer feeds, before a buffer",
      () => from(every(1)).pipe(a, busy, buffer, b),
      () => sleep(2),
      between,
    ],
    ["an async sink", () => endless().pipe(a, buffer, b), () => sleep(10), afterBoth],
    ["a synchronous sink", () => from(every(1)).pipe(a, buffer, b), () => block(10), afterBoth],
    ["an async source", () => from(every(10)).pipe(a, buffer, b), brief, beforeBoth],
    ["a synchronous source", () => endless(blocking(10)).pipe(a, b), brief, beforeBoth],
    [
      "a synchronous source before a buffer",
      () => endless(blocking(10)).pipe(buffer, a, b),
      brief,
      beforeBoth,
    ],
    [
      "a sink after batches",
      () => endless().pipe(a, batch({ size: 5 }), b),
      () => sleep(10),
      afterBoth,
    ],
  ])("%s", async ([, build, action, expected]) => {
    expect(await watchFor(1000, build(), action)).toEqual(expected);
  });

  test("a pause by bytes, while demand for events is left", async () => {
    const large = endless(() => new Uint8Array(2 ** 19)).pipe(a);
    const [reading] = await watchFor(100, large, never, meters, consume);
    expect(reading.events).toBeLessThan(10);
    expect(reading).toMatchObject({ waitedForSource: 0, waitedForConsumer: 100 });
  });

  test("a pause by bytes that another source has caused", async () => {
    const large = () => endless(() => new Uint8Array(2 ** 19));
    const both = merge(large().pipe(a), large().pipe(b)).pipe(prefetch());
    expect(await watchFor(1000, both, () => sleep(10))).toEqual(afterBoth);
  });
});

describe("a reading", () => {
  test("includes the wait in progress, on either side", async () => {
    const events = channel();
    const done = forEach(from(events).pipe(meter("m")), () => sleep(100));
    await vi.advanceTimersByTimeAsync(30);
    expect(meters()).toEqual([
      { name: "m", events: 0, rate: 0, waitedForSource: 30, waitedForConsumer: 0 },
    ]);
    await events.send(1);
    await vi.advanceTimersByTimeAsync(70);
    expect(meters()).toEqual([
      { name: "m", events: 1, rate: 10, waitedForSource: 30, waitedForConsumer: 70 },
    ]);
    events.close();
    await vi.runAllTimersAsync();
    await done;
  });

  test("has the recent rate, which falls to 0 within two seconds of a stall", async () => {
    let pause = 10;
    const source = producer(() => sleep(pause, [0])).pipe(meter("m"));
    const controller = new AbortController();
    const done = run(source, { signal: controller.signal }).catch(() => {});
    const rateAfter = async (ms) => (await vi.advanceTimersByTimeAsync(ms), meters()[0].rate);
    expect(await rateAfter(5500)).toBeCloseTo(100, -1);
    pause = 50;
    expect(Math.round(await rateAfter(2500))).toBe(20);
    pause = 1e6;
    expect(await rateAfter(2100)).toBe(0);
    controller.abort();
    await vi.runAllTimersAsync();
    await done;
  });

  test("is separate for each stream that uses a name, in the order of the chains", async () => {
    const chain = (length) =>
      from(iterable(length).input).pipe(meter("in"), prefetch(), meter("out"), batch({ size: 9 }));
    const first = forEach(endless().pipe(meter("in"), meter("out"), take(2)), () => sleep(50));
    const seen = await watchFor(10, chain(Infinity), never, meters);
    await first;
    expect(seen.map(({ name }) => name)).toEqual(["in", "out", "in", "out"]);
    expect(seen.slice(0, 3).map(({ events }) => events)).toEqual([1, 1, 1000]);
  });

  test("lists the meters of inner streams before those after them", async () => {
    const inner = () => endless().pipe(meter("inner"));
    const source = endless().pipe(meter("outer"), flatMap(inner), meter("last"));
    const seen = await watchFor(10, source, never, meters);
    expect(seen.map(({ name }) => name)).toEqual(["outer", "inner", "last"]);
  });
});

describe("demand", () => {
  test("reaches the source as it would without a meter", async () => {
    const requests = async (...operators) => {
      const asked = [];
      const source = producer((demand) => (asked.push(demand), Array(Math.min(demand, 7)).fill(0)));
      await toArray(source.pipe(...operators, prefetch({ maxDemand: 10 }), take(100)));
      return asked;
    };
    expect(await requests(meter("m"))).toEqual(await requests());
  });

  test("is not made up: nothing is read ahead, and no timer is set", async () => {
    const probe = iterable();
    const look = () => [probe.read, vi.getTimerCount()];
    expect(await watchFor(10, from(probe.input).pipe(meter("m")), never, look)).toEqual([1, 0]);
  });

  test("a worker that leaves gives its events back through a meter", async () => {
    const hub = distribute([...Array(20).keys()], { keepAlive: true });
    const first = await toArray(hub.branch().pipe(meter("m"), prefetch(), take(3)));
    expect([...first, ...(await toArray(hub.branch()))]).toEqual([...Array(20).keys()]);
  });
});

describe("a stream that has ended leaves no meter, and reports its last reading once", () => {
  const failing = () => endless((n) => (n < 3 ? n : JSON.parse("{")));

  test.for([
    ["completed", () => run(from([1, 2, 3]).pipe(meter("m"))), [3]],
    ["empty", () => run(from([]).pipe(meter("m"))), [0]],
    ["failed", () => run(failing().pipe(meter("m"))), [3]],
    ["cancelled", () => run(endless().pipe(meter("m"), take(3))), [3]],
    ["retried", () => run(failing().pipe(meter("m"), retry({ count: 1, delay: 0 }))), [3, 0]],
  ])("%s", async ([, start, expected]) => {
    const counts = [];
    onTestFinished(onMeterEnd(({ events }) => counts.push(events)));
    const done = start().catch(() => {});
    await vi.runAllTimersAsync();
    await done;
    expect(counts).toEqual(expected);
  });
});

test.for([undefined, "", 3])("the name %s is refused at the call", (name) => {
  expect(() => meter(name)).toThrow(/^name must be a string that is not empty/);
});

test("a source that throws while connecting leaves no meter", async () => {
  const broken = new Source(() => {
    throw "boom";
  });
  await expect(run(broken.pipe(meter("broken")))).rejects.toBe("boom");
  expect(meters()).toEqual([]);
});
