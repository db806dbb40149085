import { once } from "node:events";
import { createServer } from "node:http";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { strictEqual } from "node:assert";
import * as headgate from "headgate/rxjs";
import * as rx from "rxjs";
import { flatMemory, MiB, peakMemory } from "../measure.js";

const CHUNK = Buffer.alloc(64 * 1024, "x");

/** Handles 20 chunks of a body slowly, and returns how many MiB the server sent by then. */
async function sentForTwentyChunks(bodyMiB, toObservable, concatMap) {
  let sent = 0;
  function* body() {
    for (; sent < bodyMiB * MiB; sent += CHUNK.length) yield CHUNK;
  }
  const server = createServer((_, response) =>
    Readable.from(body(), { objectMode: false }).pipe(response),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const response = await fetch(`http://127.0.0.1:${server.address().port}`);
  const handled = toObservable(response.body).pipe(
    rx.map((chunk) => chunk.subarray(0)),
    rx.filter((chunk) => chunk.length > 0),
    concatMap((chunk) => sleep(100, chunk)),
    rx.take(20),
    rx.count(),
  );
  strictEqual(await rx.lastValueFrom(handled), 20);
  server.close().closeAllConnections();
  return sent / MiB;
}

const paused = (bodyMiB) => sentForTwentyChunks(bodyMiB, headgate.toObservable, headgate.concatMap);

export default {
  sent: {
    title: "A fetch body into a slow consumer",
    method:
      "A 256 MiB body on loopback goes through `map`, `filter` and a `concatMap` that takes 100 ms a " +
      "chunk, until 20 chunks are handled. What Headgate leaves unread sits in socket buffers.",
    unit: "MiB sent by the server",
    lowerIsBetter: true,
    contestants: {
      Headgate: () => paused(256),
      RxJS: () => sentForTwentyChunks(256, rx.from, rx.concatMap),
    },
    targets: (figures) => [{ label: "MiB sent to Headgate", value: figures.Headgate, atMost: 16 }],
  },
  memory: flatMemory(
    "Memory on a longer body",
    "The same with a body of 256 MiB, and of 2560 MiB.",
    {
      fetch: (times) => peakMemory(async () => (await paused(256 * times)) < 256, true),
    },
  ),
};
