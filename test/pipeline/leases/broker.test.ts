// What a user's broker may leave out, and what happens when it is wrong.
import { consume, prefetch } from "headgate";
import { leasedSource, startPipeline } from "headgate/pipeline";
import { manualSubscriber } from "headgate/testing";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { range } from "../../support/events.js";
import { sleep } from "../../support/time.js";

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
const elapse = (ms) => vi.advanceTimersByTimeAsync(ms);
const fail = (reason) => () => {
  throw reason;
};

function queueOf(count, overrides = {}) {
  const waiting = range(count);
  const settled = [];
  const broker = {
    fetch: vi.fn((limit) => waiting.splice(0, limit)),
    settle: (outcomes) => settled.push(...outcomes.map((o) => `${o.delivery} ${o.status}`)),
    ...overrides,
  };
  return { waiting, settled, broker };
}

async function take(source, count) {
  const reader = manualSubscriber(source);
  reader.request(count);
  await elapse(0);
  return reader;
}

describe("a broker with only fetch and settle", () => {
  test("gives its deliveries as data, and gets the outcome and the action of each", async () => {
    const { broker } = queueOf(2, { settle: vi.fn() });
    const { events } = await take(leasedSource(broker), 2);
    expect(events.map(({ data, metadata, attempt }) => [data, metadata, attempt])).toEqual([
      [0, {}, 1],
      [1, {}, 1],
    ]);
    await Promise.all([events[0].ack(), events[1].withAction("bury").nack()]);
    expect(broker.settle.mock.calls[0][0]).toEqual([
      { delivery: 0, status: "ok", action: undefined },
      { delivery: 1, status: "failed", action: "bury" },
    ]);
  });

  test("is read only as fast as a slow consumer, and nothing is left behind", async () => {
    const { broker, waiting, settled } = queueOf(10_000);
    const handleMessage = () => sleep(100);
    const pipeline = startPipeline({ source: leasedSource(broker), handleMessage });
    await elapse(1000);
    expect(10_000 - waiting.length - settled.length).toBeLessThanOrEqual(100);
    await Promise.all([pipeline.stop(), elapse(5000)]);
    expect(settled).toEqual(range(10_000 - waiting.length).map((n) => `${n} ok`));
    expect(vi.getTimerCount()).toBe(0);
  });

  test("is asked for one message at a time by for await, which leaves none unhandled", async () => {
    const { broker, waiting, settled } = queueOf(5);
    const loop = async () => {
      for await (const message of leasedSource(broker)) {
        await message.ack();
        if (message.data === 1) break;
      }
    };
    await Promise.all([loop(), elapse(1000)]);
    expect(broker.fetch.mock.calls.map(([count]) => count)).toEqual([1, 1]);
    expect([settled, waiting]).toEqual([
      ["0 ok", "1 ok"],
      [2, 3, 4],
    ]);
  });

  test("is polled while it is empty, and not without demand", async () => {
    const { broker } = queueOf(0);
    const reader = manualSubscriber(leasedSource(broker));
    await elapse(1000);
    reader.request(1);
    await elapse(1000);
    await reader.cancel();
    expect([broker.fetch.mock.calls.length, vi.getTimerCount()]).toEqual([11, 0]);
  });

  test("starves no timer when it always has messages ready", async () => {
    vi.useRealTimers();
    const source = leasedSource({ fetch: (count) => range(count), settle() {} });
    const signal = AbortSignal.timeout(5);
    const reading = consume(source.pipe(prefetch()), () => {}, { signal });
    await expect(reading).rejects.toMatchObject({ name: "TimeoutError" });
  });

  test("has every error retried, and printed unless there is an onError", async () => {
    const printed = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    for (const options of [{}, { onError: fail("ignored") }]) {
      const { broker } = queueOf(1);
      broker.fetch.mockImplementationOnce(fail("down"));
      const reader = await take(leasedSource(broker, options), 1);
      await elapse(100);
      expect(reader.events).toHaveLength(1);
    }
    expect(printed.mock.calls).toEqual([[expect.stringContaining("leasedSource"), "down"]]);
  });
});

