import { from, stage, toArray } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";
import { expect, test, vi } from "vitest";
import { boom, count, never, raise, read, sleep, thenFail } from "./support.js";

const gather = { init: () => [], handle: (n, held) => void held.push(n), flush: (held) => [held] };

test("gives each subscriber its own state, and flushes it at the end", async () => {
  const source = from([1, 2]).pipe(stage(gather));
  expect([await toArray(source), await toArray(source)]).toEqual([[[1, 2]], [[1, 2]]]);
  expect(await toArray(from([]).pipe(stage(gather)))).toEqual([[]]);
});

test("spends demand on output, not input", () => {
  const probe = probeSource(count());
  const subscriber = read(probe.pipe(stage({ handle: (n) => (n < 3 ? [] : count()) })), 2);
  expect([subscriber.events, probe.delivered]).toEqual([[0, 1], 4]);
});

test("never overlaps async callbacks", async () => {
  vi.useFakeTimers();
  const log = [];
  const step = async (name) => {
    log.push(`${name}(`);
    log.push(await sleep(10, ")"));
  };
  read(from("ab").pipe(stage({ handle: step, flush: () => step("f"), close: () => step("c") })));
  await vi.runAllTimersAsync();
  expect(log.join("")).toBe("a()b()f()c()");
});

test.each([
  [false, []],
  [true, [[1]]],
])("flushes before the source's error with flushOnError: %s", (flushOnError, events) => {
  const subscriber = read(from(thenFail(1)).pipe(stage({ ...gather, flushOnError })));
  expect(subscriber).toMatchObject({ events, reason: boom });
});

test.each(["init", "handle", "flush"])("fails, and flushes nothing, when %s throws", (name) => {
  const close = vi.fn();
  const options = { ...gather, close, flushOnError: true, [name]: () => raise() };
  expect(read(from([1]).pipe(stage(options)))).toMatchObject({ events: [], reason: boom });
  expect(close.mock.calls.map(([, reason]) => reason)).toEqual(name === "init" ? [] : [boom]);
});

test("does not flush when handle rejects after the source has ended", async () => {
  const flush = vi.fn();
  const rejecting = stage({ handle: async () => raise(), flush, flushOnError: true });
  await expect(toArray(from([1]).pipe(rejecting))).rejects.toBe(boom);
  expect(flush).not.toHaveBeenCalled();
});

test("keeps the source's error when the flush before it fails too", async () => {
  for (const flush of [() => raise("second"), async () => raise("second")]) {
    const failing = stage({ ...gather, flush, flushOnError: true });
    await expect(toArray(from(thenFail(1)).pipe(failing))).rejects.toBe(boom);
  }
});

test("cancelling aborts the running callback and closes once, without a flush", async () => {
  const [close, flush] = [vi.fn(), vi.fn()];
  let signal;
  const handle = (_event, _state, context) => (({ signal } = context), never());
  const subscriber = read(from([1]).pipe(stage({ init: () => "state", handle, flush, close })));
  await subscriber.cancel("stop");
  await subscriber.cancel("again");
  expect([signal.reason, close.mock.calls]).toEqual(["stop", [["state", "stop"]]]);
  expect(flush).not.toHaveBeenCalled();
});

test("closes the state when init or handle cancels the stream", async () => {
  for (const name of ["init", "handle"]) {
    const close = vi.fn();
    const cancel = () => (void subscriber.cancel("stop"), []);
    const options = { init: () => [], handle() {}, close, [name]: cancel };
    const subscriber = manualSubscriber(from([1]).pipe(stage(options)));
    subscriber.request(1);
    await subscriber.cancel();
    expect(close.mock.calls).toEqual([[[], "stop"]]);
  }
});

test("a sink waits for close", async () => {
  vi.useFakeTimers();
  const settled = vi.fn();
  toArray(from([1]).pipe(stage({ ...gather, close: () => sleep(10) }))).then(settled);
  await vi.advanceTimersByTimeAsync(9);
  expect(settled).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1);
  expect(settled).toHaveBeenCalledWith([[1]]);
});
