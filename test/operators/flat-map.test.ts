import { channel, concat, defer, flatMap, from, merge, take, toArray } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";
import { Subject } from "rxjs";
import { describe, expect, test, vi } from "vitest";
import { boom, count, MIB, never, raise, range, read, sleep, thenFail } from "./support.js";

function flatten(length, options, demand = Infinity) {
  const inners = range(length).map(() => probeSource());
  const outer = probeSource(range(length));
  const subscriber = read(outer.pipe(flatMap((n) => inners[n], options)), demand);
  return { inners, outer, subscriber };
}

describe("flatMap", () => {
  test.each([true, false])("runs five generators together, ordered: %s", async (ordered) => {
    vi.useFakeTimers();
    async function* slow(n) {
      yield await sleep(100, n);
      yield await sleep(100, n);
    }
    const subscriber = read(from(range(5)).pipe(flatMap(slow, { concurrency: 5, ordered })));
    await vi.advanceTimersByTimeAsync(200);
    expect(subscriber.status).toBe("completed");
    expect(subscriber.events.join("")).toBe(ordered ? "0011223344" : "0123401234");
  });

  test("opens the next inner input only when a slot is free", () => {
    const { inners, outer } = flatten(4, { concurrency: 2, ordered: false });
    expect(outer.delivered).toBe(2);
    inners[1].complete();
    expect(inners.map(({ active }) => active)).toEqual([1, 0, 1, 0]);
  });

  test("reads an endless inner input only as far as the demand", () => {
    const inner = probeSource(count());
    expect(read(from([0]).pipe(flatMap(() => inner)), 3).events).toEqual([0, 1, 2]);
    expect(inner.delivered).toBe(3);
  });

  test.each([
    [32, 0],
    [4, new Uint8Array(MIB / 4)],
  ])("holds %i events of an inner input that waits for its turn", (held, event) => {
    const { inners, subscriber } = flatten(2, { concurrency: 2 });
    inners[1].emit(...Array(50).fill(event));
    expect([inners[1].delivered, subscriber.events.length]).toEqual([held, 0]);
    inners[0].complete();
    expect(subscriber.events).toHaveLength(50);
  });

  test("unordered, an inner failure cancels the rest at once", () => {
    const { inners, outer, subscriber } = flatten(3, { concurrency: 2, ordered: false });
    inners[1].fail(boom);
    expect(subscriber.reason).toBe(boom);
    expect([inners[0].cancellations, outer.cancellations]).toEqual([[boom], [boom]]);
  });

  test("ordered, an inner failure comes at its turn", () => {
    const { inners, outer, subscriber } = flatten(4, { concurrency: 3 });
    inners[2].emit("never");
    inners[1].emit("b");
    inners[1].fail(boom);
    expect(outer.cancellations).toEqual([boom]);
    inners[0].emit("a");
    inners[0].complete();
    expect(subscriber).toMatchObject({ events: ["a", "b"], reason: boom });
    expect(inners[2].cancellations).toEqual([boom]);
  });

  test("a failure of the source waits for open inner inputs", () => {
    const inner = probeSource();
    const subscriber = read(from(thenFail(0)).pipe(flatMap(() => inner, { concurrency: 2 })));
    inner.emit("late");
    expect(subscriber.status).toBe("open");
    inner.complete();
    expect(subscriber).toMatchObject({ events: ["late"], reason: boom });
  });

  test("fails on a throw, and on a result that is no input", () => {
    const thrown = read(from([0, 1]).pipe(flatMap((n) => (n ? raise() : ["a"]))));
    expect(thrown).toMatchObject({ events: ["a"], reason: boom });
    expect(read(from([0]).pipe(flatMap(() => 5))).reason.code).toBe("INVALID_INPUT");
  });

  test("cancelling aborts the signals of open inner inputs only", async () => {
    const signals = [];
    const project = (n, { signal }) => (signals.push(signal), n ? never() : new Set("a"));
    await read(from([0, 1]).pipe(flatMap(project))).cancel("stop");
    expect(signals.map(({ reason }) => reason)).toEqual([undefined, "stop"]);
  });

  test("lets the project function reuse its array", () => {
    const reused = [];
    const subscriber = read(from([1, 2]).pipe(flatMap((n) => ((reused[0] = n), reused))));
    expect(subscriber.chunks.flat()).toEqual([1, 2]);
  });
});

describe("merge", () => {
  test("runs the finally blocks of both generators on break", async () => {
    const closed = [];
    async function* endless(name) {
      try {
        for (;;) yield name;
      } finally {
        closed.push(name);
      }
    }
    for await (const name of merge(endless("a"), endless("b"))) if (name === "b") break;
    expect(closed.sort()).toEqual(["a", "b"]);
  });

  test("does not let an endless input starve another", async () => {
    expect(await toArray(merge(count(), ["other"]).pipe(take(10)))).toContain("other");
  });

  test("does not let an idle input hold the demand", () => {
    expect(read(merge(channel(), [1, 2, 3]), 3).events).toEqual([1, 2, 3]);
  });

  test("hears a hot input before there is demand", () => {
    const subject = new Subject();
    const subscriber = manualSubscriber(merge(subject, []));
    subject.next("early");
    subscriber.request(1);
    expect(subscriber.events).toEqual(["early"]);
  });

  test("completes without inputs", async () => {
    expect([await toArray(merge()), await toArray(concat())]).toEqual([[], []]);
  });
});

test("concat leaves an input alone until the one before has completed", () => {
  const [first, second, third] = range(3).map(() => probeSource());
  const subscriber = read(concat(first, second, third));
  expect(second.connections).toBe(0);
  first.complete();
  second.fail(boom);
  expect([subscriber.reason, third.connections]).toEqual([boom, 0]);
});

describe("defer", () => {
  test("creates its input at each subscriber's first demand", () => {
    let calls = 0;
    const source = defer(() => [++calls]);
    const idle = manualSubscriber(source);
    expect(read(source).events).toEqual([1]);
    idle.request(1);
    expect(idle.events).toEqual([2]);
  });

  test("passes on a throw or a rejection", async () => {
    await expect(toArray(defer(() => raise()))).rejects.toBe(boom);
    await expect(toArray(defer(async () => raise()))).rejects.toBe(boom);
  });

  test("aborts a pending creation, and does not wait for it", async () => {
    let signal;
    await read(defer((context) => (({ signal } = context), never()))).cancel("stop");
    expect(signal.reason).toBe("stop");
  });
});
