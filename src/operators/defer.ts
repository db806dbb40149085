import { checkFunction } from "../core/helpers/options.js";
import { type Awaitable, isPromiseLike } from "../core/helpers/promises.js";
import type { Input } from "../core/input.js";
import type { WorkContext } from "../core/protocol/contract.js";
import { relay } from "../core/protocol/relay.js";
import type { Producer } from "../core/protocol/roles.js";
import { type Source, sourceOf } from "../core/source.js";
import { from } from "../sources/from.js";
import { toConnect } from "../sources/to-connect.js";
import { flatMap } from "./flat-map.js";

/**
 * Calls `create` for each subscriber, at its first demand, and reads the input that it returns.
 * `create` may return a promise of an input, as `fetch` does. Cancelling aborts the `signal`, and an
 * input that arrives all the same is closed.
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
  return from([undefined]).pipe(flatMap((_, context) => from(awaitInput<T>(create(context)))));
}

/**
 * The events of an input that may still be a promise. Nothing counts as no events. An input that
 * arrives after a cancellation is closed.
 */
export function awaitInput<T>(input: Awaitable<Input<T> | undefined | void>): Input<T> {
  if (!isPromiseLike<Input<T> | undefined>(input)) return (input as Input<T> | undefined) ?? [];
  return sourceOf(
    relay<T, T>(silence, (outlet, _, reconnect) => {
      Promise.resolve(input)
        .then((arrived) => reconnect(toConnect(awaitInput<T>(arrived as Input<T> | undefined))))
        .catch((reason) => outlet.fail(reason));
      return {};
    }),
  );
}

function silence(): Producer {
  return {};
}
