// A process reports each mistake once, so no two tests here make the same one.
import {
  asyncMap,
  batch,
  broadcast,
  createRateLimiter,
  dispatch,
  distribute,
  forEach,
  from,
  partition,
  prefetch,
  resource,
  stage,
  toArray,
} from "headgate";
import { Flow } from "headgate/flow";
import { download } from "headgate/http";
import * as rx from "headgate/rxjs";
import { runInNewContext } from "node:vm";
import { describe, expect, test, vi } from "vitest";
import { fullWarnings } from "../support/large.js";
import { OPTION_CALLS } from "../support/option-calls.js";

const same = (value) => value;
const dispatcher = { capacity: () => 0, dispatch() {} };

/** The first line of each warning that `action` causes. */
async function warningsOf(action) {
  const all = fullWarnings();
  await action();
  return all.map(({ message }) => message.split("\n")[0]);
}

test("a warning names the function, the option, the nearest name and the place", async () => {
  const all = fullWarnings();
  let running = 0;
  let most = 0;
  const task = async () => {
    most = Math.max(most, ++running);
    await Promise.resolve();
    running--;
  };
  await toArray(from(Array(20).fill(0)).pipe(asyncMap(task, { concurrent: 1 })));
  expect(most).toBe(8);
  expect(all).toEqual([
    {
      code: "OPTION_IGNORED",
      message: expect.stringMatching(
        /^asyncMap does not know the option "concurrent". Did you mean "concurrency"\?\n.*unknown-options\.test\.ts/,
      ),
    },
  ]);
});

test.each([
  ["maxDemand", () => prefetch({ maxdemand: 1 })],
  ["minDemand", () => prefetch({ MIN_DEMAND: 1 })],
  ["timeout", () => batch({ size: 1, timeoutMs: 1 })],
  ["retry", () => asyncMap(same, { retries: 1 })],
  ["retry.count", () => asyncMap(same, { retry: { cuont: 1 } })],
  ["buffer.size", () => dispatch([], dispatcher).branch({ buffer: { sise: 1 } })],
  ["selector", () => partition([], { partitions: 1 }).branch({ partition: 0, select: same })],
  ["name", () => distribute([]).branch({ nam: "a" })],
  ["maxBytes", () => rx.distribute([]).branch({ maxByte: 1 })],
  ["maxBytes", () => prefetch(runInNewContext("({ maxbytes: 1 })"))],
  ["sizeOf", () => prefetch(Object.assign(Object.create(null), { sizeof: same }))],
  ["flush", () => stage({ handle: () => [this], flsh() {} })],
])("it suggests %s", async (name, action) => {
  expect(await warningsOf(action)).toEqual([expect.stringContaining(`Did you mean "${name}"?`)]);
});

test.each(["colour", "constructor"])("with nothing near %s, it lists the options", async (name) => {
  expect(await warningsOf(() => prefetch({ [name]: 1 }))).toEqual([
    `prefetch does not know the option "${name}". It takes maxDemand, minDemand, maxBytes, sizeOf.`,
  ]);
});

test("it explains a required option that seems to be missing", async () => {
  const action = () => expect(() => partition([], { partitons: 2 })).toThrow("partitions must be");
  expect(await warningsOf(action)).toEqual([expect.stringContaining('mean "partitions"')]);
});

test("a repeated mistake is reported once for each function", async () => {
  const messages = await warningsOf(() => {
    for (let n = 0; n < 5; n++) {
      prefetch({ again: n });
      asyncMap(same, { again: n });
    }
  });
  expect(messages.map((message) => message.split(" ")[0])).toEqual(["prefetch", "asyncMap"]);
});

test("the options of a batcher are checked", async () => {
  const { call } = OPTION_CALLS["headgate/pipeline: startPipeline"];
  expect(await warningsOf(() => call({ batchers: { default: { sizes: 1 } } }))).toEqual([
    'startPipeline does not know the option "batchers.default.sizes". Did you mean "batchers.default.size"?',
  ]);
});

test("a setting of another type of window is reported only by the flow", async () => {
  const window = { type: "count", size: 1, allowedLateness: 1 };
  expect(await warningsOf(() => Flow.from([1], { window }).uniq().run())).toEqual([
    expect.stringContaining("A flow ignores window.allowedLateness"),
  ]);
});

describe("it says nothing about", () => {
  class Settings {
    maxDemand = 1;
    label = "mine";
  }
  const programs = {
    "a key whose value is undefined": () => prefetch({ unset: undefined }),
    "an instance of a class": () => prefetch(new Settings()),
    "an AbortController": () => toArray([], new AbortController()),
    "a RateLimiter": () =>
      asyncMap(same, { rateLimit: createRateLimiter({ limit: 1, interval: 1 }) }),
    "a context": () => forEach([1], (_, context) => toArray([], context)),
    "a context that a test has made": () =>
      toArray([], { index: 0, signal: new AbortController().signal }),
    "the state of a stage": () =>
      stage({
        flushed: 0,
        handle() {
          return [this.flushed++];
        },
      }),
    "the state of a resource": () =>
      resource({
        closed: false,
        open() {},
        next: () => null,
        async close() {
          this.closed = true;
        },
      }),
    "the state of a getter": () =>
      prefetch({
        pages: 2,
        get maxDemand() {
          return this.pages * 10;
        },
      }),
    "a getter of another name, and does not run it": () =>
      prefetch({
        get broken() {
          throw new Error("read");
        },
      }),
    "options for a dispatcher": () => dispatch([], dispatcher).branch({ priority: 1 }),
    "options for fetch": () => download("http://localhost/", { fetch: same, agent: {} }),
    "the config of a drop-in": () => rx.retry({ counts: 1 }),
    "a selector of a broadcast": () => broadcast([]).branch({ selector: same }),
  };
  test.each(Object.entries(programs))("%s", async (_, action) => {
    expect(await warningsOf(action)).toEqual([]);
  });

  test.each(Object.entries(OPTION_CALLS))("a right call of %s", async (_, { call }) => {
    expect(await warningsOf(() => call({}))).toEqual([]);
  });
});

test("data that is given as options causes only a few warnings", async () => {
  const data = Object.fromEntries(Array.from({ length: 50 }, (_, n) => [`row${n}`, n]));
  expect(await warningsOf(() => [prefetch(data), prefetch(data)])).toHaveLength(10);
});

// Last, since this process then reports no more.
test("the warnings stop when new mistakes do not", () => {
  const printed = vi.spyOn(console, "warn").mockImplementation(() => {});
  for (let n = 0; n < 1100; n++) prefetch({ [`user${n}`]: 1 });
  expect(printed.mock.calls.length).toBeGreaterThan(900);
  expect(printed.mock.calls.length).toBeLessThanOrEqual(1000);
});
