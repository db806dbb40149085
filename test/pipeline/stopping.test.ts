import { EventEmitter } from "node:events";
import { asyncMap, broadcast, channel, defer, forEach, from, fromEmitter, map } from "headgate";
import { merge, prefetch, Source } from "headgate";
import { Flow } from "headgate/flow";
import { startPipeline } from "headgate/pipeline";
import { Subject } from "rxjs";
import { expect, test } from "vitest";
import { count, never, range } from "../support/events.js";
import { onFakeTime, sleep } from "../support/time.js";
import { ascending, listen, recorder } from "./support.js";

const handleMessage = () => sleep(1);

test.each([
  ["directly", (input) => input],
  [
    "through map and prefetch",
    (input) =>
      input.pipe(
        map((n) => n),
        prefetch(),
      ),
  ],
  ["through asyncMap", (input) => input.pipe(asyncMap((n) => sleep(1, n)))],
  ["through defer", (input) => defer(() => input)],
  ["through a hub", (input) => broadcast(input).branch()],
  ["through a Flow", (input) => Flow.from(input).partition({ stages: 3, maxDemand: 10 })],
  ["through a user's operator", (input) => new Source((to) => input.connect({ ...to }))],
  ["beside an endless source", (input) => merge(input, from(count()).pipe(map(() => -1)))],
])("stop handles what a channel has accepted, %s", async (_, wrap) => {
  const { log, transform } = recorder();
  const input = channel();
  await onFakeTime(async () => {
    const pipeline = startPipeline({ source: wrap(input), transform, handleMessage });
    for (const n of range(500)) await input.send(n);
    await pipeline.stop();
  });
  expect(ascending(log.successful.filter((n) => n >= 0))).toEqual(range(500));
  expect([input.signal.aborted, input.push(0)]).toEqual([true, false]);
});

test("stop handles what a Subject has emitted, even when paused", async () => {
  const { log, transform } = recorder();
  const source = new Subject();
  await onFakeTime(async () => {
    const pipeline = startPipeline({ source, transform, handleMessage });
    pipeline.pause();
    for (const n of range(200)) source.next(n);
    await pipeline.stop();
  });
  expect([ascending(log.successful), source.observed]).toEqual([range(200), false]);
});

test("what is still in a channel at the shutdownTimeout is released", async () => {
  const { log, transform } = recorder();
  const source = channel();
  const { value } = await onFakeTime(async () => {
    const pipeline = startPipeline({
      source,
      transform,
      handleMessage: never,
      shutdownTimeout: 100,
    });
    const errors = listen(pipeline, "error");
    for (const n of range(500)) await source.send(n);
    await pipeline.stop();
    return [pipeline.stats().released, errors[0].messages.length];
  });
  expect([value, ascending(log.failed)]).toEqual([[500, 500], range(500)]);
});

const oneAtATime = { concurrency: 1, maxDemand: 1 };

test("a stop handles what an emitter has already emitted, and stops listening", async () => {
  const emitter = new EventEmitter();
  const { log, transform } = recorder();
  await onFakeTime(async () => {
    const source = fromEmitter(emitter, "job");
    const pipeline = startPipeline({ source, transform, handleMessage, processors: oneAtATime });
    await sleep(1);
    for (const n of range(20)) emitter.emit("job", n);
    await pipeline.stop();
  });
  expect([log.successful, emitter.listenerCount("job")]).toEqual([range(20), 0]);
});

test("a stop handles what its branch of a broadcast holds, and the other branch reads on", async () => {
  const jobs = channel();
  const hub = broadcast(jobs);
  const { log, transform } = recorder();
  const others = [];
  await onFakeTime(async () => {
    const source = hub.branch();
    const pipeline = startPipeline({ source, transform, handleMessage, processors: oneAtATime });
    const other = forEach(hub.branch(), (n) => void others.push(n));
    for (const n of range(20)) jobs.push(n);
    await sleep(2);
    await pipeline.stop();
    jobs.push(20);
    jobs.close();
    await other;
  });
  expect([log.successful, others]).toEqual([range(20), range(21)]);
});
