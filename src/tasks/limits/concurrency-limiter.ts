import { Place } from "../../core/diagnostics/place.js";
import { warnOfUnknownOptions } from "../../core/diagnostics/unknown-options.js";
import { checkLimit, checkOptions } from "../../core/helpers/options.js";
import { SlotPool } from "./slot-pool.js";

/**
 * Slots that several streams share. See {@link createConcurrencyLimiter}.
 *
 * @example
 * ```ts
 * import { asyncMap, type ConcurrencyLimiter, createConcurrencyLimiter, from, toArray } from "headgate";
 *
 * const concurrency: ConcurrencyLimiter = createConcurrencyLimiter({ limit: 0 });
 * const results = toArray(from(["resumed"]).pipe(asyncMap(async (word) => word, { concurrency })));
 * concurrency.limit = 4;
 * console.log(await results); // => [ 'resumed' ]
 * ```
 */
export class ConcurrencyLimiter {
  /** @internal */
  readonly pool: SlotPool;
  // eslint-disable-next-line no-restricted-syntax -- only a type, so that no other object passes for one
  declare private readonly brand: never;

  /** @internal */
  constructor(limit: number) {
    this.pool = new SlotPool(checkLimit("limit", limit, 0), new Place("A concurrency limiter"));
  }

  /** The most attempts that run at once. Lowering it aborts nothing, and at 0 nothing more starts. */
  get limit(): number {
    return this.pool.limit;
  }

  set limit(limit: number) {
    this.pool.limit = checkLimit("limit", limit, 0);
  }
}

/**
 * Makes slots for several streams and pipelines to share, as their `concurrency`. At most `limit`
 * attempts run at once, and busy streams get equal parts of them. An attempt takes a slot only while
 * it runs, not while it waits for a retry or a rate limit. It needs no closing.
 *
 * One stream may use the slots that the others leave, and with more streams than slots they take
 * turns.
 *
 * @example
 * ```ts
 * import { setTimeout as sleep } from "node:timers/promises";
 * import { asyncMap, createConcurrencyLimiter, from, run } from "headgate";
 *
 * const concurrency = createConcurrencyLimiter({ limit: 2 });
 * let running = 0;
 * let most = 0;
 * const query = asyncMap(
 *   async () => {
 *     most = Math.max(most, ++running);
 *     await sleep(5);
 *     running--;
 *   },
 *   { concurrency },
 * );
 * await Promise.all([run(from("abc").pipe(query)), run(from("xyz").pipe(query))]);
 * console.log(most); // => 2
 * ```
 */
export function createConcurrencyLimiter(options: {
  /** The most attempts that run at once: an integer of at least 0, or `Infinity`. */
  limit: number;
}): ConcurrencyLimiter {
  warnOfUnknownOptions("createConcurrencyLimiter", options, { limit: true });
  return new ConcurrencyLimiter(checkOptions(options).limit);
}
