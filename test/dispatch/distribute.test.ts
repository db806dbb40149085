import { consume, dispatch, distribute, forEach, take, toArray } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";
import { expect, test } from "vitest";
import { count, never, range } from "../support/events.js";
import { onFakeTime, settle, sleep } from "../support/time.js";

test("each event goes to exactly one worker", async () => {
  const hub = distribute(count(5000));
  const shares = await Promise.all(range(3).map(() => toArray(hub.branch({ maxDemand: 10 }))));
  expect(shares.flat().sort((a, b) => a - b)).toEqual(range(5000));
  for (const share of shares) expect(share.length).toBeGreaterThan(1000);
});

test.each([
  ["forEach", (branch) => forEach(branch, () => sleep(1000))],
  ["consume", (branch) => consume(branch, (events) => sleep(1000 * events.length))],
])("eight one-second tasks take eight %s workers one second", async (_, work) => {
  const hub = distribute(range(8));
  const { elapsed } = await onFakeTime(() => Promise.all(range(8).map(() => work(hub.branch()))));
  expect(elapsed).toBe(1000);
});

test("two blocked workers stop an endless source at their combined maxDemand", async () => {
  const probe = probeSource(count());
  const hub = distribute(probe);
  for (let i = 0; i < 2; i++) void forEach(hub.branch({ maxDemand: 10 }), never);
  await settle();
  expect(probe.delivered).toBe(20);
  expect(hub.stats()).toMatchObject({
    buffered: 18,
    branches: [{ blocking: true }, { blocking: true }],
  });
});

test("what a worker leaves behind goes to another, even after the source has ended", async () => {
  const hub = distribute(range(10));
  const [quitter, stayer] = [hub.branch(), hub.branch()];
  expect(await toArray(quitter.pipe(take(2)))).toEqual([0, 1]);
  expect(await toArray(stayer)).toEqual(range(8, 2));
});

test("a stalled worker holds nothing back", async () => {
  const hub = distribute(count(5000));
  const stalled = manualSubscriber(hub.branch());
  expect(await toArray(hub.branch())).toEqual(range(5000));
  expect(stalled.status).toBe("completed");
});

test("a selector, which would lose events, is refused", () => {
  expect(() => distribute([]).branch({ selector: Boolean })).toThrow("selector must be left out");
});

test("a dispatcher of your own sees branches come and go, with their options", async () => {
  const log = [];
  const hub = dispatch(range(3), {
    join: (branch) => log.push(`join ${branch.options.rank}`),
    leave: (branch) => log.push(`leave ${branch.options.rank}`),
    capacity: (branches) => branches[0].room,
    dispatch(pending, branches) {
      const best = branches.reduce((a, b) => (b.options.rank > a.options.rank ? b : a));
      best.send(pending.take(best.room));
    },
  });
  const results = await Promise.all([1, 2].map((rank) => toArray(hub.branch({ rank }))));
  expect(results).toEqual([[], range(3)]);
  expect(log).toEqual(["join 1", "join 2", "leave 1", "leave 2"]);
});

test("a dispatcher that throws fails the branches and cancels the source", async () => {
  const probe = probeSource(count());
  const hub = dispatch(probe, { capacity: () => 1, dispatch: () => JSON.parse("{") });
  await expect(toArray(hub.branch())).rejects.toThrow(SyntaxError);
  expect(probe.cancellations).toEqual([expect.any(SyntaxError)]);
});
