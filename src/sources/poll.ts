import { BUFFER_OPTIONS } from "../core/buffers/overflow.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkDuration, checkFunction, checkOptions } from "../core/helpers/options.js";
import { type Source, sourceOf } from "../core/source.js";
import { type Produce, type ProducerOptions, producing } from "./producer.js";

/** Options for {@link poll}. */
export interface PollOptions<T> extends Pick<ProducerOptions<T>, "buffer"> {
  /** Milliseconds from the end of one call to the start of the next. */
  interval: number;
}

/**
 * Makes a {@link producer} that waits `interval` milliseconds between calls, for following
 * something that grows, such as a feed.
 *
 * The first call is made at the first demand. Demand that a call leaves unmet, or that arrives
 * later, is passed to the next call. Calls never overlap, and none is made without demand. A
 * consumer that asks for one event at a time gets only one per interval, so put `prefetch` before
 * it.
 *
 * @example
 * ```ts
 * import { poll, take, toArray } from "headgate";
 *
 * const chain = ["genesis"];
 * setTimeout(() => chain.push("block 1"), 15);
 *
 * let height = 0;
 * const blocks = poll(
 *   (demand) => {
 *     const found = chain.slice(height, height + demand);
 *     height += found.length;
 *     return found;
 *   },
 *   { interval: 10 },
 * );
 * console.log(await toArray(blocks.pipe(take(2)))); // => [ 'genesis', 'block 1' ]
 * ```
 */
export function poll<T>(fetch: Produce<T>, options: PollOptions<T>): Source<T> {
  warnOfUnknownOptions("poll", options, { interval: true, buffer: BUFFER_OPTIONS });
  checkFunction("fetch", fetch);
  const interval = checkDuration("interval", checkOptions(options).interval, 1);
  const readCalls = producing(options, interval);
  return sourceOf((outlet) => readCalls(outlet, fetch));
}
