import { AsyncLocalStorage } from "node:async_hooks";
import { EventEmitter } from "node:events";
import { asyncMap, broadcast, channel, createRateLimiter, forEach, from } from "headgate";
import { fromEmitter, run } from "headgate";
import { createMessage, startPipeline } from "headgate/pipeline";
import { asyncMap as rxAsyncMap } from "headgate/rxjs";
import { lastValueFrom, Subject } from "rxjs";
import { describe, expect, test } from "vitest";
import { range } from "../support/events.js";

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
