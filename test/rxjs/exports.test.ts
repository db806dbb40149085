import * as engine from "headgate";
import * as headgate from "headgate/rxjs";
import * as rx from "rxjs";
import { describe, expect, test } from "vitest";
import { drain, iterable, stuck, watch } from "../support/chains.js";

// Node adds these to the namespace of a CommonJS module.
const ADDED_BY_NODE = ["default", "__esModule", "module.exports"];
const stockNames = Object.keys(rx).filter((name) => !ADDED_BY_NODE.includes(name));

test("every name of rxjs is exported, as the same kind of value", () => {
  const kinds = (entry) => stockNames.map((name) => [name, typeof entry[name]]);
  expect(stockNames.length).toBeGreaterThan(150);
  expect(kinds(headgate)).toEqual(kinds(rx));
});

test("classes, schedulers and sources that cannot pause are RxJS's own", () => {
  const names = stockNames.filter((name) => /^[A-Z]|Scheduler$/.test(name));
  names.push("config", "fromEvent", "interval", "timer", "of", "map", "filter");
  expect(names.filter((name) => headgate[name] !== rx[name])).toEqual([]);
});

test("Headgate's own names are exported beside them", () => {
  const own = Object.keys(headgate).filter((name) => !(name in rx));
  expect(own.sort()).toEqual([
    "HeadgateError",
    "asyncExpand",
    "asyncMap",
    "asyncStream",
    "batch",
    "broadcast",
    "distribute",
    "fromOperator",
    "meter",
    "meters",
    "onWarning",
    "rateLimit",
    "toObservable",
    "toOperator",
    "withDemand",
  ]);
  expect(headgate.HeadgateError).toBe(engine.HeadgateError);
  expect(headgate.onWarning).toBe(engine.onWarning);
});

describe("the deprecated result selector", () => {
  const inner = (n) => rx.of(n * 10, n * 100);
  const select = (...args) => args;

  test.each([
    ["mergeMap", [inner, select]],
    ["mergeMap", [inner, select, 1]],
    ["mergeMap", [inner, undefined, 2]],
    ["flatMap", [inner, select]],
    ["concatMap", [inner, select]],
    ["concatMap", [inner, undefined]],
    ["switchMap", [inner, select]],
    ["exhaustMap", [inner, select]],
    ["mergeMapTo", [inner(1), select, 1]],
    ["concatMapTo", [inner(1), select]],
    ["switchMapTo", [inner(1), select]],
  ])("of %s gives what RxJS gives (%#)", async (name, args) => {
    const [ours, theirs] = [headgate, rx].map((entry) => rx.of(1, 2).pipe(entry[name](...args)));
    expect(await drain(ours)).toHaveLength(4);
    expect(await drain(ours)).toEqual(await drain(theirs));
  });

  test.each([[undefined], [select]])("leaves the limit after it in force (%s)", (selector) => {
    const probe = iterable();
    watch(headgate.from(probe.input).pipe(headgate.mergeMap(() => rx.NEVER, selector, 2)));
    expect(probe.read).toBe(2);
  });
});

describe("partition", () => {
  const { partition } = headgate;

  test("with a predicate gives RxJS's pair, and passes the index and thisArg", async () => {
    function isEarly(_, index) {
      return index < this.limit;
    }
    const halves = partition(["a", "b", "c"], isEarly, { limit: 2 });
    expect(await Promise.all(halves.map(drain))).toEqual([["a", "b"], ["c"]]);
  });

  test("with a predicate pauses its input, and closes it", () => {
    const probe = iterable();
    const [, rest] = partition(probe.input, (n) => n < 5);
    const seen = watch(rest.pipe(stuck()));
    expect(probe).toMatchObject({ read: 6, isOpen: true });
    seen.leave();
    expect(probe.isOpen).toBe(false);
  });

  test("with options gives a hub, which reads its input once", async () => {
    const probe = iterable(5);
    const hub = partition(probe.input, { partitions: 2, route: (n) => n % 2 });
    const branches = [0, 1].map((partition) => hub.branch({ partition }));
    expect(await Promise.all(branches.map(drain))).toEqual([
      [0, 2, 4],
      [1, 3],
    ]);
  });

  test("with neither throws at the call", () => {
    expect(() => partition([1], undefined)).toThrow(engine.HeadgateError);
  });
});