describe("a function that makes the broker", () => {
  test("runs for each subscription, and each broker is stopped once", async () => {
    const log = [];
    const source = leasedSource(() => {
      const n = log.push("open");
      const fetch = n === 1 ? fail("gone") : () => [];
      return { fetch, settle() {}, isTransient: () => false, stop: () => log.push("stop") };
    });
    const pipeline = startPipeline({ source });
    await elapse(1000);
    await pipeline.stop();
    expect(log).toEqual(["open", "stop", "open", "stop"]);
  });

  test("can end the pause after an empty fetch", async () => {
    const { broker, waiting } = queueOf(0);
    let wake;
    const open = (context) => (({ wake } = context), broker);
    const reader = await take(leasedSource(open, { pollInterval: 60_000 }), 1);
    waiting.push(7);
    wake();
    await elapse(0);
    expect(reader.events).toMatchObject([{ data: 7 }]);
  });

  test.each([
    [fail(new Error("no url")), "no url"],
    [() => {}, "The broker must be an object with fetch and settle, got undefined"],
    [async () => queueOf(0).broker, "The broker must be ready at once"],
  ])("fails the stream if it makes none: %#", async (open, text) => {
    expect((await take(leasedSource(open), 1)).reason.message).toContain(text);
  });
});

test.each([
  [{ fetch: undefined }, {}, "broker.fetch must be a function"],
  [{ settle: undefined }, {}, "broker.settle must be a function"],
  [{ describe: "body" }, {}, "broker.describe must be a function"],
  [{ extend() {} }, {}, "broker.leaseTime must be above 0"],
  [{ extend() {}, leaseTime: NaN }, {}, "broker.leaseTime must be above 0"],
  [{ leaseTime: 1000 }, {}, "broker.extend must be a function"],
  [{ longPoll: -1 }, {}, "broker.longPoll must be"],
  [{}, { maxMessages: 0 }, "maxMessages must be"],
  [{}, { pollInterval: "1" }, "pollInterval must be"],
  [{}, { retry: { delay: -1 } }, "delay must be"],
  [{}, { onError: true }, "onError must be"],
  [{}, 5, "options must be"],
])("%o with the options %o is refused at the call", (overrides, options, text) => {
  expect(() => leasedSource(queueOf(0, overrides).broker, options)).toThrow(text);
});

