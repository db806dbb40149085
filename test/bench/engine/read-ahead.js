import { ok } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { MiB } from "../memory.js";

/** Ends the source, so that a buffer with no bound misses its target before it fills the heap. */
const MAX_ROWS = 400;
const QUIET_MS = 300;

const CONSUMERS = {
  prefetch: {
    atMost: 64,
    start: ({ forEach, from, prefetch }, rows, stuck) =>
      forEach(from(rows).pipe(prefetch()), stuck),
  },
  consume: { atMost: 64, start: ({ consume }, rows, stuck) => consume(rows, stuck) },
  "A branch": {
    atMost: 64,
    start: ({ broadcast, forEach }, rows, stuck) => forEach(broadcast(rows).branch(), stuck),
  },
  "A partitioned Flow": {
    atMost: 256,
    entry: "headgate/flow",
    start: ({ Flow }, rows, stuck) =>
      Flow.from(rows)
        .partition({ key: (row) => row.id })
        .map(stuck)
        .run(),
  },
  "A pipeline": {
    atMost: 256,
    entry: "headgate/pipeline",
    start: ({ createMessage, startPipeline }, rows, stuck) =>
      startPipeline({ source: rows, transform: (row) => createMessage(row), handleMessage: stuck })
        .done,
  },
};

async function rowsRead({ entry = "headgate", start }) {
  const text = "x".repeat(MiB);
  let read = 0;
  let reached = false;
  async function* rows() {
    while (read < MAX_ROWS) yield JSON.parse(`{"id":${read++},"text":"${text}"}`);
  }
  function stuck() {
    reached = true;
    return new Promise(() => {});
  }

  start(await import(entry), rows(), stuck);
  let before;
  do {
    before = read;
    await sleep(QUIET_MS);
  } while (read > before);
  ok(reached, "No row reached the consumer");
  return read;
}

export default {
  title: "Read-ahead of 1 MiB events",
  method: `Objects parsed from JSON lines of 1 MiB, default options, and a consumer that never finishes its first call. The source ends after ${MAX_ROWS}.`,
  unit: "events read",
  rounds: 1,
  contestants: Object.fromEntries(
    Object.entries(CONSUMERS).map(([name, consumer]) => [name, () => rowsRead(consumer)]),
  ),
  targets: (figures) =>
    Object.entries(CONSUMERS).map(([name, { atMost }]) => ({
      label: `${name}: events read`,
      value: figures[name],
      atMost,
    })),
};
