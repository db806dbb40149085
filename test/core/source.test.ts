import { promiseHooks } from "node:v8";
import { channel, from, fromEmitter, map, onWarning, resource, Source, take } from "headgate";
import { toArray } from "headgate";
import { probeSource } from "headgate/testing";
import * as rx from "rxjs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { boom, count, raise, read, sleep, thenFail } from "../operators/support.js";

describe("pipe", () => {
  test("applies any number of operators from left to right", () => {
    const append = [..."abcdefghijkl"].map((letter) => map((text) => text + letter));
    expect(read(from([""]).pipe(...append)).events).toEqual(["abcdefghijkl"]);
    expect(read(from([1]).pipe()).events).toEqual([1]);
  });

  test("connects nothing", () => {
    const probe = probeSource();
    probe.pipe(map(String), take(1));
    expect(probe.connections).toBe(0);
  });
});

describe("connect", () => {
  test.each([0, -1, 1.5, NaN, "1", undefined, 1n, Symbol("1")])("fails on request(%s)", (n) => {
    const probe = probeSource(count());
    const subscriber = read(probe.pipe(map(String)), 1);
    subscriber.request(n);
    expect(subscriber.reason.code).toBe("INVALID_OPTION");
    expect(probe.cancellations).toEqual([subscriber.reason]);
  });

  test("signals nothing before it returns, even for an Observable that ends at once", async () => {
    const subscriber = { next: vi.fn(), error: vi.fn(), complete: vi.fn() };
    from(rx.EMPTY).pipe(map(String)).connect(subscriber);
    expect(subscriber.complete).not.toHaveBeenCalled();
    await undefined;
    expect(subscriber.complete).toHaveBeenCalledOnce();
  });

  test("reports a throw from a terminal handler as uncaught", () => {
    vi.useFakeTimers();
    from([])
      .connect({ next() {}, error() {}, complete: () => raise() })
      .request(1);
    expect(() => vi.runAllTimers()).toThrow(boom);
  });

  test("resolves cancel after clean-up, even if that fails", async () => {
    vi.useFakeTimers();
    const close = async () => raise(await sleep(10));
    const subscriber = read(resource({ open() {}, next: () => [1], close }).pipe(map(String)), 1);
    const resolved = vi.fn();
    subscriber.cancel().then(resolved);
    await vi.advanceTimersByTimeAsync(9);
    expect(resolved).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1);
    expect(resolved).toHaveBeenCalled();
  });
});

describe("for await", () => {
  test("asks for one event per step, and cancels on break", async () => {
    const probe = probeSource(count());
    for await (const n of probe) if (n === 2) break;
    expect(probe).toMatchObject({ requests: [1, 1, 1], cancellations: [undefined] });
  });

  test("answers overlapping calls in order, and throws an error once", async () => {
    const iterator = from(thenFail("a"))[Symbol.asyncIterator]();
    expect(await Promise.allSettled([iterator.next(), iterator.next(), iterator.next()])).toEqual([
      { status: "fulfilled", value: { done: false, value: "a" } },
      { status: "rejected", reason: boom },
      { status: "fulfilled", value: { done: true } },
    ]);
  });

  test("keeps an error that comes between steps", async () => {
    const probe = probeSource();
    const iterator = probe[Symbol.asyncIterator]();
    probe.emit(1);
    await iterator.next();
    probe.fail(boom);
    await new Promise(setImmediate);
    await expect(iterator.next()).rejects.toBe(boom);
  });

  test("return does not queue behind a pending next", async () => {
    const iterator = channel()[Symbol.asyncIterator]();
    const pending = iterator.next();
    await iterator.return();
    expect(await pending).toEqual({ done: true });
  });

  test("throw cancels with the reason", async () => {
    const probe = probeSource(count());
    const iterator = probe[Symbol.asyncIterator]();
    await iterator.next();
    await expect(iterator.throw(boom)).rejects.toBe(boom);
    expect(probe.cancellations).toEqual([boom]);
  });

  test("ends after a source that throws on connecting", async () => {
    const iterator = new Source(() => raise())[Symbol.asyncIterator]();
    await expect(iterator.next()).rejects.toBe(boom);
    expect(await iterator.next()).toEqual({ done: true });
  });

  test("lets the event loop turn during an endless source", async () => {
    let turned = false;
    setImmediate(() => (turned = true));
    const iterator = from(count(5e6))[Symbol.asyncIterator]();
    while (!turned && !(await iterator.next()).done);
    expect(turned).toBe(true);
  });
});

