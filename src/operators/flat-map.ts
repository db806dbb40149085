import { warnOfUnknownOptions } from "../core/diagnostics/unknown-options.js";
import { checkBoolean, checkFunction, checkLimit, checkOptions } from "../core/helpers/options.js";
import type { Input } from "../core/input.js";
import type { WorkContext } from "../core/protocol/contract.js";
import type { Operator } from "../core/source.js";
import { Flattening } from "./flatten.js";
import { operate } from "./operate.js";

/** Options for {@link flatMap}. */
export interface FlatMapOptions {
  /**
   * How many inner inputs are open at once.
   * @defaultValue 1
   */
  concurrency?: number;
  /**
   * Whether each inner input is emitted whole before the next. Those waiting for their turn read up
   * to 32 events ahead, or fewer if they are large. Choose `false` for inputs that never end.
   * @defaultValue true
   */
  ordered?: boolean;
}

/**
 * Maps each event to an inner input, such as an array or a stream, and emits that input's events.
 * It reads them only as far as there is demand.
 *
 * If the source fails, the open inner inputs finish before the error is passed on. If an inner
 * input fails, the others are cancelled: at once when unordered, and otherwise when its turn comes.
 * A promise is an input of one event, so to flatten an async result, use `asyncMap` first. A short
 * array is copied when it is returned, so `project` may reuse it.
 *
 * Here each event becomes three, and the next is read only when those have been emitted:
 *
 * ```text
 * source         flatMap       consumer
 * |<---- ask 1 -----|<---- ask 2 -----|
 * |------ a ------->|---- a1 a2 ----->|
 * |                 |<---- ask 2 -----|
 * |                 |------ a3 ------>|
 * |<---- ask 1 -----|                 |
 * |------ b ------->|------ b1 ------>|
 * ```
 *
 * @example
 * ```ts
 * import { flatMap, from, toArray } from "headgate";
 *
 * const words = from(["a b", "c"]).pipe(flatMap((line) => line.split(" ")));
 * console.log(await toArray(words)); // => [ 'a', 'b', 'c' ]
 * ```
 */
export function flatMap<A, B>(
  project: (event: A, context: WorkContext) => Input<B>,
  options: FlatMapOptions = {},
): Operator<A, B> {
  warnOfUnknownOptions("flatMap", options, { concurrency: true, ordered: true });
  const { concurrency = 1, ordered = true } = checkOptions(options);
  checkFunction("project", project);
  checkLimit("concurrency", concurrency);
  checkBoolean("ordered", ordered);
  const plan = { project, concurrency, ordered };
  return operate((outlet, upstream) => new Flattening(outlet, upstream, plan));
}
