// A gzipped NDJSON download into a slow RxJS consumer. The server sends only what is wanted.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { from, map, ndjson, writeTo } from "headgate";
import { concatMap, toObservable } from "headgate/rxjs";
import { deflate, inflate } from "headgate/zlib";
import { filter, take } from "rxjs";

interface Reading {
  id: number;
  celsius: number;
}

function* endlessReadings(): Generator<Reading[]> {
  for (let id = 0; ;)
    yield Array.from({ length: 1000 }, () => ({ id: ++id, celsius: (id * 37) % 100 }));
}

const server = createServer((_, response) => {
  const body = from(endlessReadings()).pipe(
    map((page) => Buffer.from(page.map((reading) => `${JSON.stringify(reading)}\n`).join(""))),
    deflate({ format: "gzip" }),
  );
  writeTo(body, Writable.toWeb(response)).catch(() => {
    console.log("the client left, so the server stopped");
    server.close().closeAllConnections();
  });
});
await once(server.listen(0, "127.0.0.1"), "listening");

const response = await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
toObservable(from(response).pipe(inflate({ format: "gzip" }), ndjson<Reading>()))
  .pipe(
    filter(({ celsius }) => celsius > 97),
    concatMap((reading) => sleep(20, reading)), // A slow save pauses inflating, and the download.
    take(2),
  )
  .subscribe((reading) => console.log(reading));
// => { id: 27, celsius: 99 }
// => { id: 54, celsius: 98 }
// => the client left, so the server stopped
