import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import * as h from "headgate";
import { manualSubscriber } from "headgate/testing";
import { counter, range, turn } from "./support.js";

export async function operators() {
  const batches = h.from(['{"n":1}\n{"n"', ':2}\n{"n":3}\n']).pipe(
    h.ndjson(),
    h.asyncMap(async ({ n }) => n * 2, { concurrency: 2 }),
    h.batch({ size: 2 }),
  );
  assert.deepEqual(await h.toArray(batches), [[2, 4], [6]]);
}

export async function demandAndCancelling() {
  const input = counter();
  const subscriber = manualSubscriber(h.from(input).pipe(h.map((n) => n + 1)));
  subscriber.request(3);
  await turn();
  assert.deepEqual([subscriber.events, input.read], [[1, 2, 3], 3]);
  await subscriber.cancel();
  assert.ok(input.closed);
}

export async function asyncContexts() {
  const user = new AsyncLocalStorage();
  const input = h.channel();
  const seen = input.pipe(h.asyncMap(async () => user.getStore()));
  const all = user.run("starter", () => h.toArray(seen));
  for (const sender of ["first", "second"]) {
    await turn();
    await user.run(sender, () => input.send(sender));
  }
  input.close();
  assert.deepEqual(await all, ["starter", "starter"]);
}

export async function hubs() {
  const all = range(5000);
  const copies = h.broadcast(all);
  const read = (hub) => Promise.all([h.toArray(hub.branch()), h.toArray(hub.branch())]);
  assert.deepEqual(await read(copies), [all, all]);
  const shares = await read(h.distribute(all));
  assert.deepEqual(
    shares.flat().sort((a, b) => a - b),
    all,
  );
}

export async function webStreams() {
  const groups = [];
  await h
    .toReadableStream(["a\nb", "\nc"])
    .pipeThrough(h.toTransformStream(h.lines(), h.batch({ size: 2 })))
    .pipeThrough(new TransformStream())
    .pipeTo(h.toWritableStream((source) => h.forEach(source, (group) => groups.push(group))));
  assert.deepEqual(groups, [["a", "b"], ["c"]]);
}

export async function webStreamDemand() {
  const input = counter();
  const stream = h.toReadableStream(input, new CountQueuingStrategy({ highWaterMark: 4 }));
  assert.ok(stream instanceof ReadableStream);
  await turn();
  assert.ok(input.read <= 4, `read ${input.read}`);
  const first = h.from(stream).pipe(
    h.through(() => new TransformStream()),
    h.take(2),
  );
  assert.deepEqual(await h.toArray(first), [0, 1]);
  await turn();
  assert.ok(input.closed);
}
