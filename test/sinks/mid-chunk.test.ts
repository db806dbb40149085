// `forEach` asks for several events at a time while its action is synchronous.
import { forEach } from "headgate";
import { expect, test } from "vitest";
import { settle } from "../support/time.js";

const numbers = Array.from({ length: 20 }, (_, n) => n);
const reason = new Error("The reason");

test.each(numbers)("an abort inside the action for event %d is its last call", async (last) => {
  const controller = new AbortController();
  const seen = [];
  const action = (n) => {
    seen.push(n);
    if (n === last) controller.abort(reason);
  };
  await expect(forEach(numbers, action, { signal: controller.signal })).rejects.toBe(reason);
  expect(seen).toEqual(numbers.slice(0, last + 1));
});

test.each(numbers)("the events behind a promise for event %d wait for it", async (slow) => {
  const seen = [];
  await forEach(numbers, (n, { index }) =>
    n === slow ? settle().then(() => seen.push([n, index])) : seen.push([n, index]),
  );
  expect(seen).toEqual(numbers.map((n) => [n, n]));
});
