import fc from "fast-check";
import { asyncStream, createConcurrencyLimiter, createRateLimiter, from } from "headgate";
import { beforeEach, expect, test, vi } from "vitest";
import { cases } from "../support/effort.js";
import { sleep } from "../support/time.js";

beforeEach(() => void vi.useFakeTimers({ now: 0 }));

const between = (min, max) => fc.integer({ min, max });
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });

const rate = fc.record({
  limit: between(2, 5),
  interval: fc.constantFrom(3, 10, 25, 400),
  by: fc.constantFrom(undefined, "host", "user"),
  isWeighed: fc.boolean(),
});
const job = fc.record({
  host: fc.nat(2),
  user: fc.nat(1),
  weight: fc.constantFrom(0, 1, 1, 2),
  delay: fc.nat(9),
  failures: fc.constantFrom(0, 0, 0, 1, 2),
  retryAfter: fc.constantFrom(0, 0, 0.05),
});
const stream = fc.record({
  jobs: fc.array(job, { maxLength: 20, size: "max" }),
  ownRates: fc.array(rate, { maxLength: 2 }),
  uses: fc.tuple(fc.boolean(), fc.boolean()),
  slots: maybe(between(1, 3)),
  perKey: maybe(between(1, 2)),
  leavesAfter: maybe(between(1, 20)),
  startsAt: fc.nat(20),
  consumerDelay: fc.constantFrom(0, 0, 7),
  options: fc.record({
    ordered: fc.boolean(),
    window: fc.nat(3),
    backlog: fc.record({ size: between(1, 9) }),
    retry: maybe(fc.record({ count: between(1, 2), delay: fc.nat(3) })),
  }),
});

/** A rate limit, and the starts that it has let through. */
function watched({ limit, interval, by, isWeighed }, create = (options) => options) {
  const key = by && ((job) => job[by]);
  const weight = isWeighed ? (job) => job.weight : undefined;
  const starts = [];
  function record(job) {
    const start = { time: Date.now(), key: key?.(job), weight: weight?.(job) ?? 1 };
    starts.push(start);
    const recent = starts.filter(
      ({ time, key }) => key === start.key && time > start.time - interval,
    );
    return recent.reduce((sum, { weight }) => sum + weight, 0) <= limit;
  }
  return { option: create({ limit, interval, key, weight }), record };
}

test(
  "streams that share any mix of limits keep them all, end, and leave nothing held",
  () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(stream, { minLength: 1, maxLength: 3 }),
        fc.tuple(rate, rate),
        fc.array(fc.nat(4), { maxLength: 4 }),
        async (streams, sharedRates, limits) => {
          const shared = sharedRates.map((each) => watched(each, createRateLimiter));
          const limiter = createConcurrencyLimiter({ limit: 2 });
          [...limits, 2].forEach((limit, i) => setTimeout(() => (limiter.limit = limit), 13 * i));
          const faults = [];
          const onLimiter = new Set();

          async function consume({ jobs, ownRates, uses, slots, perKey, options, ...consumer }) {
            const rates = [
              ...ownRates.map((each) => watched(each)),
              ...shared.filter((_, i) => uses[i]),
            ];
            const running = slots ? new Set() : onLimiter;
            const attempts = jobs.map(() => 0);
            async function task(job, { index, signal }) {
              const attempt = {};
              if (running.add(attempt).size > (slots ?? limiter.limit)) faults.push("too many run");
              if (!rates.map(({ record }) => record(job)).every(Boolean)) faults.push("too fast");
              signal.onabort = () => running.delete(attempt);
              await sleep(job.delay);
              running.delete(attempt);
              if (attempts[index]++ < job.failures)
                throw { headers: { "retry-after": job.retryAfter } };
            }
            const operator = asyncStream(task, {
              ...options,
              concurrency: slots ?? limiter,
              rateLimit: rates.map(({ option }) => option),
              ...(perKey && { perKey, key: (job) => job.host }),
            });
            await sleep(consumer.startsAt);
            const seen = [];
            const numbered = jobs.map((job, index) => ({ ...job, index }));
            for await (const { input, status } of from(numbered).pipe(operator)) {
              const succeeds = input.failures <= (options.retry?.count ?? 0);
              expect(status).toBe(succeeds ? "fulfilled" : "rejected");
              if (seen.push(input.index) === consumer.leavesAfter) break;
              if (consumer.consumerDelay) await sleep(consumer.consumerDelay);
            }
            expect(new Set(seen).size).toBe(
              Math.min(jobs.length, consumer.leavesAfter ?? Infinity),
            );
            if (options.ordered) expect(seen).toEqual([...seen.keys()]);
          }

          const finishes = async (work) => {
            let outcome = "it hangs";
            work.then(
              () => (outcome = "done"),
              (reason) => (outcome = reason),
            );
            await vi.runAllTimersAsync();
            expect(outcome).toBe("done");
          };
          await finishes(Promise.all(streams.map(consume)));
          expect(faults).toEqual([]);

          // Every slot and every quota is free again.
          const start = Date.now();
          const rateLimit = shared.map(({ option }) => option);
          const probe = asyncStream(() => sleep(5, Date.now() - start), {
            concurrency: limiter,
            rateLimit,
          });
          const waits = [];
          const fresh = { host: 0, user: 0, weight: 1 };
          await finishes(
            (async () => {
              for await (const { value } of from([fresh, fresh]).pipe(probe)) waits.push(value);
            })(),
          );
          expect(waits).toEqual([0, 0]);
        },
      ),
      { numRuns: cases(1500) },
    ),
  300_000,
);
