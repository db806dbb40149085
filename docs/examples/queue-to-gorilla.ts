// Readings wait in a file queue, and are acknowledged only once their Gorilla block is on disk.
import { mkdtemp, open, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openFileQueue } from "headgate/file-queue";
import { compress, decompress } from "headgate/gorilla";
import { startPipeline } from "headgate/pipeline";

interface Reading {
  sensor: "inlet" | "outlet";
  time: number;
  celsius: number;
}

const folder = await mkdtemp(join(tmpdir(), "readings-"));
const fileOf = (sensor: Reading["sensor"]): string => join(folder, `${sensor}.gorilla`);
const queue = await openFileQueue<Reading>(join(folder, "queue"));
await Promise.all(
  Array.from({ length: 1000 }, (_, i) =>
    queue.write({ sensor: i % 4 ? "inlet" : "outlet", time: 60 * i, celsius: 20 + (i % 7) / 10 }),
  ),
);

await startPipeline({
  source: queue.messages({ follow: false }),
  partitionBy: (message) => message.data.sensor,
  handleMessage: (message) => message.withBatcher("store").withBatchKey(message.data.sensor),
  batchers: {
    store: {
      size: 250,
      timeout: 200,
      async handleBatch(messages) {
        // Gorilla files joined end to end read as one.
        const file = await open(fileOf(messages[0].data.sensor), "a");
        try {
          await file.appendFile(compress(messages.map(({ data }) => [data.time, data.celsius])));
          await file.sync();
        } finally {
          await file.close();
        }
      },
    },
  },
}).done;
await queue.close();

for (const sensor of ["inlet", "outlet"] as const)
  console.log(sensor, decompress(await readFile(fileOf(sensor))).length);
// => inlet 750
// => outlet 250
await rm(folder, { recursive: true });
