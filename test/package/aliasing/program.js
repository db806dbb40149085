// A program that knows nothing of Headgate, and reports how far each of its sources was read.
import { read as readInCommonJs } from "cjs-library";
import { read as readInModule } from "esm-library";
import { concatMap, firstValueFrom, from, Observable, of, timer } from "rxjs";
import { ajax } from "rxjs/ajax";
import { fromFetch } from "rxjs/fetch";
import { concat } from "rxjs/operators";
import { TestScheduler } from "rxjs/testing";
import { webSocket } from "rxjs/webSocket";

async function isPausedBy(observableOf) {
  let read = 0;
  function* rows() {
    while (read < 30_000) yield read++;
  }
  await firstValueFrom(observableOf(rows()).pipe(concatMap(() => timer(1))));
  return read > 0 && read <= 1100;
}

export async function report() {
  globalThis.fetch = async () => ({});
  // Nothing subscribes to these, so they contact no server.
  const others = [ajax("data:,"), webSocket({ url: "ws://127.0.0.1", WebSocketCtor: class {} })];
  new TestScheduler(() => {}).run(({ cold }) => others.push(cold("a")));
  return {
    rxjs: await isPausedBy(from),
    operators: await isPausedBy((rows) => of().pipe(concat(rows))),
    fetch: await isPausedBy((rows) => fromFetch("data:,", { selector: () => rows })),
    esmLibrary: await isPausedBy(readInModule),
    cjsLibrary: await isPausedBy(readInCommonJs),
    oneCopy: [...others, readInModule([])].every((other) => other instanceof Observable),
  };
}
