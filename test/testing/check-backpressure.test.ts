import * as engine from "headgate";
import * as rx from "headgate/rxjs";
import { checkBackpressure } from "headgate/testing";
import * as stock from "rxjs";
import { expect, test, vi } from "vitest";
import { warnings } from "../support/large.js";

const check = (build, options?) => checkBackpressure(build, { quietTime: 5, ...options });

const notConformant = (limit) => ({
  code: "NOT_CONFORMANT",
  message: expect.stringMatching(new RegExp(`more than ${limit} events.*"headgate/rxjs"`)),
});

test.each([
  ["no operator", rx.identity],
  ["stock operators that pass demand", rx.pipe(stock.map(String), stock.bufferCount(3))],
  ["share", rx.share()],
  ["buffers before a head start", rx.pipe(rx.bufferCount(50), rx.takeUntil(rx.NEVER))],
  ["buffers after share", rx.pipe(rx.share(), rx.bufferCount(50))],
  ["thinning by time", rx.throttleTime(5)],
  ["delay", rx.delay(1)],
  ["slow work", rx.concatMap(() => rx.timer(1))],
  ["an operator of the engine", engine.prefetch()],
])("accepts %s", async (_, operator) => {
  await expect(check((source) => source.pipe(operator))).resolves.toBeUndefined();
});

test.each([
  ["the stock share", stock.share()],
  ["the stock concatMap", stock.concatMap(async (n) => n)],
  ["an operator that reads everything", rx.toArray()],
  [
    "an operator that hides its subscriber",
    (source) => new rx.Observable((out) => source.subscribe((n) => out.next(n))),
  ],
])("rejects %s, and warns of nothing besides", async (_, operator) => {
  const codes = warnings();
  await expect(check((source) => source.pipe(operator))).rejects.toMatchObject(
    notConformant(10_000),
  );
  expect(codes).toEqual([]);
});

test("readAhead is the most that a chain may read", async () => {
  const build = (source) => source.pipe(rx.bufferCount(5));
  await expect(check(build, { readAhead: 5 })).resolves.toBeUndefined();
  await expect(check(build, { readAhead: 4 })).rejects.toMatchObject(notConformant(4));
});

test("event makes the events", async () => {
  const seen = [];
  const build = (source) =>
    source.pipe(
      rx.tap((row) => seen.push(row)),
      rx.skip(1),
    );
  await check(build, { event: (id) => ({ id }) });
  expect(seen).toEqual([{ id: 0 }, { id: 1 }]);
});

test("waits for a chain that starts to read within quietTime", async () => {
  const build = (source) => source.pipe(stock.subscribeOn(rx.asyncScheduler, 10), rx.count());
  await expect(check(build, { quietTime: 200 })).rejects.toMatchObject(notConformant(10_000));
});

test("does not pass a chain that never read its source", async () => {
  await expect(check(() => rx.NEVER)).rejects.toBeInstanceOf(engine.HeadgateError);
});

test("unsubscribes from the chain", async () => {
  const tornDown = vi.fn();
  await check((source) => source.pipe(rx.finalize(tornDown)));
  expect(tornDown).toHaveBeenCalledOnce();
});

test("rejects with the error of the chain", async () => {
  const build = (source) => source.pipe(rx.mergeMap(() => rx.throwError(() => "broken")));
  await expect(check(build)).rejects.toBe("broken");
});

test("ends under fake timers", async () => {
  vi.useFakeTimers();
  await expect(check(rx.identity)).resolves.toBeUndefined();
});

test.each([
  ["build", undefined, {}],
  ["event", rx.identity, { event: 1 }],
  ["readAhead", rx.identity, { readAhead: -1 }],
  ["quietTime", rx.identity, { quietTime: 0 }],
])("refuses a bad %s", async (name, build, options) => {
  await expect(check(build, options)).rejects.toThrow(`${name} must be`);
});