describe("fetch", () => {
  test("may yield, and what it yields after a cancellation is released", async () => {
    async function* fetch(count) {
      for (const n of range(count)) yield await sleep(50, n);
    }
    const { broker, settled } = queueOf(0, { fetch });
    const reader = await take(leasedSource(broker), 3);
    await elapse(50);
    expect(reader.events).toMatchObject([{ data: 0 }]);
    await Promise.all([reader.cancel(), elapse(100)]);
    expect([settled, vi.getTimerCount()]).toEqual([["1 released", "2 released"], 0]);
  });

  test.each([undefined, null, "text", { Messages: [] }])(
    "fails the source with no retry if it returns %o",
    async (result) => {
      const { broker } = queueOf(0, { fetch: vi.fn(async () => result) });
      const reader = await take(leasedSource(broker), 1);
      await elapse(1000);
      expect(reader.reason).toMatchObject({
        code: "INVALID_RESULT",
        message: expect.stringContaining("broker.fetch"),
      });
      expect([broker.fetch.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
    },
  );

  test.each([
    ["undefined", () => [0, undefined, 1]],
    ["null", () => [0, null, 1]],
    ["undefined", () => Object.assign([0], { 2: 1 })],
    [
      "null",
      async function* () {
        yield* [null, 0, 1];
      },
    ],
  ])("fails the source if a delivery is %s, and releases the others: %#", async (text, fetch) => {
    const { broker, settled } = queueOf(0, { fetch });
    const { events, reason } = await take(leasedSource(broker), 3);
    expect([events, settled]).toEqual([[], ["0 released", "1 released"]]);
    expect(reason.code).toBe("INVALID_RESULT");
    expect(reason.message).toMatch(new RegExp(`^broker.fetch .* got ${text}$`));
  });

  test("is reported once for giving too many, which wait for demand or are released", async () => {
    const onError = vi.fn();
    const { broker, settled, waiting } = queueOf(99, { fetch: () => waiting.splice(0, 3) });
    const reader = await take(leasedSource(broker, { onError }), 1);
    reader.request(2);
    await elapse(1000);
    expect([reader.events.length, waiting.length]).toEqual([3, 96]);
    reader.request(1);
    await elapse(0);
    await reader.cancel();
    expect(settled).toEqual(["4 released", "5 released"]);
    expect(onError.mock.calls).toMatchObject([[{ code: "INVALID_RESULT" }]]);
  });

  test("is closed if it yields without end", async () => {
    const [closed, onError] = [vi.fn(), vi.fn()];
    async function* fetch() {
      try {
        for (let n = 0; ; n++) yield n;
      } finally {
        closed();
      }
    }
    const { events } = await take(leasedSource({ fetch, settle() {} }, { onError }), 2);
    expect([events.length, closed.mock.calls.length, onError.mock.calls.length]).toEqual([2, 1, 1]);
  });
});

test.each([
  ["the data itself", (n) => ({ n })],
  ["nothing", () => {}],
  ["a promise", async (data) => ({ data })],
  ["null as metadata", (data) => ({ data, metadata: null })],
  ["an id as metadata", (data) => ({ data, metadata: "a1" })],
  ["an attempt of 0", (data) => ({ data, attempt: 0 })],
])("a describe that returns %s fails the source, and releases the fetch", async (_, describe) => {
  const { broker, settled } = queueOf(2, { describe });
  const { events, reason } = await take(leasedSource(broker), 2);
  expect([events, settled]).toEqual([[], ["0 released", "1 released"]]);
  expect([reason.code, reason.message]).toEqual([
    "INVALID_RESULT",
    expect.stringContaining("broker.describe"),
  ]);
});

describe("settle", () => {
  async function reasonsOf(count, settle, options = {}) {
    const { broker } = queueOf(count, { settle });
    const { events } = await take(leasedSource(broker, { onError() {}, ...options }), count);
    const results = Promise.allSettled(events.map((message) => message.ack()));
    await elapse(60_000);
    return (await results).map(({ reason }) => reason);
  }

  test("may splice its outcomes into batches, each of which can fail in part or whole", async () => {
    const accepted = new Set();
    let requests = 0;
    const reasons = await reasonsOf(25, async (outcomes, { retry, refuse }) => {
      while (outcomes.length > 0) {
        const batch = outcomes.splice(0, 10);
        if (++requests === 2) throw "down";
        for (const outcome of batch) {
          if (outcome.delivery < 2) refuse(outcome, `bad ${outcome.delivery}`);
          else if (outcome.delivery === 24 && requests < 6) retry(outcome, "busy");
          else accepted.add(outcome.delivery);
        }
      }
    });
    expect(reasons).toEqual(["bad 0", "bad 1", ...Array(23).fill(undefined)]);
    expect([...accepted]).toEqual(range(23, 2));
  });

  test("cannot pass a delivery off as an outcome", async () => {
    const settle = ([{ delivery }], { retry }) => retry(delivery, "busy");
    expect(await reasonsOf(1, settle)).toMatchObject([{ code: "INVALID_OPTION" }]);
  });

  test("is given up after ten retries", async () => {
    const settle = vi.fn(fail("down"));
    expect([await reasonsOf(1, settle), settle.mock.calls.length]).toEqual([["down"], 11]);
  });
});

test("a throw from isTransient or stop goes to onError, and nothing hangs", async () => {
  const onError = vi.fn();
  const { broker } = queueOf(1, { settle: fail("a"), isTransient: fail("b"), stop: fail("c") });
  const reader = await take(leasedSource(broker, { onError }), 1);
  await expect(reader.events[0].ack()).rejects.toBe("a");
  await reader.cancel();
  expect(onError.mock.calls).toEqual([["b"], ["c"]]);
});

test("an async isTransient is named to onError, and counts as having said no", async () => {
  const onError = vi.fn();
  const { broker } = queueOf(0, { fetch: fail("down"), isTransient: async () => true });
  expect((await take(leasedSource(broker, { onError }), 1)).reason).toBe("down");
  expect(onError.mock.calls).toMatchObject([
    [{ message: "broker.isTransient must answer at once, but returned a promise" }],
  ]);
});

test("an id that comes again before its failure is confirmed keeps its new lease", async () => {
  const { broker, waiting } = queueOf(1, {
    settle: () => (waiting.push(0), sleep(500)),
    extend: vi.fn(),
    leaseTime: 3000,
  });
  const reader = await take(leasedSource(broker), 2);
  void reader.events[0].nack();
  await elapse(2000);
  expect([reader.events.length, broker.extend.mock.calls[0]?.[0]]).toEqual([2, [0]]);
  await Promise.all([reader.events[1].ack(), elapse(500)]);
  expect(vi.getTimerCount()).toBe(0);
});
