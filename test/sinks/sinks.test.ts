import { getEventListeners } from "node:events";
import { consume, filter, forEach, from, paginate, producer, reduce } from "headgate";
import { run, toArray } from "headgate";
import { probeSource } from "headgate/testing";
import { describe, expect, test, vi } from "vitest";
import { deferred, never, range, turn } from "../sources/support.js";
import { load } from "../support/effort.js";

const boom = new Error("boom");
const ignore = () => {};

function* endless() {
  for (;;) yield 0;
}

async function* endlessLater() {
  for (;;) yield 0;
}

const withCallback = {
  reduce: (input, options?, callback = ignore) => reduce(input, callback, 0, options),
  forEach: (input, options?, callback = ignore) => forEach(input, callback, options),
  consume: (input, options?, callback = ignore) => consume(input, callback, options),
};

describe.each(Object.entries({ run, toArray, ...withCallback }))("%s", (_, sink) => {
  test.each([boom, undefined])("rejects with the source's own %s", async (reason) => {
    await expect(sink(Promise.reject(reason))).rejects.toBe(reason);
  });

  test("asks for nothing under a signal that has aborted", async () => {
    const probe = probeSource([1]);
    await expect(sink(probe, { signal: AbortSignal.abort(boom) })).rejects.toBe(boom);
    expect(probe).toMatchObject({ requests: [], cancellations: [boom] });
  });

  test("an abort reaches an idle source, and rejects after its clean-up", async () => {
    const cleanUp = deferred();
    const cancel = vi.fn(() => cleanUp.promise);
    const settled = vi.fn();
    const controller = new AbortController();
    sink(new ReadableStream({ cancel }), controller).catch(settled);
    controller.abort(boom);
    await turn();
    expect([cancel.mock.calls, settled.mock.calls]).toEqual([[[boom]], []]);
    cleanUp.reject(new Error("a second error has nowhere to go"));
    await turn();
    expect(settled.mock.calls).toEqual([[boom]]);
  });

  test("does not wait on a read that ignores the abort", async () => {
    async function* stuck() {
      yield await never();
    }
    await expect(sink(stuck(), { signal: AbortSignal.timeout(1) })).rejects.toThrow(DOMException);
  });

  test("leaves no listener on the signal", async () => {
    const { signal } = new AbortController();
    await sink([1], { signal });
    expect(getEventListeners(signal, "abort")).toEqual([]);
  });

  test("drains many synchronous events that come one by one", async () => {
    const many = load(1_000_000);
    const probe = probeSource(producer((_, { index }) => (index < many ? [index] : null)));
    await sink(probe);
    expect(probe.delivered).toBe(many);
  });

  test.each([
    ["an endless generator", endless],
    ["an endless async generator", endlessLater],
    ["a filter that passes nothing", () => from(endless()).pipe(filter(() => false))],
    ["endless empty pages", () => paginate((page = 0) => ({ items: [], next: page + 1 }))],
  ])("lets timers run on %s", async (_, input) => {
    await expect(sink(input(), { signal: AbortSignal.timeout(1) })).rejects.toThrow(DOMException);
  });

  test("a bad signal or input throws at the call", () => {
    expect(() => sink([], { signal: {} })).toThrow("signal must be an AbortSignal");
    expect(() => sink(7)).toThrow("An input must be");
  });
});

describe.each(Object.entries(withCallback))("the callback of %s", (_, sink) => {
  test("cancels the source by throwing, and is not called again", async () => {
    const probe = probeSource(range(5000));
    const callback = vi.fn(() => {
      throw boom;
    });
    await expect(sink(probe, {}, callback)).rejects.toBe(boom);
    expect([probe.cancellations, callback.mock.calls.length]).toEqual([[boom], 1]);
  });
});

test("reduce passes the index, and gives the seed for no events", async () => {
  const offBy = (sum, n, index) => sum + Math.abs(n - index);
  expect(await reduce(range(2500), offBy, 7)).toBe(7);
  expect(await reduce([], offBy, 7)).toBe(7);
});

describe("forEach", () => {
  test("reads nothing ahead of an async action", async () => {
    const probe = probeSource(range(3));
    const seen = [];
    await forEach(probe, async (event, { index }) => {
      await turn();
      seen.push([event, index, probe.delivered]);
    });
    expect(seen).toEqual(range(3).map((n) => [n, n, n + 1]));
  });

  test("asks for up to 1000 at a time for a synchronous action", async () => {
    const probe = probeSource(range(5000));
    await forEach(probe, ignore);
    expect([probe.requests[0], Math.max(...probe.requests)]).toEqual([1, 1000]);
  });

  test("lets timers run under an action that awaits only microtasks", async () => {
    const running = forEach(endless(), async () => {}, { signal: AbortSignal.timeout(1) });
    await expect(running).rejects.toThrow(DOMException);
  });

  test("aborts a running action, without waiting for it or leaking its rejection", async () => {
    const work = deferred();
    const action = vi.fn(() => work.promise);
    const controller = new AbortController();
    const running = forEach([1, 2], action, controller);
    controller.abort(boom);
    await expect(running).rejects.toBe(boom);
    work.reject(new Error("too late"));
    await turn();
    expect(action.mock.calls.map(([, { signal }]) => signal.reason)).toEqual([boom]);
  });
});

test.each(
  Object.entries({
    toArray: async (input, see) => (await toArray(input)).forEach(see),
    reduce: (input, see) => reduce(input, (_, event) => see(event), 0),
    forEach: (input, see) => forEach(input, see),
    "an async forEach": (input, see) => forEach(input, async (event) => see(event)),
    consume: (input, see) => consume(input, (events) => events.forEach(see)),
    "for await": async (input, see) => {
      for await (const event of input) see(event);
    },
  }),
)("%s takes any value as an event", async (_, sink) => {
  const values = [undefined, null, [], [1, [2]], boom, 0, "", false, NaN, Promise.resolve(1)];
  const seen = [];
  await sink(from(values), (event) => void seen.push(event));
  expect(seen).toStrictEqual(values);
});
