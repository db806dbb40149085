import { broadcast, BufferOverflowError, forEach, from, resource, Source, take } from "headgate";
import { toArray } from "headgate";
import { manualSubscriber, probeSource } from "headgate/testing";
import { Subject } from "rxjs";
import { describe, expect, test } from "vitest";
import { count, never, range } from "../support/events.js";
import { settle } from "../support/time.js";

describe("selectors", () => {
  test("give each branch its own fruit, though none takes only grapes", async () => {
    const fruit = range(3000).map((i) => ["apple", "cherry", "grape"][i % 3]);
    const hub = broadcast(fruit);
    const [all, applesAndCherries, apples] = await Promise.all([
      toArray(hub.branch()),
      toArray(hub.branch({ selector: (kind) => kind !== "grape", maxDemand: 7 })),
      toArray(hub.branch({ selector: (kind) => kind === "apple", maxDemand: 1 })),
    ]);
    expect(all).toEqual(fruit);
    expect(applesAndCherries).toEqual(fruit.filter((kind) => kind !== "grape"));
    expect(apples).toEqual(Array(1000).fill("apple"));
  });

  test("that reject everything do not stall the hub", async () => {
    expect(await toArray(broadcast(count(5000)).branch({ selector: () => false }))).toEqual([]);
  });

  test("that throw fail their own branch, after its earlier events", async () => {
    const hub = broadcast([1, 2, 3]);
    const picky = manualSubscriber(hub.branch({ selector: (n) => n < 2 || n.missing.field }));
    picky.request(5);
    expect(await toArray(hub.branch())).toEqual([1, 2, 3]);
    expect(picky).toMatchObject({ events: [1], reason: expect.any(TypeError) });
  });
});

describe("demand", () => {
  test("reaches the source only once a branch asks", async () => {
    const probe = probeSource(count());
    manualSubscriber(broadcast(probe).branch());
    await settle();
    expect(probe.requests).toEqual([]);
  });

  test("shows branches of one tick the first event, whichever is read first", async () => {
    const hub = broadcast([1, 2, 3]);
    const first = toArray(hub.branch());
    const second = hub.branch();
    expect(await first).toEqual([1, 2, 3]);
    expect(await toArray(second)).toEqual([1, 2, 3]);
  });

  test("pauses at a stalled branch, which stats names, and resumes when it leaves", async () => {
    const probe = probeSource(count(100));
    const hub = broadcast(probe);
    const stalled = manualSubscriber(hub.branch({ name: "disk", maxDemand: 10 }));
    const fast = toArray(hub.branch());
    await settle();
    expect(probe.delivered).toBe(10);
    expect(hub.stats().branches).toMatchObject([
      { name: "disk", blocking: true, buffered: 10, delivered: 0, demand: 0 },
      { name: "branch 1", blocking: false, buffered: 0, delivered: 10 },
    ]);
    await stalled.cancel();
    expect(await fast).toEqual(range(100));
  });

  test("lets a branch fill up completely beside one with a smaller window", async () => {
    const hub = broadcast(count());
    hub.branch();
    const fast = manualSubscriber(hub.branch({ maxDemand: 7 }));
    fast.request(Infinity);
    await settle();
    await settle();
    expect(fast.events).toHaveLength(1000);
  });

  test("is renewed at minDemand", async () => {
    const probe = probeSource(count());
    const reader = manualSubscriber(broadcast(probe).branch({ minDemand: 7, maxDemand: 10 }));
    for (let i = 0; i < 7; i++) {
      reader.request(1);
      await settle();
    }
    expect(probe.requests).toEqual([10, 3, 3]);
  });

  test("is not doubled by a second branch", async () => {
    const probe = probeSource();
    const hub = broadcast(probe);
    for (let i = 0; i < 2; i++) {
      manualSubscriber(hub.branch({ maxDemand: 10 })).request(10);
      await settle();
    }
    expect(probe.requests).toEqual([10]);
  });

  test("already granted does not overfill a smaller branch that joins later", async () => {
    const probe = probeSource();
    const hub = broadcast(probe);
    const first = toArray(hub.branch());
    await settle();
    const late = hub.branch({ maxDemand: 2 });
    probe.emit(...range(9));
    probe.complete();
    expect(hub.stats().branches).toMatchObject([{ delivered: 2 }, { buffered: 2 }]);
    expect(await Promise.all([first, toArray(late)])).toEqual([range(9), range(9)]);
  });

  test("accumulates until released", async () => {
    const probe = probeSource([1, 2]);
    const hub = broadcast(probe, { demand: "accumulate" });
    const early = toArray(hub.branch());
    await settle();
    const late = toArray(hub.branch());
    await settle();
    expect(probe.requests).toEqual([]);
    hub.release();
    expect(await Promise.all([early, late])).toEqual([
      [1, 2],
      [1, 2],
    ]);
  });

  test("stops at 1 MiB of byte chunks", async () => {
    const probe = probeSource(
      (async function* () {
        while (true) yield new Uint8Array(65_536);
      })(),
    );
    void forEach(broadcast(probe).branch(), never);
    await settle();
    expect(probe.delivered).toBe(17);
  });
});

