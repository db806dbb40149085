import { checkFunction } from "../core/helpers/options.js";
import { type Awaitable, isPromiseLike } from "../core/helpers/promises.js";
import type { Input } from "../core/input.js";
import type { WorkContext } from "../core/protocol/contract.js";
import type { Source } from "../core/source.js";
import { from } from "../sources/from.js";
import { flatMap } from "./flat-map.js";

/**
 * Calls `create` for each subscriber, at its first demand, and reads the input that it returns.
 * `create` may return a promise of an input, as `fetch` does. Cancelling aborts the `signal`.
 *
 * @example
 * ```ts
 * import { defer, lines, toArray } from "headgate";
 *
 * const body = defer(async () => new Response("a\nb")).pipe(lines());
 * console.log(await toArray(body), await toArray(body)); // => [ 'a', 'b' ] [ 'a', 'b' ]
 * ```
 */
export function defer<T>(create: (context: WorkContext) => PromiseLike<Input<T>>): Source<T>;
export function defer<T>(create: (context: WorkContext) => Input<T>): Source<T>;
export function defer<T>(create: (context: WorkContext) => Awaitable<Input<T>>): Source<T> {
  checkFunction("create", create);
  // As a source, an array is read on demand rather than copied, and so may still grow.
  const open = (input: Awaitable<Input<T>> | undefined): Source<T> =>
    isPromiseLike<Input<T>>(input) ? from(input).pipe(flatMap(open)) : from(input ?? []);
  return from([undefined]).pipe(flatMap((_, context) => open(create(context))));
}

/** The events of an input that may still be a promise. Nothing counts as no events. */
export function awaitInput<T>(input: Awaitable<Input<T> | undefined | void>): Input<T> {
  return isPromiseLike<Input<T> | undefined>(input)
    ? from(input).pipe(flatMap((resolved) => resolved ?? []))
    : ((input as Input<T> | undefined) ?? []);
}
