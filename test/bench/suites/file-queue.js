import { mkdir, mkdtemp, open, rm } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { batch, forEach } from "headgate";
import { openFileQueue } from "headgate/file-queue";
import { faster, flatMemory, peakMemory, rate } from "../measure.js";

// The temporary folder may be in memory, where an fsync costs nothing.
const CACHE = fileURLToPath(new URL("../../../.cache/", import.meta.url));
const reading = (n) => ({ sensor: "inlet", time: 1_700_000_000_000 + n, value: n / 8 });

async function inFolder(use) {
  await mkdir(CACHE, { recursive: true });
  const directory = await mkdtemp(`${CACHE}queue-`);
  return use(directory).finally(() => rm(directory, { recursive: true }));
}

function withQueue(use) {
  return inFolder(async (directory) => {
    const queue = await openFileQueue(directory);
    return use(queue).finally(queue.close);
  });
}

async function fill(queue, writers, total) {
  const before = queue.stats().pending;
  let n = 0;
  const writer = async () => {
    while (n < total) await queue.write(reading(n++));
  };
  await Promise.all(Array.from({ length: writers }, writer));
  return queue.stats().pending - before;
}

const writing = (writers, total) => () =>
  withQueue((queue) => rate(total, () => fill(queue, writers, total), total));

async function fsyncEach(directory) {
  const file = await open(`${directory}/plain`, "a");
  const append = async () => {
    let n = 0;
    for (; n < 200; n++) {
      await file.write(JSON.stringify(reading(n)));
      await file.datasync();
    }
    return n;
  };
  return rate(200, append, 200).finally(() => file.close());
}

async function fillAndDrain(queue, total) {
  await fill(queue, 500, total);
  await forEach(queue.messages({ follow: false }).pipe(batch({ size: 500 })), (messages) =>
    Promise.all(messages.filter(({ metadata }) => metadata.sequence > 1).map((m) => m.ack())),
  );
  return queue.stats().pending;
}

export default {
  writes: {
    title: "Durable writes",
    method: "JSON readings of about 55 bytes. Each writer waits until its last one is on disk.",
    unit: "records/s",
    contestants: {
      "100 writers": writing(100, 10_000),
      "1 writer": writing(1, 200),
      "Plain file, one fsync each": () => inFolder(fsyncEach),
    },
    targets: (figures) => [
      faster(figures, "100 writers", ["1 writer", "Plain file, one fsync each"], 20),
    ],
  },
  memory: flatMemory(
    "File queue memory",
    "Writes a backlog of 100,000 readings, then acknowledges all but the oldest.",
    { Backlog: (scale) => withQueue((q) => peakMemory(() => fillAndDrain(q, 100_000 * scale), 1)) },
  ),
};
