// Checked by tsc against the built declarations, and never run.
import { asyncExpand, asyncMap, createConcurrencyLimiter, createRateLimiter } from "headgate";
import { from, type Source } from "headgate";
import { createMessage, type Pipeline, startPipeline } from "headgate/pipeline";
import * as rx from "headgate/rxjs";
import { expectTypeOf } from "vitest";

const concurrency = createConcurrencyLimiter({ limit: 1 });
const shared = createRateLimiter({ limit: 1, interval: 1 });
const perHost = createRateLimiter({ limit: 1, interval: 1, key: (url: URL) => url.host });
const urls = from([new URL("http://localhost")]);

expectTypeOf(
  urls.pipe(
    asyncMap(async (url) => url.port, {
      concurrency,
      rateLimit: [
        shared,
        perHost,
        { limit: 1, interval: 1, key: (url) => url.host },
        { limiter: shared, weight: (url) => url.href.length },
      ],
    }),
  ),
).toEqualTypeOf<Source<string>>();
// @ts-expect-error its key needs a URL
from([1]).pipe(asyncMap(async (n) => n, { rateLimit: [perHost] }));
// @ts-expect-error only a limiter will do
urls.pipe(asyncMap(String, { concurrency: { limit: 1 } }));

expectTypeOf(
  urls.pipe(
    asyncExpand(
      async (url, { add }) => {
        add(new URL("/next", url));
        // @ts-expect-error it adds events of the source's type
        add("/next");
        return url.port;
      },
      { distinct: (url) => url.href, key: (url) => url.host },
    ),
  ),
).toEqualTypeOf<Source<string>>();
// @ts-expect-error it is never ordered
urls.pipe(asyncExpand(String, { ordered: true }));
expectTypeOf(rx.of(1).pipe(rx.asyncExpand((n, { add }) => (add(n), rx.of(`${n}`))))).toEqualTypeOf<
  rx.Observable<string>
>();

const pipeline = startPipeline({
  source: [createMessage("job")],
  processors: { concurrency },
  rateLimit: [shared, { limit: 1, interval: 1, key: ({ data }) => data.length }],
  batchers: { default: { concurrency, handleBatch() {} } },
  gracePeriod: 1,
});
pipeline.setRateLimit([{ limit: 1, interval: 1, key: ({ data }) => data.length }]);
expectTypeOf(pipeline).toExtend<Pipeline>();
