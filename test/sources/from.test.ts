import { EventEmitter, on } from "node:events";
import { PassThrough, Readable } from "node:stream";
import { from, retry, run, take, toArray } from "headgate";
import { manualSubscriber } from "headgate/testing";
import { of } from "rxjs";
import { describe, expect, test, vi } from "vitest";
import { asking, deferred, never, turn } from "./support.js";

const boom = new Error("boom");
const values = [undefined, null, [1], boom, 0];

test.each([
  ["an array", () => values],
  ["a set", () => new Set(values)],
  ["an iterator", () => values.values()],
  ["an async iterable", () => ReadableStream.from(values).values()],
  ["a ReadableStream", () => ReadableStream.from(values)],
  ["an Observable", () => of(...values)],
])("%s gives any value, and no more than was asked for", async (_, input) => {
  const subscriber = asking(input(), 2);
  await turn();
  expect(subscriber.events).toEqual(values.slice(0, 2));
  subscriber.request(Infinity);
  await turn();
  expect(subscriber).toMatchObject({ events: values, status: "completed" });
});

test.each([[undefined], [null], [7], [{}], [() => {}]])("%s is refused at the call", (input) => {
  expect(() => from(input)).toThrow(expect.objectContaining({ code: "INVALID_INPUT" }));
});

test.each([{ checkStatus: "no" }, { buffer: { size: 0 } }, { buffer: { overflow: "drop" } }])(
  "%j throws at the call",
  (options) => expect(() => from([], options)).toThrow(/must be .*, got/),
);

function* counting(log, failAt = -1) {
  try {
    for (let n = 0; n !== failAt; n++) yield (log.push(n), n);
    throw boom;
  } finally {
    log.push("closed");
  }
}

async function* countingLater(log, failAt?) {
  yield* counting(log, failAt);
}

describe.each([
  ["a generator", counting],
  ["an async generator", countingLater],
])("%s", (_, generate) => {
  test("is not read ahead, and is returned before the sink settles", async () => {
    const log = [];
    await run(from(generate(log)).pipe(take(2)));
    expect(log).toEqual([0, 1, "closed"]);
  });

  test("delivers what came before a throw", async () => {
    const subscriber = asking(generate([], 2), 9);
    await turn();
    expect(subscriber).toMatchObject({ events: [0, 1], reason: boom });
  });

  test("repeats its failure to retry, instead of looking empty", async () => {
    await expect(run(from(generate([], 0)).pipe(retry({ delay: 0 })))).rejects.toBe(boom);
  });
});

describe("an iterator", () => {
  test("is returned when cancelled before its first read", async () => {
    const iterator = Object.assign([1].values(), { return: vi.fn() });
    await manualSubscriber(iterator).cancel();
    expect(iterator.return).toHaveBeenCalledOnce();

    const emitter = new EventEmitter();
    await manualSubscriber(on(emitter, "tick")).cancel();
    expect(emitter.listenerCount("tick")).toBe(0);
  });

  test("is returned once while next() is pending, and the sink settles", async () => {
    const read = deferred();
    const iterator = { next: () => read.promise, return: vi.fn(never) };
    const controller = new AbortController();
    const running = run({ [Symbol.asyncIterator]: () => iterator }, controller);
    controller.abort(boom);
    await expect(running).rejects.toBe(boom);
    read.reject(new Error("too late to be anyone's error"));
    await turn();
    expect(iterator.return).toHaveBeenCalledOnce();
  });

  test("may abort its own sink and then never answer", async () => {
    const controller = new AbortController();
    async function* stuck() {
      controller.abort(boom);
      yield await never();
    }
    await expect(run(stuck(), controller)).rejects.toBe(boom);
  });
});

describe("a promise", () => {
  test("is one event, even when it holds an array", async () => {
    expect(await toArray(Promise.resolve([1, 2]))).toEqual([[1, 2]]);
  });

  test("holds its rejection until there is demand", async () => {
    const source = from(Promise.reject(boom));
    await turn();
    await expect(run(source)).rejects.toBe(boom);
  });
});

describe("a Node stream", () => {
  test("is read within its own high-water mark, and destroyed on leaving", async () => {
    const log = [];
    const stream = Readable.from(counting(log), { highWaterMark: 4 });
    const subscriber = asking(stream, 2);
    await turn();
    expect(subscriber.events).toEqual([0, 1]);
    expect(log.length).toBeLessThanOrEqual(2 + 4);
    await subscriber.cancel();
    expect(stream.destroyed).toBe(true);
  });

  test("is destroyed with the reason while it is idle", async () => {
    const stream = new PassThrough();
    await asking(stream, 1).cancel(boom);
    expect(stream.errored).toBe(boom);
  });

  test("holds an error that comes before the first demand", async () => {
    const stream = new PassThrough();
    const source = from(stream);
    stream.destroy(boom);
    await turn();
    await expect(run(source)).rejects.toBe(boom);
  });
});

describe("an Observable's teardowns", () => {
  test("all run if one throws, which is reported as uncaught", async () => {
    vi.useFakeTimers();
    const last = vi.fn();
    const subscribe = (observer) => {
      observer.add(() => {
        throw boom;
      });
      observer.next(1);
      return { unsubscribe: last };
    };
    expect(await toArray(from({ subscribe }).pipe(take(1)))).toEqual([1]);
    expect(last).toHaveBeenCalledOnce();
    expect(() => vi.runAllTimers()).toThrow(boom);
  });

  test("do not run once they are removed", async () => {
    const [kept, removed] = [vi.fn(), vi.fn()];
    const subscribe = (observer) => {
      observer.add(kept);
      observer.add(removed);
      observer.remove(removed);
      observer.complete();
    };
    await run({ subscribe });
    expect([kept.mock.calls.length, removed.mock.calls.length]).toEqual([1, 0]);
  });
});
