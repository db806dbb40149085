import { take, toArray } from "headgate";
import { Flow } from "headgate/flow";
import { describe, expect, test, vi } from "vitest";
import { fullWarnings, warnings } from "../support/large.js";

const tens = { type: "fixed", size: 10, time: (n) => n };
const keys = { leftKey: Number, rightKey: Number };
const counting = (flow) =>
  flow.reduce(
    () => 0,
    (count) => count + 1,
  );

describe("late events", () => {
  const input = [1, 25, 2, 3, 26];
  const flows = {
    reduce: (window) => counting(Flow.from(input, { window })),
    partitions: (window) => Flow.from(input).partition({ window }).groupBy(String),
    shuffle: (window) => counting(Flow.from(input).shuffle({ window })),
    merge: (window) => counting(Flow.merge([[1], input], { window })),
    uniq: (window) => Flow.from(input, { window }).uniq(),
    takeSort: (window) => Flow.from(input).partition({ window }).takeSort(1),
    "a trigger": (window) =>
      counting(Flow.from(input, { window: { ...window, trigger: { every: 1 } } })),
    "the left of a join": (window) => Flow.from(input).join([1], { ...keys, window }),
    "the right of a join": (window) => Flow.from([1]).join(input, { ...keys, window }),
  };

  test.each(Object.entries(flows))("cause one warning with %s", async (_, build) => {
    const all = fullWarnings();
    const flow = build(tens);
    expect([await flow.run(), await flow.run()]).toEqual([{ late: 2 }, { late: 2 }]);
    expect(all).toEqual([
      { code: "EVENTS_LOST", message: expect.stringMatching(/too late.*onLate.*\nIt was built/) },
    ]);
  });

  test.each(Object.entries(flows))("cause none with %s if they are taken", async (_, build) => {
    const [codes, onLate] = [warnings(), vi.fn()];
    await build({ ...tens, onLate }).run();
    await build({ ...tens, allowedLateness: 20 }).run();
    expect([codes, onLate.mock.calls.join(" ")]).toEqual([[], "2,1 3,2"]);
  });

  test.each([{ type: "global" }, { type: "count", size: 2 }, { type: "periodic", interval: 1e6 }])(
    "do not exist in a $type window",
    async (window) => {
      const codes = warnings();
      const counts = await counting(Flow.from(input, { window })).toArray();
      expect([counts.reduce((a, b) => a + b), codes]).toEqual([5, []]);
    },
  );
});

describe.each([
  tens,
  { type: "count", size: 2 },
  { type: "periodic", interval: 1e6 },
  { type: "global", trigger: { every: 2 } },
  { type: "global", trigger: { when: () => "now" } },
])("the window %o", (window) => {
  const start = () => Flow.from([1, 2, 11], { window });

  test.each(
    Object.entries({
      nothing: start,
      steps: () =>
        start()
          .map(Number)
          .flatMap((n) => [n])
          .mapBatch((ns) => ns),
      partition: () => counting(start().partition()),
      "another window": () => counting(start().partition({ window })),
      shuffle: () => counting(start().shuffle()),
      "Flow.from": () => counting(Flow.from(start())),
      "Flow.merge": () => counting(Flow.merge([start(), [1]])),
      "a join on its right": () => start().join([1], keys),
      "a join on its left": () => Flow.from([1]).join(start(), keys),
      "an operator": () => start().pipe(take(5)),
      "nothing, after a reducer": () => counting(Flow.from([1])).partition({ window }),
    }),
  )("warns once when it is followed by %s", async (_, build) => {
    const all = fullWarnings();
    const flow = build();
    await toArray(flow);
    await toArray(flow);
    expect(all).toEqual([
      { code: "OPTION_IGNORED", message: expect.stringContaining("reaches no reducer or join") },
    ]);
  });

  test("does not warn when it is used", async () => {
    const codes = warnings();
    const sum = { init: () => 0, merge: (all, n) => all + n };
    // A flow that is never run may lack a reducer.
    start().partition();
    await counting(start().map(Number).filter(Boolean)).partition().run();
    await counting(start()).departition(sum).run();
    await counting(start()).emit("state").shuffle().run();
    await counting(start().uniq()).run();
    await start().uniq().partition().run();
    await start().takeSort(1).run();
    await Flow.merge([start().groupBy(String)]).run();
    await Flow.from([1])
      .join([1], { ...keys, window: { ...window, trigger: undefined } })
      .run();
    expect(codes).toEqual([]);
  });
});

test("a window before partition leaves the reducer with the global one", async () => {
  warnings();
  const flow = counting(Flow.from([1, 2, 11], { window: tens }).partition({ stages: 1 }));
  expect(await flow.toArray()).toEqual([3]);
});

test("the default window needs no reducer", async () => {
  const codes = warnings();
  await Flow.from([1], { window: { type: "global" } })
    .partition({ window: undefined })
    .run();
  expect(codes).toEqual([]);
});

test("a window without a reducer still drops late events, and says both", async () => {
  const codes = warnings();
  expect(await Flow.from([11, 1], { window: tens }).toArray()).toEqual([11]);
  expect(codes).toEqual(["OPTION_IGNORED", "EVENTS_LOST"]);
});

test("a setting that a window or a join does not take is named", async () => {
  const all = fullWarnings();
  const window = { type: "count", size: 2, allowedLateness: 5, onLate() {} };
  await counting(Flow.from([1], { window })).run();
  await Flow.from([1])
    .join([1], { ...keys, window: { ...tens, trigger: { every: 1 } } })
    .run();
  expect(all.map(({ code, message }) => `${code}: ${message.split(",")[0]}`)).toEqual([
    "OPTION_IGNORED: A flow ignores window.allowedLateness and window.onLate",
    "OPTION_IGNORED: A flow ignores window.trigger",
  ]);
});

test("a window may serve only to filter by maxTime, unless another layer follows", async () => {
  const codes = warnings();
  const flow = Flow.from([1, 99, 2], { window: { ...tens, maxTime: () => 50, onFuture() {} } });
  expect([await flow.toArray(), codes]).toEqual([[1, 2], []]);
  await counting(flow.partition()).run();
  expect(codes).toEqual(["OPTION_IGNORED"]);
});
