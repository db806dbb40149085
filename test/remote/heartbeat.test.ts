import { channel } from "headgate";
import { remoteSources, serveSources } from "headgate/remote";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { outcome } from "./links.js";

/** Two ends in memory, between which the line can go dead without either being told. */
function createLine(kind) {
  const line = { isDead: false, ends: [new EventTarget(), new EventTarget()] };
  line.ends.forEach((end, i) => {
    const deliver = async (data) => {
      await undefined;
      if (!line.isDead) line.ends[1 - i].dispatchEvent(new MessageEvent("message", { data }));
    };
    const socket = { readyState: 1, bufferedAmount: 0, send: deliver, close: vi.fn() };
    Object.assign(end, kind === "socket" ? socket : { postMessage: deliver });
  });
  return line;
}

function readIdleSource(kind, options?) {
  const line = createLine(kind);
  const state = { line, signal: undefined, result: undefined };
  const idle = (_, { signal }) => ((state.signal = signal), channel());
  serveSources(line.ends[0], { idle }, options);
  void outcome(remoteSources(line.ends[1], options).source("idle")).then(
    (result) => (state.result = result),
  );
  return state;
}

beforeEach(() => void vi.useFakeTimers());

describe.each(["port", "socket"])("on a %s", (kind) => {
  test("an idle stream lives on, and a dead line is found at both ends within 30 s", async () => {
    const state = readIdleSource(kind);
    await vi.advanceTimersByTimeAsync(600_000);
    state.line.isDead = true;
    await vi.advanceTimersByTimeAsync(19_999);
    expect([state.result, state.signal.aborted]).toEqual([undefined, false]);
    await vi.advanceTimersByTimeAsync(10_001);
    expect(state.result.error.code).toBe("CONNECTION_LOST");
    expect(state.signal.reason.code).toBe("CONNECTION_LOST");
    expect(vi.getTimerCount()).toBe(0);
  });

  test("Infinity turns the heartbeat off", async () => {
    const state = readIdleSource(kind, { heartbeat: Infinity });
    await vi.advanceTimersByTimeAsync(1);
    expect([state.signal.aborted, vi.getTimerCount()]).toEqual([false, 0]);
  });

  test.each([
    ["does not listen", () => {}, "CONNECTION_LOST"],
    ["serves nothing", (end) => remoteSources(end), "UNKNOWN_SOURCE"],
  ])("a peer that %s is an error", async (_, setUp, code) => {
    const { ends } = createLine(kind);
    setUp(ends[0]);
    const result = outcome(remoteSources(ends[1]).source("any"));
    await vi.advanceTimersByTimeAsync(30_000);
    expect((await result).error.code).toBe(code);
  });
});

test("a silent socket is closed even without streams", async () => {
  const { ends } = createLine("socket");
  const server = serveSources(ends[0], {}, { heartbeat: 100 });
  await vi.advanceTimersByTimeAsync(300);
  expect((await server.closed).message).toContain("silent for 200 ms");
  expect(ends[0].close).toHaveBeenCalledOnce();
});

test("a port without streams runs no timer, and can be read much later", async () => {
  const { ends } = createLine("port");
  serveSources(ends[0], { one: () => [1] });
  await vi.advanceTimersByTimeAsync(600_000);
  expect((await outcome(remoteSources(ends[1]).source("one"))).events).toEqual([1]);
  expect(vi.getTimerCount()).toBe(0);
});

test("a socket that never opens is given up", async () => {
  const { ends } = createLine("socket");
  ends[1].readyState = 0;
  const result = outcome(remoteSources(ends[1]).source("any"));
  await vi.advanceTimersByTimeAsync(30_000);
  expect((await result).error.code).toBe("CONNECTION_LOST");
});

test("a socket with no drain event pauses its sources while its buffer is full", async () => {
  const { ends } = createLine("socket");
  ends[0].bufferedAmount = 2_000_000;
  const read = vi.fn(() => ({ done: true }));
  serveSources(ends[0], { rows: () => ({ [Symbol.iterator]: () => ({ next: read }) }) });
  const result = outcome(remoteSources(ends[1]).source("rows"));
  await vi.advanceTimersByTimeAsync(5000);
  expect(read).not.toHaveBeenCalled();
  ends[0].bufferedAmount = 0;
  await vi.advanceTimersByTimeAsync(128);
  expect(await result).toEqual({ events: [], error: undefined });
});
