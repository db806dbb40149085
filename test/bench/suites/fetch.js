import { strictEqual } from "node:assert";
import { once } from "node:events";
import { createServer } from "node:http";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import * as headgate from "headgate/rxjs";
import * as stock from "rxjs";
import { flatMemory, memoryOf, MiB } from "../memory.js";

const CHUNK = Buffer.alloc(64 * 1024, "x");

/** Fetches a body from a server on loopback, and hands its chunks to a step that takes `delay` ms. */
async function download(rx, bodyMiB, delay, finish) {
  let sent = 0;
  function* body() {
    for (; sent < bodyMiB * MiB; sent += CHUNK.length) yield CHUNK;
  }
  const server = createServer((_, response) =>
    Readable.from(body(), { objectMode: false }).pipe(response),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const response = await fetch(`http://127.0.0.1:${server.address().port}`);
  const handled = rx.from(response.body).pipe(
    rx.map((chunk) => chunk.subarray(0)),
    rx.filter((chunk) => chunk.length > 0),
    rx.concatMap((chunk) => sleep(delay, chunk)),
  );
  const result = await rx.lastValueFrom(finish(handled));
  server.close().closeAllConnections();
  return { result, sent };
}

async function sentForTwentyChunks(rx) {
  const countTwenty = rx.pipe(rx.take(20), rx.count());
  const { result, sent } = await download(rx, 256, 100, countTwenty);
  strictEqual(result, 20);
  return sent / MiB;
}

function memoryForWholeBody(bodyMiB) {
  async function readAll(advance) {
    const countBytes = headgate.pipe(
      headgate.tap((chunk) => advance(chunk.length)),
      headgate.reduce((bytes, chunk) => bytes + chunk.length, 0),
    );
    return (await download(headgate, bodyMiB, 1, countBytes)).result;
  }
  return memoryOf(bodyMiB * MiB, readAll, bodyMiB * MiB);
}

export default {
  sent: {
    title: "A download into a slow consumer",
    method:
      "A 256 MiB body on loopback goes through `map`, `filter` and a `concatMap` that takes 100 ms a " +
      "chunk, until 20 chunks are handled. Only the import differs. What Headgate leaves unread " +
      "sits in socket buffers.",
    unit: "MiB sent by the server",
    lowerIsBetter: true,
    contestants: {
      Headgate: () => sentForTwentyChunks(headgate),
      RxJS: () => sentForTwentyChunks(stock),
    },
    targets: (figures) => [{ label: "MiB sent, of 256", value: figures.Headgate, atMost: 16 }],
  },
  memory: flatMemory(
    "Memory of a download",
    "The same chain, at 1 ms a chunk, reads the whole of a body of 128 MiB, and of one of 1,280 MiB. " +
      "The server is in the same process.",
    { fetch: (times) => memoryForWholeBody(128 * times) },
  ),
};
