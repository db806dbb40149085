import { Flow } from "headgate/flow";
import { expect, test } from "vitest";

const key = (n) => [n, ["a"]];

test("groupBy, uniqBy and join match arrays by content", async () => {
  const flow = Flow.from([1, 1]).partition({ key });
  expect(await flow.groupBy(key).toArray()).toEqual([[key(1), [1, 1]]]);
  expect(await flow.uniqBy(key).toArray()).toEqual([1]);
  expect(await Flow.from([1, 2]).join([1], { leftKey: key, rightKey: key }).toArray()).toEqual([
    [1, 1],
  ]);
});

test("other objects keep their identity, also inside arrays", async () => {
  const [a, b] = [{}, {}];
  expect(
    await Flow.from([a, b, a, [a], [b], [a]])
      .uniq()
      .toArray(),
  ).toHaveLength(4);
});

test("the state of groupBy is a plain Map until a key is an array", async () => {
  const stateOf = (events) =>
    Flow.from(events)
      .groupBy((event) => event)
      .emit("state")
      .toArray();
  expect(await stateOf([1])).toStrictEqual([new Map([[1, [1]]])]);
  const [mixed] = await stateOf([1, [2]]);
  expect([mixed instanceof Map, mixed.get(1), mixed.get([2])]).toEqual([true, [1], [[2]]]);
});

test("groups that onTrigger carries over in a Map of its own go on matching", async () => {
  const groups = Flow.from([1, 1], { window: { type: "global", trigger: { every: 1 } } })
    .groupBy(key)
    .onTrigger((state, { trigger }) =>
      trigger === "done" ? { events: state } : { state: new Map(state) },
    );
  expect(await groups.toArray()).toEqual([[key(1), [1, 1]]]);
});

test("onTrigger can clear groups that have array keys, and they start anew", async () => {
  const window = { type: "global", trigger: { every: 2 } };
  const groups = Flow.from([1, 2, 3], { window })
    .groupBy(() => key(0))
    .onTrigger((state) => {
      const events = [...state];
      state.clear();
      return { events };
    });
  expect(await groups.toArray()).toEqual([
    [key(0), [1, 2]],
    [key(0), [3]],
  ]);
});
