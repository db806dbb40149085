import { OverflowRule } from "../core/buffers/overflow.js";
import { Place } from "../core/diagnostics/place.js";
import { engineOperatorInRxjs, HeadgateError } from "../core/helpers/errors.js";
import { describe } from "../core/helpers/options.js";
import { isPromiseLike, noop } from "../core/helpers/promises.js";
import { has, observableKey } from "../core/helpers/shapes.js";
import type { Input, ReadableStreamLike } from "../core/input.js";
import { COMPLETED } from "../core/protocol/contract.js";
import { type Connect, type Outlet, refuse } from "../core/protocol/outlet.js";
import { PLAN, Plan } from "../core/protocol/plan.js";
import type { Source } from "../core/source.js";
import { isPlainArray, planArray } from "./array.js";
import { readAsyncIterable } from "./async-iterable.js";
import { IterableReader } from "./iterable.js";
import { isNodeStream, readNodeStream } from "./node-stream.js";
import { listenTo, type Subscribable } from "./observable.js";
import { isResponse, readResponse, readStream } from "./readable-stream.js";
import { keepingLines } from "./readline.js";

/** Any input as the engine connects it. It does without `Source`, which a bundle may then drop. */
export function toConnect<T>(input: Input<T>, overflow?: OverflowRule<NoInfer<T>>): Connect<T> {
  return toPlan(input, overflow).connect;
}

/** As {@link toConnect}, for a stage that can take a `map` or `filter` into its own loop. */
export function toPlan<T>(
  input: Input<T>,
  overflow?: OverflowRule<NoInfer<T>>,
  checkStatus?: boolean,
): Plan<T> {
  if (isPlainArray<T>(input)) return planArray(input);
  if (has<Source<T>>(input, PLAN)) return input[PLAN]<T>();
  return new Plan(connectOther(input, overflow, checkStatus));
}

/** The input of an operator. In an RxJS `pipe` it is an Observable, and the result would be no use. */
export function operandPlan<T>(input: Input<T>): Plan<T> {
  if (has<Source<T>>(input, PLAN)) return input[PLAN]<T>();
  if (has(input, "lift") && has(input, "subscribe")) throw engineOperatorInRxjs();
  return toPlan(input);
}

function connectOther<T>(
  input: Input<T>,
  overflow: OverflowRule<T> | undefined,
  checkStatus = true,
): Connect<T> {
  if (has<ReadableStreamLike<T>>(input, "getReader")) {
    return oneShot((outlet) => readStream<T>(outlet, input));
  }
  if (isResponse<T>(input)) return oneShot((outlet) => readResponse(outlet, input, checkStatus));
  if (isPromiseLike<T>(input)) return connectPromise(input);
  return connectIterable(input) ?? connectObservable(input, overflow);
}

function connectPromise<T>(promise: PromiseLike<T>): Connect<T> {
  // A rejection must not count as unhandled while it waits for demand. Lazy thenables stay lazy.
  if (promise instanceof Promise) promise.catch(noop);
  return (outlet) => ({
    read: () => outlet.waitFor(promise, (value) => outlet.end(COMPLETED, [value])),
  });
}

function connectIterable<T>(input: unknown): Connect<T> | undefined {
  // As with a promise, a Node stream's error must not crash the process while it waits.
  if (isNodeStream(input)) input.on("error", noop);
  let connect: Connect<T>;
  if (has<AsyncIterable<T>>(input, Symbol.asyncIterator)) {
    const iterable = keepingLines(input);
    connect = isNodeStream<T>(input)
      ? (outlet) => readNodeStream(outlet, input)
      : (outlet) => readAsyncIterable(outlet, iterable);
  } else if (has<Iterable<T>>(input, Symbol.iterator)) {
    connect = (outlet) => new IterableReader(outlet, input);
  } else {
    return undefined;
  }
  return has(input, "next") || has(input, "destroy") ? oneShot(connect) : connect;
}

function connectObservable<T>(input: unknown, overflow: OverflowRule<T> | undefined): Connect<T> {
  const key = observableKey();
  const observable = has<Record<typeof key, () => unknown>>(input, key) ? input[key]() : input;
  if (has<Subscribable<T>>(observable, "subscribe")) {
    const rule =
      overflow ?? new OverflowRule<T>(undefined, { place: new Place("a Headgate stream") });
    return (outlet) => listenTo(outlet, observable, rule);
  }
  throw new HeadgateError(
    "INVALID_INPUT",
    "An input must be a Source, iterable, async iterable, promise, ReadableStream, Response or " +
      `Observable, got ${describe(input)}`,
  );
}

/** An input that a failure has closed would look empty to `retry`, so it repeats that failure. */
function oneShot<T>(connect: Connect<T>): Connect<T> {
  let latest: Outlet<T> | undefined;
  return (outlet) => {
    if (latest?.reason !== undefined) return refuse(outlet, latest.reason);
    latest = outlet;
    return connect(outlet);
  };
}
