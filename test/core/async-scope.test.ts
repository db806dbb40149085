import { AsyncLocalStorage } from "node:async_hooks";
import { EventEmitter } from "node:events";
import { asyncMap, broadcast, channel, createRateLimiter, forEach, from } from "headgate";
import { batch, distribute, fromEmitter, map, partition, prefetch, resource } from "headgate";
import { consume, merge, producer, run, Source, tap } from "headgate";
import { defer, retry, toWritableStream } from "headgate";
import { createMessage, startPipeline } from "headgate/pipeline";
import { asyncMap as rxAsyncMap } from "headgate/rxjs";
import { lastValueFrom, Subject } from "rxjs";
import { assert, describe, expect, test } from "vitest";
import { range } from "../support/events.js";
import { onFakeTime, settle, sleep } from "../support/time.js";

const user = new AsyncLocalStorage();
const SIX_TIMES = Array(6).fill("starter");

function observer() {
  const seen = [];
  return { seen, note: async () => void seen.push(user.getStore()) };
}

function sendSix(send) {
  for (const n of range(6)) user.run(n, send, n);
}

const inputs = {
  channel(source = channel()) {
    return [source, (n) => source.send(n), () => source.close()];
  },
  hub(source = channel()) {
    return [broadcast(source).branch(), (n) => source.push(n), () => source.close()];
  },
  Subject(source = new Subject()) {
    return [from(source), (n) => source.next(n), () => source.complete()];
  },
  "hand-written source"(events = [], demand = 0, hasEnded = false, subscriber?) {
    const serve = () => {
      for (; demand > 0 && events.length > 0; demand--) subscriber.next([events.shift()]);
      if (hasEnded && events.length === 0) subscriber.complete();
    };
    const request = (count) => ((demand += count), user.run("sender", queueMicrotask, serve));
    const source = new Source((given) => ((subscriber = given), { request, async cancel() {} }));
    return [source, (n) => (events.push(n), serve()), () => (hasEnded = true)];
  },
  emitter(source = new EventEmitter()) {
    const events = fromEmitter(source, "n", { end: "end" });
    return [events, (n) => source.emit("n", n), () => source.emit("end")];
  },
};

describe.each([
  ["asyncMap", (source, note) => run(source.pipe(asyncMap(note, { concurrency: 2 })))],
  ["keyed asyncMap", (source, note) => run(source.pipe(asyncMap(note, { key: (n) => n % 2 })))],
  ["forEach", forEach],
])("%s runs in the starter's context", (_, start) => {
  test.each(Object.keys(inputs))("after a %s", async (name) => {
    const [source, send, end] = inputs[name]();
    const { seen, note } = observer();
    const done = user.run("starter", start, source, note);
    sendSix(send);
    end();
    await done;
    expect(seen).toEqual(SIX_TIMES);
  });
});

test("RxJS's asyncMap runs in the subscriber's context", async () => {
  const subject = new Subject();
  const { seen, note } = observer();
  const done = user.run(
    "starter",
    lastValueFrom,
    subject.pipe(rxAsyncMap(note, { concurrency: 2 })),
  );
  sendSix((n) => subject.next(n));
  subject.complete();
  await done;
  expect(seen).toEqual(SIX_TIMES);
});

test("pushed messages are handled and acknowledged in the starter's context", async () => {
  const [handled, acknowledged] = [observer(), observer()];
  const options = { handleMessage: handled.note, processors: { concurrency: 2 } };
  const pipeline = user.run("starter", startPipeline, options);
  sendSix((n) => pipeline.push([createMessage(n, { acknowledger: { ack: acknowledged.note } })]));
  await pipeline.stop();
  expect([handled.seen, acknowledged.seen]).toEqual([SIX_TIMES, SIX_TIMES]);
});

test("streams that share a limiter keep their own contexts", async () => {
  const rateLimit = createRateLimiter({ limit: 1, interval: 1 });
  const { seen, note } = observer();
  const stream = from([1, 2]).pipe(asyncMap(note, { rateLimit }));
  await Promise.all(["a", "b"].map((name) => user.run(name, run, stream)));
  expect(seen).toEqual(["a", "a", "b", "b"]);
});

/** Notes the contexts that each named callback is called in. */
function witness() {
  const seen = {};
  const note = (name) => (event?) => {
    seen[name] = [...new Set([...(seen[name] ?? []), user.getStore()])];
    return event;
  };
  return { seen, note };
}

const ignoring = { next() {}, error() {}, complete() {} };

describe("each worker's last, partial batch is handled in its own context", () => {
  test.each([
    ["directly", (branch) => branch],
    ["after prefetch", (branch) => branch.pipe(prefetch({ maxDemand: 1 }))],
  ])("%s", async (_, prepare) => {
    const { seen, note } = witness();
    const hub = distribute(from(range(3)).pipe(asyncMap(async (n) => n, { concurrency: 1 })));
    const work = (name) => forEach(prepare(hub.branch()).pipe(batch({ size: 3 })), note(name));
    await Promise.all(["a", "b", "c"].map((name) => user.run(name, work, name)));
    expect(seen).toEqual({ a: ["a"], b: ["b"], c: ["c"] });
  });
});

test("a branch's selector and onDiscard run in its own context", async () => {
  const { seen, note } = witness();
  const hub = broadcast(range(9));
  const buffer = (name) => ({ size: 1, overflow: "keep-last", onDiscard: note(name) });
  user.run("maker", () => hub.branch({ selector: note("unread"), buffer: buffer("unread") }));
  const branches = {
    a: hub.branch({ selector: note("a") }),
    b: hub.branch({ buffer: buffer("b") }),
    c: hub.branch({ selector: note("c") }),
  };
  await Promise.all(
    Object.entries(branches).map(([name, it]) => user.run(name, forEach, it, async () => {})),
  );
  expect(seen).toEqual({ unread: ["maker"], a: ["a"], b: ["b"], c: ["c"] });
});

