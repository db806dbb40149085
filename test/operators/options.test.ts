import { asyncMap, asyncStream, batch, concat, defer, filter, flatMap, from } from "headgate";
import { HeadgateError, map, merge, prefetch, rateLimit, retry, scan, Source } from "headgate";
import { stage, take, takeWhile, tap } from "headgate";
import { expect, test } from "vitest";

const fn = () => [];

test.each([
  ["project must be a function, got undefined", () => map()],
  ["action must be a function, got null", () => tap(null)],
  ["reducer must be a function, got 0", () => scan(0, fn)],
  ['predicate must be a function, got "x"', () => filter("x")],
  ["predicate must be a function, got true", () => takeWhile(true)],
  ["count must be an integer of at least 0, or Infinity, got -1", () => take(-1)],
  ["got 1.5", () => take(1.5)],
  ["create must be a function, got an array", () => defer([])],
  ["options must be an object, got 4", () => flatMap(fn, 4)],
  ["concurrency must be an integer of at least 1", () => flatMap(fn, { concurrency: 0 })],
  ["ordered must be true or false, got 1", () => flatMap(fn, { ordered: 1 })],
  ["task must be a function", () => asyncMap()],
  ["options must be an object, got 4", () => asyncMap(fn, 4)],
  ["concurrency must be an integer of at least 1", () => asyncMap(fn, { concurrency: NaN })],
  ["window must be an integer of at least 0", () => asyncStream(fn, { window: -1 })],
  ["timeout must be from 1 to 2147483647 milliseconds", () => asyncMap(fn, { timeout: 2 ** 31 })],
  ["maxBytes must be an integer of at least 1", () => asyncMap(fn, { maxBytes: 0 })],
  ["options must be an object, got 10", () => batch(10)],
  ["size must be an integer of at least 1", () => batch({ size: 0 })],
  ["maxWeight must be a number above 0", () => batch({ weight: fn })],
  ["weight must be a function", () => batch({ weight: 1, maxWeight: 5 })],
  ["timeout must be from 0", () => batch({ timeout: -1 })],
  ["maxDemand must be an integer of at least 1", () => prefetch({ maxDemand: Infinity })],
  [
    "minDemand must be an integer from 0 to 3, got 4",
    () => prefetch({ maxDemand: 4, minDemand: 4 }),
  ],
  ["limit must be an integer of at least 1", () => rateLimit({ interval: 1 })],
  ["interval must be from 1", () => rateLimit({ limit: 1, interval: 0 })],
  ["options must be an object, got 3", () => retry(3)],
  ["count must be an integer of at least 0", () => retry({ count: -1 })],
  ["maxDelay must be from 100", () => retry({ maxDelay: 5 })],
  ["jitter must be a number from 0 to 1, got 2", () => retry({ jitter: 2 })],
  ["handle must be a function", () => stage({})],
  ["flush must be a function, got an object", () => stage({ handle: fn, flush: {} })],
  ["open must be a function", () => new Source()],
  ["An operator must be a function", () => from([]).pipe(undefined)],
  ["subscriber.error must be a function", () => from([]).connect({ next: fn })],
])("throws at the call: %s", (message, call) => {
  expect(call).toThrow(message);
  expect(call).toThrow(HeadgateError);
  expect(call).toThrow(expect.objectContaining({ code: "INVALID_OPTION" }));
});

test.each([merge, concat])("%o refuses what is not an input at the call", (combine) => {
  expect(() => combine([], 5)).toThrow(expect.objectContaining({ code: "INVALID_INPUT" }));
});