describe("a branch with an overflow", () => {
  test.each([
    ["keep-first", [0, 1, 2], range(97, 3)],
    ["keep-last", [97, 98, 99], range(97)],
  ])("%s never pauses the hub, and reports its discards", async (overflow, kept, lost) => {
    const discarded = [];
    const hub = broadcast(count(100));
    const onDiscard = (events) => discarded.push(...events);
    const lossy = hub.branch({ buffer: { size: 3, overflow, onDiscard } });
    expect(await toArray(hub.branch())).toEqual(range(100));
    expect(hub.stats().branches).toMatchObject([{ dropped: 97, buffered: 3, blocking: false }]);
    expect(await toArray(lossy)).toEqual(kept);
    expect(discarded).toEqual(lost);
  });

  test("of error fails alone", async () => {
    const hub = broadcast(count(100));
    const slow = hub.branch({ buffer: { size: 3, overflow: "error" } });
    expect(await toArray(hub.branch())).toEqual(range(100));
    await expect(toArray(slow)).rejects.toThrow(BufferOverflowError);
  });

  test("lets the event loop turn beside an endless source", async () => {
    const lossy = manualSubscriber(
      broadcast(count()).branch({ buffer: { overflow: "keep-last" } }),
    );
    lossy.request(1);
    await settle();
    await lossy.cancel();
    expect(lossy.events).toEqual([0]);
  });
});

describe("teardown", () => {
  test("the last branch to leave cancels the source, once, with its reason", async () => {
    const probe = probeSource();
    const hub = broadcast(probe);
    const [a, b] = [manualSubscriber(hub.branch()), manualSubscriber(hub.branch())];
    await a.cancel("first");
    expect(probe.cancellations).toEqual([]);
    await b.cancel("last");
    expect(probe.cancellations).toEqual(["last"]);
  });

  test("the last sink waits for the source's clean-up", async () => {
    let closed = false;
    const close = () => settle().then(() => (closed = true));
    const source = resource({ open: () => 0, next: () => [1], close });
    await toArray(broadcast(source).branch().pipe(take(1)));
    expect(closed).toBe(true);
  });

  test("a branch made after the end gets that end at once", async () => {
    const done = broadcast([1]);
    await toArray(done.branch());
    expect(await toArray(done.branch())).toEqual([]);

    const broken = broadcast(Promise.reject("boom"));
    await expect(toArray(broken.branch())).rejects.toBe("boom");
    await expect(toArray(broken.branch())).rejects.toBe("boom");
  });

  test("a second subscriber of a branch joins anew", async () => {
    const branch = broadcast([1, 2]).branch({ selector: (n) => n > 1 });
    expect(await Promise.all([toArray(branch), toArray(branch)])).toEqual([[2], [2]]);
  });
});

test("a Subject is heard from the moment a branch is subscribed to", async () => {
  const subject = new Subject();
  const received = toArray(broadcast(subject).branch());
  subject.next(1);
  subject.complete();
  expect(await received).toEqual([1]);
});

test.each([
  [{ maxDemand: 0 }, "maxDemand must be an integer of at least 1, got 0"],
  [{ selector: "apple" }, 'selector must be a function, got "apple"'],
  [{ buffer: { overflow: "drop" } }, "buffer.overflow must be one of"],
])("the bad option %o throws and reserves nothing", (options, message) => {
  const hub = broadcast(from([1]));
  expect(() => hub.branch(options)).toThrow(message);
  expect(hub.stats().branches).toEqual([]);
});

test("stats already count the events that onDiscard is given", async () => {
  const hub = broadcast([1, 2, 3]);
  const seen = [];
  const onDiscard = () => seen.push(hub.stats().branches[0]);
  hub.branch({ buffer: { size: 1, overflow: "keep-first", onDiscard } });
  await toArray(hub.branch());
  expect(seen).toMatchObject([{ buffered: 1, delivered: 0, dropped: 2 }]);
});

test("a branch whose buffer has no overflow pauses the hub at that size, and drops nothing", async () => {
  const probe = probeSource(count(100));
  const reader = manualSubscriber(broadcast(probe).branch({ buffer: { size: 8 } }));
  reader.request(1);
  await settle();
  expect(probe.delivered).toBeGreaterThanOrEqual(8);
  expect(probe.delivered).toBeLessThanOrEqual(9);
  reader.request(Infinity);
  await settle();
  expect(reader.events).toEqual(range(100));
});

test("a source that throws while connecting fails every branch", async () => {
  const hub = broadcast(
    new Source(() => {
      throw "boom";
    }),
  );
  const outcomes = await Promise.allSettled([hub.branch(), hub.branch()].map((b) => toArray(b)));
  expect(outcomes).toEqual(Array(2).fill({ status: "rejected", reason: "boom" }));
});

test("a sizeOf that throws on events that wait in the hub fails it, and cancels the source", async () => {
  const probe = probeSource();
  const sizeOf = (n) => {
    if (n === 3) throw "no size";
    return 1;
  };
  const reader = manualSubscriber(broadcast(probe).branch({ sizeOf }));
  reader.request(1);
  await settle();
  for (const n of range(5)) probe.emit(n);
  reader.request(Infinity);
  await settle();
  expect([reader.events, reader.reason, probe.active]).toEqual([[0, 1, 2], "no size", 0]);
});
