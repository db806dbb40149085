import assert from "node:assert/strict";
import { batch, from, toArray } from "headgate";
import { fromOperator, toIx, toOperator } from "headgate/ix";
import { concatMap, mergeMap, toObservable } from "headgate/rxjs";
import { fromFetch } from "headgate/rxjs/fetch";
import { concat } from "headgate/rxjs/operators";
import { count } from "ix/asynciterable";
import { distinct } from "ix/asynciterable/operators";
import * as rx from "rxjs";
import { counter, range, turn } from "./support.js";

const stockOperators = {
  map: rx.map((n) => n),
  filter: rx.filter(() => true),
  scan: rx.scan((_, n) => n, 0),
  tap: rx.tap(() => {}),
  bufferCount: rx.bufferCount(1),
  retry: rx.retry(1),
  catchError: rx.catchError(() => rx.EMPTY),
  finalize: rx.finalize(() => {}),
  switchMap: (source) => rx.of(0).pipe(rx.switchMap(() => source)),
  concat: (source) => rx.concat(rx.EMPTY, source),
  defer: (source) => rx.defer(() => source),
  merge: (source) => rx.merge(source, rx.NEVER),
  takeUntil: rx.takeUntil(rx.NEVER),
  timeout: rx.timeout(30_000),
  withLatestFrom: rx.withLatestFrom(rx.of(0)),
  groupBy: rx.pipe(
    rx.groupBy((n) => n % 2),
    rx.mergeAll(),
  ),
};

export async function demandCrossesStockOperators() {
  for (const [name, stock] of Object.entries(stockOperators)) {
    for (const room of [1, 3]) {
      const input = counter(1000);
      const release = new rx.Subject();
      const work = () => release.pipe(rx.take(1));
      const subscription = toObservable(input)
        .pipe(stock, room === 1 ? concatMap(work) : mergeMap(work, room))
        .subscribe();
      await turn();
      const first = input.read;
      release.next();
      await turn();
      const second = input.read;
      subscription.unsubscribe();
      await turn();
      assert.deepEqual([name, first, second, input.closed], [name, room, 2 * room, true]);
    }
  }
}

export async function dropIns() {
  for (const dropIn of [concatMap, (project) => mergeMap(project, 3)]) {
    const collect = (project) =>
      rx.lastValueFrom(toObservable(range(50)).pipe(dropIn(project), rx.toArray()));
    assert.deepEqual(await collect(async (n) => n), range(50));
    await assert.rejects(
      collect(() => Promise.reject(new Error("refused"))),
      /refused/,
    );
  }
}

export async function dropInsOverWindows() {
  const sizes = toObservable(range(5)).pipe(
    rx.windowCount(2),
    concatMap((window) => window.pipe(rx.count())),
  );
  assert.deepEqual(await toArray(sizes), [2, 2, 1]);
}

export async function operatorsEntry() {
  assert.deepEqual(await toArray(rx.of(1).pipe(concat(new Set([2])))), [1, 2]);
}

export async function fetchEntry() {
  const input = counter(30_000);
  // Node 26.15 crashes if the fetch of a data: URL is aborted while its body is unread.
  const selector = (response) => (void response.body?.cancel(), input);
  const request = fromFetch("data:,", { selector });
  await rx.firstValueFrom(request.pipe(concatMap(() => rx.timer(1))));
  assert.ok(input.read < 1100, `${input.read} events were read`);
}

export async function ix() {
  const unique = from([1, 1, 2, 3]).pipe(fromOperator(distinct()));
  assert.deepEqual(await toArray(unique), [1, 2, 3]);
  assert.equal(await count(toIx(unique).pipe(toOperator(batch({ size: 2 })))), 2);
}
