import { mkdir, mkdtemp, open, rm } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { batch, forEach } from "headgate";
import { openFileQueue } from "headgate/file-queue";
import { faster, rate } from "../measure.js";
import { flatMemory, memoryOf } from "../memory.js";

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

/** Appends `total` records, with one write and one fsync for each `together` of them. */
const appending = (together, total) => () =>
  inFolder(async (directory) => {
    const file = await open(`${directory}/plain`, "a");
    const append = async () => {
      let n = 0;
      while (n < total) {
        const lines = Array.from({ length: together }, () => JSON.stringify(reading(n++)));
        await file.write(lines.join("\n"));
        await file.datasync();
      }
      return n;
    };
    return rate(total, append, total).finally(() => file.close());
  });

async function fillAndDrain(queue, total, advance) {
  await fill(queue, 500, total);
  await forEach(queue.messages({ follow: false }).pipe(batch({ size: 500 })), (messages) => {
    advance(messages.length);
    return Promise.all(
      messages.filter(({ metadata }) => metadata.sequence > 1).map((m) => m.ack()),
    );
  });
  return queue.stats().pending;
}

const backlogOf = (total) =>
  withQueue((queue) => memoryOf(total, (advance) => fillAndDrain(queue, total, advance), 1));

export default {
  writes: {
    title: "Writes to the file queue",
    method:
      "JSON readings of about 55 bytes. Each writer waits until its last one is on disk. The peer appends to a plain file, with one fsync for as many records as there are writers.",
    unit: "records/s",
    contestants: {
      "100 writers": writing(100, 10_000),
      "1 writer": writing(1, 200),
      "a bare file, 100 at once": appending(100, 10_000),
      "a bare file": appending(1, 200),
    },
    targets: (figures) => [
      faster(figures, "1 writer", "a bare file", 0.5),
      faster(figures, "100 writers", "a bare file, 100 at once", 0.5),
    ],
  },
  memory: flatMemory(
    "Memory of the file queue",
    "Writes a backlog of 100,000 readings, then acknowledges all but the oldest.",
    { Backlog: (scale) => backlogOf(100_000 * scale) },
  ),
};