describe("Observable interop", () => {
  test("delivers values and the end to RxJS synchronously", () => {
    const seen = [];
    rx.from(from(thenFail(1, 2))).subscribe({
      next: (n) => seen.push(n),
      error: (e) => seen.push(e),
    });
    expect(seen).toEqual([1, 2, boom]);
  });

  test("lets RxJS stop an endless source", async () => {
    const probe = probeSource(count());
    expect(await rx.lastValueFrom(rx.from(probe).pipe(rx.take(3)))).toBe(2);
    expect(probe.cancellations).toHaveLength(1);
  });

  test("takes a bare function, and cancels on unsubscribe", () => {
    const [probe, next] = [probeSource(), vi.fn()];
    const subscription = probe["@@observable"]().subscribe(next);
    probe.emit("a");
    subscription.unsubscribe();
    expect([next.mock.calls, probe.active]).toEqual([[["a"]], 0]);
  });
});

test("a throw from the handler of an end that came while connecting is reported as uncaught", () => {
  vi.useFakeTimers();
  from(rx.EMPTY)
    .connect({ next() {}, error() {}, complete: () => raise() })
    .request(1);
  expect(() => vi.runAllTimers()).toThrow(boom);
});

test("a throw from a subscriber that has just cancelled is reported as uncaught", () => {
  vi.useFakeTimers();
  const error = vi.fn();
  const next = () => (subscription.cancel(), raise());
  const subscription = from([1]).connect({ next, error, complete() {} });
  subscription.request(1);
  expect(() => vi.runAllTimers()).toThrow(boom);
  expect(error).not.toHaveBeenCalled();
});

test("a failure that an observer has no handler for is reported as uncaught", () => {
  vi.useFakeTimers();
  const next = vi.fn();
  from(thenFail(1))["@@observable"]().subscribe({ next });
  expect(() => vi.runAllTimers()).toThrow(boom);
  expect(next.mock.calls).toEqual([[1]]);
});

test("an operator takes any input, not only a source", async () => {
  expect(await toArray(map(String)([1, 2]))).toEqual(["1", "2"]);
  expect(await toArray(take(2)(count()))).toEqual([0, 1]);
});

test("a warning listener that throws is reported as uncaught, and the others still hear", () => {
  vi.useFakeTimers();
  const heard = vi.fn();
  onTestFinished(onWarning(() => raise()));
  onTestFinished(onWarning(heard));
  const ticks = new EventTarget();
  read(fromEmitter(ticks, "tick", { buffer: { size: 1 } }), 1);
  for (let n = 0; n < 3; n++) ticks.dispatchEvent(new Event("tick"));
  expect(heard.mock.calls).toMatchObject([[{ code: "BUFFER_OVERFLOW" }]]);
  expect(() => vi.runAllTimers()).toThrow(boom);
});

test("events that are ready are delivered synchronously, and create no promise", () => {
  const events = [];
  const subscription = from(count(10))
    .pipe(map((n) => n * 2))
    .connect({ next: (chunk) => events.push(...chunk), error: expect.unreachable, complete() {} });
  let promises = 0;
  const stopCounting = promiseHooks.onInit(() => promises++);
  subscription.request(2);
  subscription.request(1);
  stopCounting();
  expect({ events, promises }).toEqual({ events: [0, 2, 4], promises: 0 });
});
