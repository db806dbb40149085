import fc from "fast-check";
import { resource, run, take, toArray } from "headgate";
import { manualSubscriber } from "headgate/testing";
import { expect, test, vi } from "vitest";
import { cases } from "../support/effort.js";
import { asking, deferred, never, turn } from "./support.js";

const file = (callbacks) => resource({ open: () => "file", next: () => [1], ...callbacks });

test("opens only on demand", async () => {
  const [open, close] = [vi.fn(), vi.fn()];
  await manualSubscriber(file({ open, close })).cancel();
  expect([open.mock.calls, close.mock.calls]).toEqual([[], []]);
});

test.each([
  ["the end", () => null, undefined],
  ["an error", () => Promise.reject("boom"), "boom"],
  ["leaving", () => [1], undefined],
])("has closed when the sink settles after %s", async (_, next, reason) => {
  const closed = [];
  const close = (...args) => turn().then(() => closed.push(args));
  expect(await run(file({ next, close }).pipe(take(1))).catch((error) => error)).toBe(reason);
  expect(closed).toEqual([["file", reason]]);
});

test("a cancel does not wait for a stuck open, whose late result is closed", async () => {
  const opening = deferred();
  const close = vi.fn();
  await asking(file({ open: () => opening.promise, close }), 1).cancel("enough");
  opening.resolve("late");
  await turn();
  expect(close.mock.calls).toEqual([["late", "enough"]]);
});

test("a cancel aborts a stuck next, and closes", async () => {
  const [next, close] = [vi.fn(never), vi.fn()];
  await asking(file({ next, close }), 1).cancel("enough");
  expect(next.mock.calls[0][2].signal.reason).toBe("enough");
  expect(close.mock.calls).toEqual([["file", "enough"]]);
});

test("a failure of close fails only a stream that has no outcome yet", async () => {
  const close = () => Promise.reject("close");
  await expect(run(file({ next: () => null, close }))).rejects.toBe("close");
  await expect(run(file({ next: () => Promise.reject("next"), close }))).rejects.toBe("next");
  expect(await toArray(file({ close }).pipe(take(1)))).toEqual([1]);
});

test("what was opened is closed exactly once, in every race", () => {
  const step = fc.record({ ticks: fc.nat(3), fails: fc.boolean(), cancels: fc.boolean() });
  const plans = fc.record({ open: step, next: step, close: step, cancelAfter: fc.nat(20) });
  const ticks = async (count) => {
    for (let i = 0; i < count; i++) await undefined;
  };
  return fc.assert(
    fc.asyncProperty(plans, async (plan) => {
      const log = [];
      const act = (name, result) => {
        const { fails, cancels } = plan[name];
        log.push(name);
        if (cancels) void subscriber.cancel();
        const finish = () => {
          if (fails) throw new Error(name);
          return result;
        };
        return plan[name].ticks ? ticks(plan[name].ticks).then(finish) : finish();
      };
      const subscriber = manualSubscriber(
        resource({
          open: () => act("open", "file"),
          next: (_, __, { index }) => act("next", index < 2 ? [index] : null),
          close: (held) => act("close", log.push(held)),
        }),
      );
      subscriber.request(5);
      await ticks(plan.cancelAfter);
      await subscriber.cancel();
      await turn();
      expect(log.join()).toMatch(plan.open.fails ? /^open$/ : /^open(,next)*,file,close$/);
    }),
    { numRuns: cases(2000) },
  );
});
