import { concat, consume, defer, flatMap, forEach, from, map, rateLimit } from "headgate";
import { reduce, toArray, toReadableStream } from "headgate";
import { manualSubscriber } from "headgate/testing";
import { describe, expect, test, vi } from "vitest";
import { onFakeTime, sleep } from "../support/time.js";

const readers = {
  reduce: (input, visit) => reduce(input, (_, n) => visit(n), undefined),
  "a synchronous forEach": (input, visit) => forEach(input, visit),
  "an async forEach": (input, visit) => forEach(input, async (n) => visit(await sleep(1, n))),
  "consume, one at a time": (input, visit) =>
    consume(input, async ([n]) => visit(await sleep(1, n)), { maxDemand: 1 }),
  "for await": async (input, visit) => {
    for await (const n of from(input)) visit(await sleep(1, n));
  },
  flatMap: (input, visit) => toArray(from(input).pipe(flatMap((n) => [visit(n)]))),
};

describe.each(Object.entries(readers))("%s reads what it adds to an array", (_, read) => {
  test.each([
    ["directly", (list) => list],
    ["through map", (list) => from(list).pipe(map((n) => n))],
    ["through concat", (list) => concat([], list)],
    ["through defer", (list) => defer(() => list)],
    ["through rateLimit", (list) => from(list).pipe(rateLimit({ limit: 1, interval: 5 }))],
  ])("%s", async (_, wrap) => {
    const [list, seen] = [[1], []];
    await onFakeTime(() => read(wrap(list), (n) => void (seen.push(n) < 4 && list.push(n + 1))));
    expect(seen).toEqual([1, 2, 3, 4]);
  });
});

test("an array that is shortened ends there", async () => {
  const list = [1, 2, 3, 4];
  expect(await toArray(from(list).pipe(map((n) => (list.pop(), n))))).toEqual([1, 2]);
});

test("an array completes with its last element, without a further request", () => {
  const subscriber = manualSubscriber([1, 2]);
  subscriber.request(2);
  expect(subscriber.status).toBe("completed");
});

test("an array with an iterator of its own is read by that", async () => {
  const list = Object.assign([1, 2], { [Symbol.iterator]: () => ["own"].values() });
  expect([await toArray(list), await toArray(from([0]).pipe(flatMap(() => list)))]).toEqual([
    ["own"],
    ["own"],
  ]);
});

describe.each([Symbol.iterator, Symbol.asyncIterator])("an iterator at %s", (key) => {
  test("is returned with the reason for cancelling", async () => {
    const iterator = { next: () => ({ value: 1 }), return: vi.fn(() => ({ done: true })) };
    const reader = toReadableStream({ [key]: () => iterator }).getReader();
    await reader.read();
    await reader.cancel("why");
    expect(iterator.return.mock.calls).toEqual([["why"]]);
  });

  test.each([
    ["gives no object", () => 7],
    ["throws", () => null.next],
  ])("fails and is not returned if it %s", async (_, next) => {
    const iterator = { next, return: vi.fn() };
    await expect(toArray({ [key]: () => iterator })).rejects.toThrow(TypeError);
    expect(iterator.return).not.toHaveBeenCalled();
  });
});

test("a Source's own iterator passes that reason on", async () => {
  const cancel = vi.fn();
  const stream = ReadableStream.from(
    from(new ReadableStream({ pull: (c) => c.enqueue(1), cancel })),
  );
  const reader = stream.getReader();
  await reader.read();
  await reader.cancel("why");
  expect(cancel.mock.calls).toEqual([["why"]]);
});

test("an Observable that cancels only through a signal is unsubscribed, with the reason", async () => {
  let given;
  await manualSubscriber({ subscribe: (_, { signal }) => void (given = signal) }).cancel("why");
  expect(given.reason).toBe("why");
});

test("a generator that ends its own iteration is closed, and what it then yields is dropped", async () => {
  const closed = vi.fn();
  function* numbers() {
    try {
      yield 0;
      void iterator.return();
      yield 1;
    } finally {
      closed();
    }
  }
  const iterator = from(numbers())[Symbol.asyncIterator]();
  expect(await iterator.next()).toEqual({ done: false, value: 0 });
  expect(await iterator.next()).toEqual({ done: true, value: undefined });
  expect(closed).toHaveBeenCalledOnce();
});
