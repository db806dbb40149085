import { HeadgateError } from "../core/errors.js";
import { CONNECT, has, type Input, observableKey, type ReadableStreamLike } from "../core/input.js";
import { when } from "../core/loop.js";
import { describe } from "../core/options.js";
import { connectStage, type Outlet, type Stage } from "../core/outlet.js";
import type { Admit } from "../core/overflow.js";
import { isPromiseLike, noop } from "../core/promises.js";
import { COMPLETED, type Connect } from "../core/protocol.js";
import type { Source } from "../core/source.js";
import { isNodeStream, readAsyncIterable } from "./async-iterable.js";
import { readArray, readIterable } from "./iterable.js";
import { listenTo, type Subscribable } from "./observable.js";
import { isResponse, readResponse, readStream } from "./readable-stream.js";

/** Any input as the engine connects it. It does without `Source`, which a bundle may then drop. */
export function connector<T>(
  input: Input<T>,
  admit?: Admit<NoInfer<T>>,
  checkStatus = true,
): Connect<T> {
  if (has<Source<T>>(input, CONNECT)) return input[CONNECT];
  if (Array.isArray(input)) return connectStage((outlet) => readArray(outlet, input));
  if (has<ReadableStreamLike<T>>(input, "getReader"))
    return oneShot((outlet) => readStream(outlet, input));
  if (isResponse<T>(input)) return oneShot((outlet) => readResponse(outlet, input, checkStatus));
  if (isPromiseLike<T>(input)) {
    // A rejection must not count as unhandled while it waits for demand. Lazy thenables stay lazy.
    if (input instanceof Promise) input.catch(noop);
    return connectStage((outlet) => ({
      read: () => when(outlet, input, (value) => outlet.end(COMPLETED, [value])),
    }));
  }
  // Likewise, a Node stream's error must not crash the process.
  if (isNodeStream(input)) input.on("error", noop);
  const connect = has(input, "next") || has(input, "destroy") ? oneShot : connectStage;
  if (has<AsyncIterable<T>>(input, Symbol.asyncIterator))
    return connect((outlet) => readAsyncIterable(outlet, input));
  if (has<Iterable<T>>(input, Symbol.iterator))
    return connect((outlet) => readIterable(outlet, input));
  const observable = (input as unknown as Interop)?.[observableKey()]?.() ?? input;
  if (has<Subscribable<T>>(observable, "subscribe"))
    return connectStage((outlet) => listenTo(outlet, observable, admit));
  throw new HeadgateError(
    "INVALID_INPUT",
    "An input must be a Source, iterable, async iterable, promise, ReadableStream, Response or " +
      `Observable, got ${describe(input)}`,
  );
}

type Interop = Partial<Record<PropertyKey, () => unknown>> | undefined;

/** An input that a failure has closed would look empty to `retry`, so it repeats that failure. */
function oneShot<T>(stage: Stage<T>): Connect<T> {
  let latest: Outlet<T> | undefined;
  return connectStage((outlet) => {
    if (latest?.reason !== undefined) outlet.fail(latest.reason);
    return stage((latest = outlet));
  });
}