test("a context that a hub's source sets while it is read stops at the hub", async () => {
  const { seen, note } = witness();
  const events = channel();
  const read = () => user.run("source", () => (events.push(1), events.close(), null));
  const hub = broadcast(merge(events, producer(read)));
  await user.run("branch", forEach, hub.branch({ selector: note("selector") }), note("sink"));
  expect(seen).toEqual({ selector: ["branch"], sink: ["branch"] });
});

describe("a hub's source works in the context of a branch when an outsider", () => {
  function watchedSource() {
    const { seen, note } = witness();
    const read = note("source");
    const source = resource({ open: read, next: () => [read(1)], close: read });
    return { seen, note, source };
  }

  test("releases and closes the hub", async () => {
    const { seen, source } = watchedSource();
    const hub = broadcast(source, { demand: "accumulate" });
    user.run("branch", () => hub.branch({ maxDemand: 2 }).connect(ignoring).request(1));
    await settle();
    user.run("outsider", () => hub.release());
    await settle();
    await user.run("outsider", () => hub.close());
    expect(seen).toEqual({ source: ["branch"] });
  });

  test("asks a branch for events, and cancels it", async () => {
    const { seen, source } = watchedSource();
    const branch = broadcast(source).branch({ maxDemand: 2 });
    const subscription = user.run("branch", () => branch.connect(ignoring));
    for (let round = 0; round < 3; round++) {
      user.run("outsider", () => subscription.request(5));
      await settle();
    }
    await user.run("outsider", () => subscription.cancel());
    expect(seen).toEqual({ source: ["branch"] });
  });

  test("aborts a branch whose events are routed again", async () => {
    const { seen, note, source } = watchedSource();
    const hub = partition(source, { partitions: 1, key: note("key"), keepAlive: true });
    const controller = new AbortController();
    const branch = hub.branch({ partition: 0, maxDemand: 4 });
    const { signal } = controller;
    const done = user.run("branch", forEach, branch, () => new Promise(() => {}), { signal });
    await settle();
    user.run("outsider", () => controller.abort());
    await done.catch(() => hub.close());
    expect(seen).toEqual({ source: ["branch"], key: ["branch"] });
  });
});

test("a stream that feeds another by hand is resumed in its own context", async () => {
  const { seen, note } = witness();
  const chunks = from(range(6).map(() => new Uint8Array(8))).pipe(map((chunk) => chunk));
  await onFakeTime(() => {
    let inlet;
    const fed = new Source((subscriber) => {
      inlet = subscriber;
      return { request() {}, async cancel() {} };
    });
    const handle = (events) => sleep(1, note("fed")(events));
    const done = user.run("fed", consume, fed, handle, { maxBytes: 8 });
    const feeding = chunks.pipe(
      asyncMap((chunk) => sleep(0, chunk), { concurrency: 1 }),
      tap(note("feeding")),
    );
    user.run("feeding", () => feeding.connect({ ...inlet }).request(7));
    return done;
  });
  expect(seen).toEqual({ fed: ["fed"], feeding: ["feeding"] });
});

test("retry.when runs in the starter's context when another fails the task's Observable", async () => {
  const { seen, note } = witness();
  const [events, reply] = [new Subject(), new Subject()];
  const retry = { when: () => note("when")(false) };
  const done = user.run("starter", lastValueFrom, events.pipe(rxAsyncMap(() => reply, { retry })));
  events.next(1);
  user.run("outsider", () => reply.error("refused"));
  await expect(done).rejects.toBe("refused");
  expect(seen).toEqual({ when: ["starter"] });
});

test("onDiscard runs in the starter's context when a sender overfills the buffer", () => {
  const { seen, note } = witness();
  const subject = new Subject();
  const buffer = { size: 1, overflow: "keep-last", onDiscard: note("onDiscard") };
  user.run("starter", () => from(subject, { buffer }).connect(ignoring));
  sendSix((n) => subject.next(n));
  expect(seen).toEqual({ onDiscard: ["starter"] });
});

test("a sink behind toWritableStream does not run in the writer's context", async () => {
  const { seen, note } = witness();
  const writable = user.run("starter", toWritableStream, (input) => forEach(input, note("sink")));
  await settle();
  const writer = writable.getWriter();
  await user.run("writer", () => writer.write(1));
  await writer.close();
  expect(seen).toEqual({ sink: ["starter"] });
});

test("a clean-up does not run in the context of whoever aborts", async () => {
  const { seen, note } = witness();
  const controller = new AbortController();
  const source = resource({ open() {}, next: () => [1], close: note("close") });
  const { signal } = controller;
  const done = user.run("starter", forEach, source, () => new Promise(() => {}), { signal });
  user.run("outsider", () => controller.abort());
  await done.catch(() => {});
  expect(seen).toEqual({ close: ["starter"] });
});

test.each([
  ["defer", (tasks) => defer(() => tasks)],
  ["retry", (tasks) => tasks.pipe(retry({ count: 1, delay: 1 }))],
])("tasks that %s connects late do not run in the asker's context", async (_, connectLate) => {
  const { seen, note } = witness();
  const tasks = from([1]).pipe(
    asyncMap((n) => note("task")(n)),
    map(() => assert.fail()),
  );
  await onFakeTime(async () => {
    const subscription = user.run("starter", () => connectLate(tasks).connect(ignoring));
    user.run("asker", () => subscription.request(1));
  });
  expect(seen).toEqual({ task: ["starter"] });
});
