import assert from "node:assert/strict";
import { mkdtemp } from "node:fs/promises";
import { from, toArray } from "headgate";
import { openFileQueue } from "headgate/file-queue";
import { Flow } from "headgate/flow";
import { startPipeline } from "headgate/pipeline";
import { inThreads } from "headgate/threads";
import { range } from "./support.js";

const ascending = (numbers) => numbers.sort((a, b) => a - b);

export async function flow() {
  const sums = Flow.from([5, 5, 5], { window: { type: "global", trigger: { every: 2 } } })
    .reduce(
      () => 0,
      (sum, n) => sum + n,
    )
    .onTrigger((sum) => ({ events: [sum] }));
  assert.deepEqual(await sums.toArray(), [10, 15]);
}

export async function threads() {
  const url = new URL("./double.js", import.meta.url);
  const double = (numbers) => toArray(from(numbers).pipe(inThreads(url, { threads: 2 })));
  assert.deepEqual(
    ascending(await double(range(3000))),
    range(3000).map((n) => n * 2),
  );
  await assert.rejects(double([-1]), { name: "RangeError", message: "negative" });
}

export async function pipelineOverFileQueue() {
  const directory = await mkdtemp("queue-");
  const withQueue = async (use) => {
    const queue = await openFileQueue(directory);
    try {
      return await use(queue);
    } finally {
      await queue.close();
    }
  };
  const stored = [];
  const handleBatch = (messages) => void stored.push(...messages.map(({ data }) => data));

  await withQueue((queue) => Promise.all(range(20).map((n) => queue.write(n))));
  await withQueue(
    (queue) =>
      startPipeline({
        source: queue.messages({ follow: false }),
        handleMessage: (message) => message.withBatcher("store"),
        batchers: { store: { size: 5, timeout: 10, handleBatch } },
      }).done,
  );
  assert.deepEqual(ascending(stored), range(20));
  assert.deepEqual(await withQueue((queue) => toArray(queue.messages({ follow: false }))), []);
}
