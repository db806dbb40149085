import { poll, producer, run, toArray } from "headgate";
import { manualSubscriber } from "headgate/testing";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { asking, never, range } from "./support.js";

beforeEach(() => void vi.useFakeTimers());

const demands = (produce) => produce.mock.calls.map(([demand]) => demand);

describe("producer", () => {
  test("is asked again for a shortfall", () => {
    const produce = vi.fn((demand) => range(Math.min(demand, 2)));
    expect(asking(producer(produce), 5).events).toHaveLength(5);
    expect(demands(produce)).toEqual([5, 3, 1]);
  });

  test("serves later demand from a surplus first", () => {
    const produce = vi.fn((_, { index }) => range(5, index * 5));
    const subscriber = asking(producer(produce), 2);
    subscriber.request(4);
    expect([subscriber.events, demands(produce)]).toEqual([range(6), [2, 1]]);
  });

  test("limits a surplus with buffer", () => {
    const buffer = { size: 2, overflow: "keep-last" };
    const source = producer(() => range(9), { buffer });
    const subscriber = asking(source, 1);
    subscriber.request(2);
    expect(subscriber.events).toEqual([0, 7, 8]);
  });

  test.each([
    ["synchronous", () => []],
    ["async", async () => []],
  ])("backs off when a %s call has nothing", async (_, nothing) => {
    const start = Date.now();
    const times = [];
    const produce = () => (times.push(Date.now() - start), nothing());
    const subscriber = asking(producer(produce, { maxIdleDelay: 8 }), 1);
    subscriber.request(1);
    await vi.advanceTimersByTimeAsync(31);
    expect(times).toEqual([0, 1, 3, 7, 15, 23, 31]);
    await subscriber.cancel();
    expect(vi.getTimerCount()).toBe(0);
  });

  test("delivers one event at once against a demand of 1000", () => {
    const source = producer((_, { index }) => (index === 0 ? ["only"] : never()));
    expect(asking(source, 1000).events).toEqual(["only"]);
  });

  test("does not overlap calls, and aborts the pending one on cancel", async () => {
    const produce = vi.fn(never);
    const subscriber = asking(producer(produce), 1);
    subscriber.request(1);
    await subscriber.cancel("enough");
    expect(produce.mock.calls.map(([, { signal }]) => signal.reason)).toEqual(["enough"]);
  });

  test("ends on null, and fails on a rejection or any other result", async () => {
    expect(await toArray(producer(async (_, { index }) => (index ? null : [1])))).toEqual([1]);
    await expect(run(producer(() => Promise.reject("boom")))).rejects.toBe("boom");
    await expect(run(producer(() => {}))).rejects.toMatchObject({ code: "INVALID_RESULT" });
  });
});

describe("poll", () => {
  test("follows a growing chain, serving stored demand on each tick", async () => {
    const chain = range(2);
    let height = 0;
    const fetch = vi.fn(async (demand) => {
      const blocks = chain.slice(height, height + demand);
      height += blocks.length;
      return blocks;
    });
    const subscriber = asking(poll(fetch, { interval: 100 }), 3);
    await vi.advanceTimersByTimeAsync(150);
    chain.push(...range(8, 2));
    subscriber.request(2);
    await vi.advanceTimersByTimeAsync(49);
    expect(subscriber.events).toEqual(range(2));
    await vi.advanceTimersByTimeAsync(1000);
    expect([subscriber.events, demands(fetch)]).toEqual([range(5), [3, 1, 3]]);
    expect(vi.getTimerCount()).toBe(0);
  });

  test("counts the interval from the end of a slow call", async () => {
    const start = Date.now();
    const times = [];
    const fetch = () => {
      times.push(Date.now() - start);
      return new Promise((resolve) => setTimeout(resolve, 250, []));
    };
    const subscriber = manualSubscriber(poll(fetch, { interval: 100 }));
    await vi.advanceTimersByTimeAsync(10);
    subscriber.request(1);
    await vi.advanceTimersByTimeAsync(1000);
    expect(times).toEqual([10, 360, 710]);
    await subscriber.cancel();
    expect(vi.getTimerCount()).toBe(0);
  });
});

test("bad arguments throw at the call", () => {
  expect(() => producer([])).toThrow("produce must be a function");
  expect(() => producer(never, { maxIdleDelay: 0 })).toThrow("maxIdleDelay must be");
  expect(() => poll(never, {})).toThrow("interval must be");
});
