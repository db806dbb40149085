import { chunksOnly } from "../core/buffers/byte-limit.js";
import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { DEFAULT_BUFFER_BYTES, DEFAULT_MAX_DEMAND } from "../core/helpers/limits.js";
import {
  check,
  checkFunction,
  checkOptionalFunction,
  checkOptions,
} from "../core/helpers/options.js";
import type { Awaitable } from "../core/helpers/promises.js";
import type { CreateRelay } from "../core/protocol/relay.js";
import type { Operator } from "../core/source.js";
import { operate } from "../operators/operate.js";
import { type ExpandContext, Expansion } from "./expansion.js";
import {
  ASYNC_MAP_OPTIONS,
  type AsyncMapOptions,
  backlogLimit,
  type BacklogOptions,
  taskLimits,
} from "./task-limits.js";

const DEFAULT_MAX_ADDED = 2_000_000;

/** Options for {@link asyncExpand}. */
export interface AsyncExpandOptions<Result = unknown, Event = unknown> extends AsyncMapOptions<
  Result,
  Event
> {
  /** Results always come as they finish. */
  ordered?: false;
  /**
   * Gives a key that runs once: a later event with the same key is left out, whether it is added or
   * comes from the source. Arrays match by content, and other keys as in a `Map`. Every key is kept
   * until the stream ends, and more than 10,000,000 fail it with `LIMIT_EXCEEDED`.
   * @defaultValue every event runs
   */
  distinct?: (event: Event) => unknown;
  /**
   * The limit on added events that wait, past which the stream fails with `LIMIT_EXCEEDED`.
   * @defaultValue 2,000,000 events, or 64 MiB of byte chunks
   */
  backlog?: BacklogOptions<Event>;
}

/**
 * Works like an unordered {@link asyncMap} whose tasks can find more work: `add(event)` queues a task
 * for another event, and never waits. It ends when the source has ended and no work is left.
 *
 * Added events start in the order of their adding, as far as their keys and limits allow, and before
 * more of the source is read. While the consumer is full they wait in the `backlog`. However many
 * wait for one key, the other keys go on.
 *
 * @example
 * ```ts
 * import { asyncExpand, from, toArray } from "headgate";
 *
 * const links: Record<string, string[]> = { "/": ["/a", "/b"], "/a": ["/", "/b"], "/b": [] };
 * const pages = from(["/"]).pipe(
 *   asyncExpand(
 *     async (path, { add }) => {
 *       for (const link of links[path]) add(link);
 *       return path;
 *     },
 *     { distinct: (path) => path },
 *   ),
 * );
 * console.log(await toArray(pages)); // => [ '/', '/a', '/b' ]
 * ```
 */
export function asyncExpand<A, B>(
  task: (event: A, context: ExpandContext<A>) => Awaitable<B>,
  options: AsyncExpandOptions<NoInfer<B>, NoInfer<A>> = {},
): Operator<A, B> {
  warnOfUnknownOptions("asyncExpand", options, { ...ASYNC_MAP_OPTIONS, distinct: true });
  return operate(expanding(checkFunction("task", task), options));
}

export function expanding<A, B>(
  run: (event: A, context: ExpandContext<A>) => Awaitable<B>,
  options: AsyncExpandOptions<B, A>,
): CreateRelay<A, B> {
  const { ordered = false, distinct, backlog } = checkOptions(options);
  check("ordered", ordered, ordered === false, "false");
  const added = backlogLimit(backlog, DEFAULT_MAX_ADDED, chunksOnly(DEFAULT_BUFFER_BYTES));
  // The source can pause, so it gets no more than its usual backlog.
  const size = Math.min(added.size, DEFAULT_MAX_DEMAND);
  const limits = taskLimits({ ...options, ordered, backlog: { ...backlog, size } });
  const plan = { run, limits, added, distinct: checkOptionalFunction("distinct", distinct) };
  return (outlet, upstream) => new Expansion(outlet, upstream, plan).tasks;
}
